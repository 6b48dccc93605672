// union, intersect and except.
#include <algorithm>

#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "xdm/nodes.hpp"

namespace xmlrox {
namespace {

// Merging is as quick unless one side is so many times the other.
constexpr std::size_t kLeastSizeRatio = 8;

struct SortedNodesState : OperatorState {
  std::optional<Column> nodes;
  Sequence sorted;
};

bool precedes(const Item& left, const Item& right) {
  return compare_document_order(left, right) < 0;
}

}  // namespace

Column run_union(Executor& executor, const Plan& plan, Batch& batch, Need need) {
  const std::vector<Column> terms = evaluate_inputs(executor, plan, batch);
  const std::size_t rows = distinct_rows(terms, batch.size());
  if (auto counts = terms.size() == 2 && rows > 1 && !wants_items(need)
                        ? combine_with_shared_nodes(executor, plan, terms, rows, need)
                        : std::nullopt) {
    return *counts;
  }
  const auto is_like_first = [&](const Column& term) {
    return term.is_stored() && term.nodes().segment == terms[0].nodes().segment;
  };
  if (!std::ranges::all_of(terms, is_like_first)) {
    return make_column(rows, [&](std::size_t row) {
      Sequence nodes;
      for (const Column& term : terms) {
        nodes.append(term.at(row));
      }
      return node_union(std::move(nodes), {});
    });
  }
  NodeSet all(*terms[0].nodes().segment);
  Stretches stretches(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    stretches[row].begin = static_cast<std::uint32_t>(all.size());
    for (const Column& term : terms) {
      const NodeSet& nodes = term.nodes();
      for_each_index(term.size(row), [&](std::size_t index) {
        const std::size_t place = term.stretch(row).begin + index;
        all.push_back(nodes.pres[place], nodes.lasts[place], nodes.paths[place]);
      });
    }
    stretches[row].end = static_cast<std::uint32_t>(all.size());
  }
  return in_document_order({std::make_shared<NodeList>(std::move(all)), std::move(stretches)},
                           rows);
}

std::optional<Column> combine_with_shared_nodes(Executor& executor, const Plan& plan,
                                                std::span<const Column> sides, std::size_t rows,
                                                Need need) {
  const std::size_t shared = sides[0].size(0) > sides[1].size(0) ? 0 : 1;
  const Column& many = sides[shared];
  const Column& few = sides[1 - shared];
  const bool is_except = plan.expr->kind == ExprKind::Except;
  const bool is_union = plan.expr->kind == ExprKind::Union;
  if (!many.is_uniform(rows) || many.size(0) < kLeastSizeRatio * few.longest_row(rows) ||
      (is_except && shared == 0 && wants_items(need))) {
    return std::nullopt;
  }
  auto& state = executor.state_of<SortedNodesState>(plan);
  if (!state.nodes || !state.nodes->is_same(0, many, 0)) {
    state.sorted = node_union(many.at(0), {});
    state.nodes = many.row(0);
  }
  return make_column(rows, [&](std::size_t row) {
    Sequence kept;
    for (const Item& node : node_union(few.at(row), {})) {
      if (std::ranges::binary_search(state.sorted.items(), node, precedes) !=
          (is_union || (is_except && shared == 1))) {
        kept.push_back(node);
      }
    }
    if (is_union) {
      return sequence_of_length(state.sorted.size() + kept.size());
    }
    return is_except && shared == 0 ? sequence_of_length(state.sorted.size() - kept.size()) : kept;
  });
}

}  // namespace xmlrox
