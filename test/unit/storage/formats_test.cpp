// What format 2 adds to a segment, beside the same documents in format 1.
#include <gtest/gtest.h>

#include "storage/verify.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox {
namespace {

test::Layout in_format(std::uint32_t format, test::Layout layout = {}) {
  layout.build.format = format;
  return layout;
}

std::vector<std::string> numbered_documents(std::size_t count, bool has_own_names = false) {
  std::vector<std::string> documents(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::string number = std::to_string(i);
    documents[i].append("<o id='").append(number).append("'><n").append(has_own_names ? number
                                                                                      : "");
    documents[i].append(" k='1'/>").append(i % 3, 'x').append("</o>");
  }
  return documents;
}

std::vector<std::string> stored_documents(const Collection& collection) {
  std::vector<std::string> documents;
  for (const StoredNode& root : collection.documents()) {
    serialize_node(*root.segment, root.pre,
                   documents.emplace_back(root.segment->document_uri(root.pre)));
  }
  return documents;
}

TEST(Formats, HoldTheSameDocuments) {
  const test::SeedRange seeds = test::seed_range(20);
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    test::Random random(seed);
    std::vector<std::string> documents(1 + random.below(40));
    for (std::string& document : documents) {
      document = test::random_document(random, 1 + random.below(60));
    }
    test::Layout layout = random.chance(50) ? test::tiny_layout(15) : test::Layout();
    layout.deleted = {2, 9};
    const auto first = test::make_collection(documents, in_format(1, layout));
    const auto second = test::make_collection(documents, in_format(2, layout));
    EXPECT_EQ(stored_documents(*first), stored_documents(*second)) << seed;
    verify_segment(first->segment(0));
    verify_segment(second->segment(0));
  }
}

TEST(Formats, ATinySegmentIsOneRow) {
  const std::vector<std::string> documents = {"<a k='1'>text</a>"};
  EXPECT_EQ(test::build_segments(documents, in_format(1))[0].blocks.blocks.size(), 3U);
  const test::BuiltSegment segment = test::build_segments(documents)[0];
  EXPECT_EQ(segment.blocks.blocks.size(), 1U);
  EXPECT_TRUE(segment.facts.is_all_in_summary());
}

TEST(Formats, RareNamesShareRows) {
  const std::vector<std::string> documents = numbered_documents(2000, true);
  EXPECT_GT(test::build_segments(documents, in_format(1))[0].blocks.blocks.size(), 4000U);
  EXPECT_LT(test::build_segments(documents)[0].blocks.blocks.size(), 100U);
  verify_segment(test::make_collection(documents)->segment(0));
}

TEST(Formats, TheSummaryHasNoEntryForEachDocument) {
  const auto collection = test::make_collection(numbered_documents(20'000));
  EXPECT_LT(collection->facts(0).summary_bytes, 2000);
  const Segment& segment = collection->segment(0);
  const PreRange nodes = segment.find_document(12'345).value();
  EXPECT_EQ(segment.blocks_read(), 1U);
  EXPECT_EQ(segment.document_uri(nodes.last), "12345.xml");
}

TEST(DocumentDirectory, FindsEachDocumentByIdAndByNode) {
  for (const std::uint32_t format : {1, 2}) {
    test::Layout layout = in_format(format, test::tiny_layout(600));
    layout.is_interleaved = true;  // so the first segment has the odd ids
    const auto collection = test::make_collection(numbered_documents(1200), layout);
    DocumentDirectory& documents = collection->segment(0).documents();
    test::Random random(1);
    for (int turn = 0; turn < 2000; ++turn) {
      const std::size_t index = random.below(documents.size());
      const DocumentDirectory::Entry entry = documents.at(index);
      EXPECT_EQ(entry.id, 2 * index + 1);
      documents.at(random.below(documents.size()));
      EXPECT_EQ(documents.holding(random.chance(50) ? entry.nodes.first : entry.nodes.last).index,
                index);
      EXPECT_EQ(documents.first_from(entry.id - random.below(2)).value().index, index);
    }
    EXPECT_FALSE(documents.first_from(1200));
  }
}

TEST(NumberRanges, JoinsNeighboursAndKeepsTheLongest) {
  using Ranges = std::vector<NumberRanges::Range>;
  NumberRanges set;
  set.add({{7, 9}, {1, 2}, {4, 4}});
  set.add({{3, 3}, {8, 8}});
  EXPECT_EQ(set.ranges(), (Ranges{{1, 4}, {7, 9}}));
  for (std::int64_t number = 20; number < 1000; number += 2) {
    set.add({{number, number}});
  }
  EXPECT_EQ(set.ranges().size(), NumberRanges::kMostRanges);
  EXPECT_EQ(set.ranges()[1], (NumberRanges::Range{7, 9}));
  EXPECT_EQ(set.ranges().back().last, 998);
}

}  // namespace
}  // namespace xmlrox
