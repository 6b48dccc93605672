#include "graph/filter.hpp"

#include "graph/node_items.hpp"
#include "graph/operand.hpp"
#include "graph/path_run.hpp"

namespace xmlrox {
namespace {

// Fewer nodes of a document than this are not worth a graph of their own.
constexpr std::size_t kLeastNodesForDocumentRun = 32;

bool test_node(const Predicate& predicate, const NodeSet& nodes, std::size_t position,
               const GraphOwner& owner) {
  check_interrupts();
  const Item item = item_at(nodes, position);
  if (predicate.anchor.variable == kNoSlot) {
    return owner.evaluator->test(*predicate.expr, {&item});
  }
  owner.evaluator->bind(predicate.anchor.variable, item);
  return owner.evaluator->test(*predicate.expr, owner.focus);
}

// Calls visit(begin, end) for the nodes of each document.
template <typename Visit>
void for_each_document(const NodeSet& nodes, Visit visit) {
  const Summary& summary = nodes.segment->summary();
  for (std::size_t begin = 0; begin < nodes.size();) {
    const Pre last = summary.document_range(summary.document_index(nodes.pres[begin])).last;
    const std::size_t end =
        gallop(begin + 1, nodes.size(), [&](std::size_t i) { return nodes.pres[i] <= last; });
    visit(begin, end);
    begin = end;
  }
}

Selection select_invariant(const Predicate& predicate, const NodeSet& nodes,
                           const GraphOwner& owner) {
  if (!predicate.anchor.is_used_by(*predicate.expr)) {
    return test_node(predicate, nodes, 0, owner) ? all_positions(nodes.size()) : Selection();
  }
  Selection kept;
  for_each_document(nodes, [&](std::size_t begin, std::size_t end) {
    for (const bool holds = test_node(predicate, nodes, begin, owner); holds && begin < end;
         ++begin) {
      kept.push_back(static_cast<std::uint32_t>(begin));
    }
  });
  return kept;
}

Selection select_per_document(const Predicate& predicate, const NodeSet& nodes,
                              const GraphOwner& owner, RunContext& context) {
  const Selection everything = all_positions(nodes.size());
  Selection kept;
  for_each_document(nodes, [&](std::size_t begin, std::size_t end) {
    const auto own = std::span(everything).subspan(begin, end - begin);
    if (own.size() < kLeastNodesForDocumentRun) {
      std::copy_if(own.begin(), own.end(), std::back_inserter(kept),
                   [&](std::uint32_t i) { return test_node(predicate, nodes, i, owner); });
      return;
    }
    const Item first = Node(*nodes.segment, nodes.pres[begin]);
    const GraphOwner document = GraphOwner::of(*nodes.segment, owner.evaluator, {&first});
    kept.append(
        gather(own, select_matching(predicate.parts[0], nodes.select(own), document, context)));
  });
  return kept;
}

// Narrows the nodes part by part: to those that pass for `and`, and that fail for `or`.
Selection select_connected(const Predicate& predicate, const NodeSet& nodes,
                           const GraphOwner& owner, RunContext& context) {
  const bool is_and = predicate.kind == Predicate::Kind::And;
  std::optional<Selection> left;
  for (const Predicate& part : predicate.parts) {
    const std::size_t size = left ? left->size() : nodes.size();
    Selection passed = left ? select_matching(part, nodes.select(*left), owner, context)
                            : select_matching(part, nodes, owner, context);
    Selection next = is_and ? std::move(passed) : complement(passed, size);
    left = left ? gather(*left, next) : std::move(next);
  }
  Selection rest = std::move(left).value_or(Selection());
  return is_and ? std::move(rest) : complement(rest, nodes.size());
}

Selection select_existing(const PathPlan& path, const NodeSet& nodes, const GraphOwner& owner,
                          RunContext& context) {
  if (path.is_one_graph()) {
    return positions_of(run_path(path, nodes.copy(), owner, context).nodes.pres, nodes);
  }
  const NodeGroups groups = run_path_for_each(path, nodes, owner, context);
  return select_where(nodes.size(), [&](std::size_t i) { return !groups.by_context[i].empty(); });
}

}  // namespace

bool is_local(const Expr& predicate) {
  check_stack();
  const bool leaves = predicate.kind == ExprKind::Step
                          ? !Relation::of(predicate.as<StepExpr>().axis).is_down()
                          : predicate.kind == ExprKind::Root || predicate.calls("root") ||
                                predicate.calls("doc") || predicate.calls("collection");
  return !leaves &&
         std::ranges::all_of(predicate.children, [](const Expr* part) { return is_local(*part); });
}

Selection select_matching(const Predicate& predicate, const NodeSet& nodes, const GraphOwner& owner,
                          RunContext& context) {
  check_stack();
  if (nodes.empty()) {
    return {};
  }
  switch (predicate.kind) {
    case Predicate::Kind::And:
    case Predicate::Kind::Or:
      return select_connected(predicate, nodes, owner, context);
    case Predicate::Kind::Not:
      return complement(select_matching(predicate.parts[0], nodes, owner, context), nodes.size());
    case Predicate::Kind::Exists:
      return select_existing(predicate.path, nodes, owner, context);
    case Predicate::Kind::CompareNumbers:
      return Operands(nodes, owner, context).compare_numbers(predicate);
    case Predicate::Kind::CompareStrings:
      return Operands(nodes, owner, context).compare_strings(predicate);
    case Predicate::Kind::MatchStrings:
      return Operands(nodes, owner, context).match_strings(predicate);
    case Predicate::Kind::Invariant:
      return select_invariant(predicate, nodes, owner);
    case Predicate::Kind::PerDocument:
      return select_per_document(predicate, nodes, owner, context);
    case Predicate::Kind::PerNode:
      break;
  }
  return select_where(nodes.size(),
                      [&](std::size_t i) { return test_node(predicate, nodes, i, owner); });
}

}  // namespace xmlrox
