#include "estimate/text_costs.hpp"

#include <algorithm>

namespace xmlrox {

double mean_subtree_size(const Summary& summary, const PathSet& paths) {
  const std::vector<std::uint8_t> marks = path_marks(summary, paths);
  std::vector<std::uint32_t> containers(marks.begin(), marks.end());
  double nodes = 0;
  for (PathId id = 0; id < containers.size(); ++id) {
    containers[id] += id == kDocumentPath ? 0 : containers[summary.paths[id].parent];
    nodes += static_cast<double>(containers[id]) * summary.paths[id].nodes;
  }
  return nodes / std::max(1.0, static_cast<double>(nodes_on(summary, paths)));
}

double character_scan_cost(const Expr& call, const Summary& summary, const PathSet& paths) {
  // For each node below them.
  constexpr double kPassCost = 40;
  constexpr double kRewriteCost = 200;
  if (call.calls(
          {Fn::Tokenize, Fn::Translate, Fn::NormalizeUnicode, Fn::Replace, Fn::AnalyzeString})) {
    return kRewriteCost * mean_subtree_size(summary, paths);
  }
  return call.calls({Fn::NormalizeSpace, Fn::Matches, Fn::UpperCase, Fn::LowerCase})
             ? kPassCost * mean_subtree_size(summary, paths)
             : 0;
}

}  // namespace xmlrox
