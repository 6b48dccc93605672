// A look-up reads neither the segments that can't match nor the deletions of other documents.
#include <gtest/gtest.h>

#include "engine/query.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

constexpr DocumentId kSiftedDocuments = 12'000;
constexpr std::size_t kSiftedSegments = 6;

// Every third document is deleted.
class CountedDeletions final : public Collection::Deleted {
 public:
  explicit CountedDeletions(std::int64_t& asked) : asked_(asked) {}

  std::vector<DocumentId> between(DocumentId first, DocumentId last) const override {
    asked_ += last - first + 1;
    std::vector<DocumentId> ids;
    for (DocumentId id = (first + 2) / 3 * 3; id <= last; id += 3) {
      ids.push_back(id);
    }
    return ids;
  }
  std::int64_t at_most() const override { return kSiftedDocuments / 3; }

 private:
  std::int64_t& asked_;
};

struct Sifted {
  std::string answer;
  std::size_t opened_segments = 0;
  std::int64_t asked_documents = 0;
};

std::vector<test::BuiltSegment> sifted_segments() {
  std::vector<std::string> documents;
  for (DocumentId id = 1; id <= kSiftedDocuments; ++id) {
    const std::string number = std::to_string(id);
    std::string& text = documents.emplace_back("<o id='" + number + "'><v>");
    text.append(number).append("</v><m>");
    text.append(id == 4000 ? "<b>rare</b>" : (id == 10'000 ? "1e3" : "1")).append("</m></o>");
  }
  test::Layout layout;
  layout.documents_per_segment = kSiftedDocuments / kSiftedSegments;
  return test::build_segments(documents, layout);
}

Sifted run_sifted(const char* path, Optimizer optimizer) {
  static const std::vector<test::BuiltSegment> segments = sifted_segments();
  Sifted result;
  std::vector<Collection::Entry> entries;
  for (const test::BuiltSegment& segment : segments) {
    const auto blocks = [&segment] { return std::make_unique<MemoryBlocks>(segment.blocks); };
    const auto open = [&segment, &result, blocks] {
      ++result.opened_segments;
      return std::make_unique<Segment>(Summary::read(*blocks(), segment.facts), blocks(), 1);
    };
    entries.push_back({segment.facts, open, blocks});
  }
  const Collection collection("c", std::move(entries),
                              std::make_unique<CountedDeletions>(result.asked_documents));
  CompileOptions compile;
  compile.is_path = true;
  RunOptions run;
  run.settings.optimizer = optimizer;
  const Environment environment;
  const std::shared_ptr<const Query> query = Query::compile(path, compile);
  const Source source = {&collection, {}, {}};
  for (const std::unique_ptr<Rows> rows = query->run(source, environment, run); rows->next();) {
    result.answer.append(rows->value()).append(" ");
  }
  return result;
}

TEST(Sieve, OpensOnlyTheSegmentsThatCanMatch) {
  struct Case {
    const char* path;
    const char* answer;
    std::size_t segments;
  };
  for (const Case& each : std::to_array<Case>({
           {"/o[@id = '7778']/v", "7778 ", 1},
           {"/o[@id = '7779']/v", "", 1},
           {"/o[@id = 'none']/v", "", 0},
           {"//o[v/text() = '7778']/@id", "7778 ", 1},
           {"/o[@id = 7778 and m = 1]/v", "7778 ", 1},
           {"/o[v > 11997]/@id", "11998 11999 ", 1},
           {"/o[@id eq '7778']/v[1]", "7778 ", 1},
           {"/o[@id = '1' or @id = '11999']/v", "1 11999 ", 2},
           {"/o[@id = '1']/v | /o[v = '11999']/@id", "1 11999 ", 2},
       })) {
    const Sifted sifted = run_sifted(each.path, Settings().optimizer);
    EXPECT_EQ(sifted.answer, each.answer) << each.path;
    EXPECT_EQ(sifted.answer, run_sifted(each.path, Optimizer::Off).answer) << each.path;
    EXPECT_EQ(sifted.opened_segments, each.segments) << each.path;
    EXPECT_LE(sifted.asked_documents, 4) << each.path;
  }
}

TEST(Sieve, KeepsWhatTheIndexDoesNotKnow) {
  EXPECT_EQ(run_sifted("//b", Settings().optimizer).opened_segments, 1U);
  EXPECT_EQ(run_sifted("/o[m = 'rare']/@id", Settings().optimizer).answer, "4000 ");
  EXPECT_EQ(run_sifted("/o[not(m/b)][m = 1e3]/@id", Settings().optimizer).answer, "10000 ");
}

}  // namespace
}  // namespace xmlrox
