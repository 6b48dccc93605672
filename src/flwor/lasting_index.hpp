#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "flwor/comparison_index.hpp"
#include "flwor/correlation.hpp"
#include "graph/run_context.hpp"

namespace xmlrox {

// The index of one correlation. It is built once the same items have been searched often enough to
// pay for it, and lasts until a value that they depend on changes.
class LastingIndex {
 public:
  struct Rows {
    Sequence items;
    ComparisonIndex index;
  };

  struct Found {
    std::shared_ptr<const Rows> rows;  // a recursive call may replace the index meanwhile
    Matches matches;
  };

  // Nothing when the items must be searched as written.
  std::optional<Found> probe(const Correlation& correlation, Evaluator& evaluator,
                             const Focus& focus, RunContext& context);

 private:
  bool has_same_inputs(const Correlation& correlation, Evaluator& evaluator, const Focus& focus);

  std::vector<Sequence> inputs_;
  std::size_t searches_ = 0;
  std::size_t searches_to_wait_ = 0;
  std::shared_ptr<Rows> rows_;
};

}  // namespace xmlrox
