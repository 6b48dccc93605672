#pragma once

#include <optional>
#include <vector>

#include "graph/path_plan.hpp"
#include "graph/run_context.hpp"
#include "join/value_test.hpp"
#include "storage/guide.hpp"

namespace xmlrox {

// Tells from a segment's guide which of its documents a path can find anything in. Every vertex of
// the path must have a match in the same document, so the rarest decides.
class SegmentSieve {
 public:
  // `test`, if any, is of the results. A condition whose constant fails is left out.
  SegmentSieve(const PathPlan& path, const ValueTest* test, GraphExpressions& expressions);

  bool is_of_use() const { return !names_.empty(); }

  // A node in each such document. Nothing if they may be many.
  std::optional<std::vector<Pre>> sift(Guide& guide) const;

 private:
  struct Search {
    std::uint32_t name;
    IndexSearch index;
  };

  void add_test(const JoinGraph& graph, VertexId vertex, const ValueTest& test);

  std::vector<std::uint32_t> names_;
  std::vector<Search> searches_;
};

}  // namespace xmlrox
