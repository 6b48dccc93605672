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

bool scans_characters(const Expr& expr) {
  return expr.calls({Fn::Tokenize, Fn::Translate, Fn::NormalizeSpace, Fn::NormalizeUnicode,
                     Fn::Matches, Fn::Replace, Fn::AnalyzeString, Fn::UpperCase, Fn::LowerCase});
}

bool has_character_scan(const Expr& expr) {
  check_stack();
  return scans_characters(expr) || std::ranges::any_of(expr.children, [](const Expr* part) {
           return has_character_scan(*part);
         });
}

double character_scan_cost(const Summary& summary, const PathSet& paths) {
  constexpr double kCostForEachNode = 200;
  return kCostForEachNode * mean_subtree_size(summary, paths);
}

}  // namespace xmlrox
