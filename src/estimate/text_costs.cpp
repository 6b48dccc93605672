#include "estimate/text_costs.hpp"

#include <algorithm>

namespace xmlrox {

double mean_subtree_size(const Summary& summary, const PathSet& paths) {
  double nodes = 0;
  for (const PathId path : paths) {
    nodes += summary.subtree_nodes[path];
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
