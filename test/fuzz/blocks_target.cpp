#include <xxhash.h>

#include <array>

#include "fuzz/harness.hpp"
#include "fuzz/targets.hpp"
#include "shred/segment_revision.hpp"
#include "storage/bytes.hpp"
#include "storage/verify.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::fuzz {
namespace {

// A block's number in two bytes, a position in it, what to do there, and with which byte.
constexpr std::size_t kEditBytes = 5;

constexpr auto kPathsOverEditedBlocks = std::to_array<const char*>({
    "/",
    "//a[b and not(c)]//*[2]",
    "//*[@x = '1' or . = 2]/ancestor::*",
    "//b[@y > 1]/following-sibling::node()[last()]",
    "//c/preceding::text()",
    "//d/following::*[count(*) > 1]/..",
    "//a[.//c][.//d]/namespace::*",
    "//@*[contains(., '1')]",
    "//b[@x = //c/@y] | //comment() | id('i j')",
    "count(//*/*/text())",
    "/b[@x = '1'] | //c[@y > 1]",
});

constexpr const char* kQueryOverEditedBlocks =
    "for $a in //a, $b in //b where $a/@x = $b/@y return <r>{$a, path($b), base-uri($b)}</r>";

constexpr const char* kSearchOverEditedBlocks =
    "//a[. contains text 'to use' ftor 't.*' using wildcards], //*[contains(., 'able')],"
    "//c[not(. contains text 'train table' all words using stemming window 9 words)],"
    "//text()[. contains text 'to']";

void apply_edit(std::string_view edit, test::BuiltSegment& segment) {
  const auto byte = [&](std::size_t index) { return static_cast<std::uint8_t>(edit[index]); };
  auto& blocks = segment.blocks.blocks;
  const std::size_t number = load<std::uint16_t>(edit.data()) % blocks.size();
  std::string& block = std::next(blocks.begin(), static_cast<std::ptrdiff_t>(number))->second;
  const std::size_t position = block.empty() ? 0 : byte(2) % block.size();
  SegmentFacts& facts = segment.facts;
  switch (block.empty() ? 0 : byte(3) % 16) {
    case 0:
      block.insert(position, 1, edit[4]);
      break;
    case 1:
      block.erase(position, byte(4));
      break;
    case 2:
      *std::array{&facts.nodes, &facts.documents, &facts.first_document,
                  &facts.last_document}[position % 4] = byte(4) - 128;
      break;
    case 3:
    case 4:
    case 5:
      block[position] = edit[4];
      break;
    default:
      block[position] = static_cast<char>(block[position] + byte(4) % 8 - 4);
  }
}

// An owner can also set the checksum, which would otherwise stop every edit of the summary.
void renew_checksum(test::BuiltSegment& segment) {
  auto& blocks = segment.blocks.blocks;
  std::string summary;
  while (!blocks.empty() && blocks.begin()->first < BlockKey{BlockTable::Summary, 1, 0}) {
    summary += blocks.extract(blocks.begin()).mapped();
  }
  store_in_blocks(summary, kSummaryStream, test::tiny_layout().build.block_bytes, segment.blocks);
  segment.facts.summary_bytes = std::ssize(summary);
  segment.facts.summary_hash =
      static_cast<std::int64_t>(XXH3_64bits(summary.data(), summary.size()));
}

// In each format, so small that the summary holds them, and with a text index.
std::vector<std::vector<test::BuiltSegment>> intact_segments() {
  std::vector<std::string> documents = sample_documents();
  documents.insert(documents.end(), 8, "<b x='1'/>");  // for several blocks of documents
  documents.insert(documents.end(), 12,
                   "<c>enough words to train a table of symbols, and to use it</c>");
  test::Layout first_format = test::tiny_layout();
  first_format.build.format = 1;
  test::Layout indexed = test::tiny_layout();
  indexed.text_index.language = "en";
  std::string many;  // for several groups of postings
  for (int count = 0; count < 50; ++count) {
    many += "to ";
  }
  const std::vector<std::string> prose(
      4, "<c><a>to us<b x='1'>e</b> tables</a><a>" + many + "dying</a></c>");
  return {test::build_segments(documents, test::tiny_layout()),
          test::build_segments(documents, first_format),
          test::build_segments({"<a x='1'><b>2</b></a>", "<c/>"}),
          test::build_segments(prose, indexed)};
}

// As a merge does.
void rebuild_documents(const Collection& collection) {
  MemoryBlocks blocks;
  const auto builder = SegmentBuilder::create(blocks, test::tiny_layout().build);
  DocumentId id = 0;
  for (const StoredNode& document : collection.documents()) {
    builder->set_next_document(++id);
    document.segment->replay(document.pre, *builder);
  }
  if (id > 0) {
    builder->finish();
  }
}

// Gives each attribute and text of the last document another value.
void revise_last_document(const Collection& collection) {
  struct DiscardedBlocks final : BlockEditor {
    void store(const BlockKey& /*key*/, std::string_view /*bytes*/) override {}
    void remove(const BlockKey& /*key*/) override {}
  } blocks;
  const Segment& segment = collection.segment(0);
  const PreRange nodes = segment.documents().at(segment.documents().size() - 1).nodes;
  std::vector<ValueChange> changes;
  for (Pre pre = nodes.first; pre <= nodes.last; ++pre) {
    if (is_any_of(segment.node(pre).kind, NodeKind::Attribute, NodeKind::Text)) {
      changes.push_back({pre, "7"});
    }
  }
  if (!changes.empty() && can_revise(segment, changes)) {
    revise_segment(segment, collection.facts(0), changes, 1000, blocks);
  }
}

}  // namespace

void run_blocks(std::string_view edits) {
  static const auto intact = intact_segments();
  const bool is_edited = edits.size() >= kEditBytes;
  auto segments = intact[edits.size() % kEditBytes % intact.size()];
  for (; edits.size() >= kEditBytes; edits.remove_prefix(kEditBytes)) {
    apply_edit(edits, segments.front());
  }
  renew_checksum(segments.front());

  std::unique_ptr<Collection> collection;
  const auto check = [&](bool is_complete) {
    require(is_complete || is_edited, "an intact collection could not be read");
    return is_complete;
  };
  if (!check(completes([&] {
        collection = test::open_collection(std::move(segments), {2});
        collection->segment(0);
      }))) {
    return;
  }
  check(completes([&] { verify_segment(collection->segment(0)); }));
  check(completes([&] { verify_text_index(collection->segment(0), 1 << 20); }));
  check(completes([&] { rebuild_documents(*collection); }));
  check(completes([&] { revise_last_document(*collection); }));
  const Source source = {collection.get(), {}, {}};
  const auto ask = [&](Language language, const char* query) {
    const Outcome outcome = read_rows(language, query, source);
    require(outcome.is_answer() || is_edited, std::string(query) + " gave " + outcome.text);
  };
  for (const char* path : kPathsOverEditedBlocks) {
    ask(Language::XPath1, path);
  }
  ask(Language::XQuery, kQueryOverEditedBlocks);
  ask(Language::XQuery, kSearchOverEditedBlocks);
}

std::vector<std::string> blocks_seeds() {
  std::vector<std::string> seeds(40);
  test::Random random(1);
  for (std::size_t i = 1; i < seeds.size(); ++i) {
    while (seeds[i].size() < kEditBytes + i % 4) {
      seeds[i] += static_cast<char>(random.below(256));
    }
  }
  return seeds;
}

}  // namespace xmlrox::fuzz
