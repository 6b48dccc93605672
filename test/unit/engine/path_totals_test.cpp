#include "engine/path_totals.hpp"

#include <gtest/gtest.h>

#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

// A line for each path: its nodes, its documents, and the range of its numbers.
std::string totals_of(const std::vector<std::string>& documents, const test::Layout& layout) {
  const auto collection = test::make_collection(documents, layout);
  PathTotals totals(BuildOptions{});
  for (std::size_t i = 0; i < collection->segment_count(); ++i) {
    std::vector<Pre> live;
    for (const StoredNode& root : collection->documents()) {
      if (root.segment == &collection->segment(i)) {
        live.push_back(root.pre);
      }
    }
    totals.add(collection->segment(i), live);
  }
  std::string lines;
  totals.for_each([&](std::string_view path, const PathTotal& total) {
    lines.append(path) += ' ' + std::to_string(total.nodes) + ' ' + std::to_string(total.documents);
    if (total.numbers > 0) {
      lines += ' ' + std::to_string(std::lround(total.minimum)) + ".." +
               std::to_string(std::lround(total.maximum));
    }
    lines += '\n';
  });
  return lines;
}

TEST(PathTotals, LeaveOutDeletedDocumentsInAnyLayout) {
  for (test::Layout layout : {test::Layout{}, test::tiny_layout(1), test::tiny_layout(2)}) {
    layout.deleted = {2};
    EXPECT_EQ(totals_of({"<r><z/><a n='3'/><a n='5'/></r>", "<r><gone/><a n='99'/></r>",
                         "<r><a n='1'/></r>"},
                        layout),
              "/r 2 2\n/r/a 3 2\n/r/a/@n 3 2 1..5\n/r/z 1 1\n");
  }
}

TEST(PathTotals, CountADocumentOnceWhateverItsPrefixes) {
  EXPECT_EQ(totals_of({"<r xmlns:p='u' xmlns:q='u'><p:a/><q:a/></r>"}, test::tiny_layout()),
            "/r 1 1\n/r/Q{u}a 2 1\n");
}

}  // namespace
}  // namespace xmlrox
