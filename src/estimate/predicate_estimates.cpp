// The part of a PathEstimator for the predicates that are no edges or value conditions.
#include <algorithm>
#include <cmath>

#include "estimate/distribution.hpp"
#include "estimate/path_estimator.hpp"
#include "estimate/text_costs.hpp"
#include "graph/costs.hpp"

namespace xmlrox {
namespace {

// In nanoseconds: an operator on one node of a batch; searching a byte of text, or a node of mixed
// content.
constexpr double kOperatorCost = 15;
constexpr double kTextByteCost = 0.5;
constexpr double kMixedNodeCost = 35;

// An operand is followed twice, so the work doubles with each predicate that is nested in one.
constexpr std::size_t kMostPredicatesFollowed = 1000;

constexpr double kGuessedMatch = 0.1;
constexpr double kGuessedTruth = 0.5;

bool is_string_match(const Expr& expr) {
  return expr.calls(Fn::Contains) || expr.calls(Fn::StartsWith) || expr.calls(Fn::EndsWith) ||
         expr.calls(Fn::Matches);
}

bool matches_string(const Expr& call, std::string_view text, std::string_view part) {
  if (call.calls(Fn::Contains)) {
    return text.find(part) != std::string_view::npos;
  }
  return call.calls(Fn::StartsWith) ? text.starts_with(part) : text.ends_with(part);
}

// The frequent values speak for themselves, and with the guess as a few more, for the rare ones.
double share_matching(const Expr& call, const ValueStatistics& statistics, std::string_view part) {
  constexpr double kWeightOfGuess = 8;
  double tried = kWeightOfGuess;
  double hits = kWeightOfGuess * kGuessedMatch;
  double known = 0;
  double rest = 1;
  for (const FrequentValue& value : statistics.frequent) {
    if (value.text) {
      const double share =
          static_cast<double>(value.nodes) / static_cast<double>(statistics.values);
      const double hit = matches_string(call, *value.text, part) ? 1 : 0;
      ++tried;
      hits += hit;
      known += hit * share;
      rest -= share;
    }
  }
  return known + rest * hits / tried;
}

bool uses_anchor(const Expr& expr, Slot anchor) {
  return anchor == kNoSlot ? expr.facts.uses_item : expr.uses(anchor);
}

// The steps of a path from the anchor that a graph can take whole.
std::optional<ExprSpan> steps_from(Slot anchor, const Expr& expr) {
  const Expr& start = expr.kind == ExprKind::Path ? expr.child(0) : expr;
  const ExprSpan steps = expr.kind == ExprKind::Path ? expr.children_from(1) : ExprSpan();
  const bool is_anchor =
      anchor == kNoSlot ? start.kind == ExprKind::ContextItem : is_variable(start, anchor);
  return is_anchor && plannable_steps(steps) == steps.size() ? std::optional(steps) : std::nullopt;
}

bool is_total(const Expr& expr) {
  return expr.calls({Fn::Count, Fn::Sum});
}

}  // namespace

double guessed_selectivity_of(const Expr& condition) {
  check_stack();
  if (condition.kind == ExprKind::GeneralCompare || condition.kind == ExprKind::ValueCompare) {
    return guessed_selectivity_of(condition.as<CompareExpr>().op);
  }
  if (condition.calls(Fn::Not)) {
    return 1 - guessed_selectivity_of(condition.child(0));
  }
  if (condition.kind != ExprKind::And && condition.kind != ExprKind::Or) {
    return is_string_match(condition) ? kGuessedMatch : kGuessedTruth;
  }
  const bool is_and = condition.kind == ExprKind::And;
  double product = 1;
  for (const Expr* part : condition.children) {
    const double selectivity = guessed_selectivity_of(*part);
    product *= is_and ? selectivity : 1 - selectivity;
  }
  return is_and ? product : 1 - product;
}

struct PathEstimator::OperandFacts {
  Shares contexts;    // for which it is not empty
  Shares nodes;       // if it is a path
  Shares read = {};   // the nodes whose text it is made from
  double fanout = 1;  // for each of those contexts
};

PathEstimator::OperandFacts PathEstimator::facts_of(const Expr& operand, Slot anchor,
                                                    const PathSet& paths) {
  check_stack();
  OperandFacts facts{whole_paths(paths), {}};
  const std::optional<ExprSpan> steps =
      steps_from(anchor, is_total(operand) ? operand.child(0) : operand);
  if (steps) {
    const PathPlan path = plan_path(*steps);
    facts.read = facts.nodes = follow(path, facts.contexts);
    facts.contexts = having(path, paths);
    const double nodes = nodes_in(sample_, facts.nodes);
    facts.fanout = std::max(1.0, nodes / std::max(nodes_in(sample_, facts.contexts), 1e-9));
    full_cost_ += operand.calls(Fn::Count) ? 0 : nodes * cost::kValue;
    return facts;
  }
  if (!uses_anchor(operand, anchor)) {
    return facts;
  }
  full_cost_ += all_nodes(paths) * kOperatorCost;
  const bool passes_anchor_on = is_any_of(operand.kind, ExprKind::BuiltinCall, ExprKind::Arithmetic,
                                          ExprKind::Negate, ExprKind::Cast);
  for (const Expr* part : passes_anchor_on ? operand.children : ExprSpan()) {
    OperandFacts own = facts_of(*part, anchor, paths);
    if (!is_total(*part)) {
      intersect_shares(summary_, own.contexts, facts.contexts);
    }
    if (part == operand.children[0]) {
      full_cost_ +=
          nodes_in(sample_, own.read) * character_scan_cost(operand, summary_, paths_in(own.read));
      facts.read = std::move(own.read);
    }
  }
  return facts;
}

// The counts that are not zero are taken to be geometric.
std::optional<Shares> PathEstimator::comparing_count(const Expr& predicate, Slot anchor,
                                                     const PathSet& paths) {
  if (!predicate.child(0).calls(Fn::Count) || !steps_from(anchor, predicate.child(0).child(0)) ||
      uses_anchor(predicate.child(1), anchor)) {
    return std::nullopt;
  }
  const std::optional<double> bound = comparands_.known_number(predicate.child(1));
  if (!bound) {
    return std::nullopt;
  }
  const OperandFacts counted = facts_of(predicate.child(0), anchor, paths);
  const CompareOp op = predicate.as<CompareExpr>().op;
  const auto at_least = [&](double count) {
    return count <= 1 ? 1 : std::pow(1 - 1 / counted.fanout, std::ceil(count) - 1);
  };
  const double above = at_least(std::floor(*bound) + 1);
  const double below = 1 - at_least(*bound);
  double holds = 0;
  for (const auto& [chance, example] :
       {std::pair(below, -1.0), std::pair(1 - below - above, 0.0), std::pair(above, 1.0)}) {
    holds += compares(op, example, 0.0) ? chance : 0;
  }
  // When a count of zero passes, it is simpler to say which nodes fail.
  const bool holds_for_none = compares(op, 0.0, *bound);
  Shares shares = counted.contexts;
  scale_shares(holds_for_none ? 1 - holds : holds, shares);
  return holds_for_none ? complement_shares(shares, paths) : shares;
}

Shares PathEstimator::comparing(const Expr& predicate, Slot anchor, const PathSet& paths) {
  if (std::optional<Shares> counted = comparing_count(predicate, anchor, paths)) {
    return std::move(*counted);
  }
  const CompareOp op = predicate.as<CompareExpr>().op;
  if (const auto steps = steps_from(anchor, predicate.child(0));
      steps && !uses_anchor(predicate.child(1), anchor)) {
    PathPlan path = plan_path(*steps);
    Stage& last = path.stages.back();
    last.graph.vertices[last.output].conditions.push_back({op, predicate.children[1]});
    return having(path, paths);
  }
  double selectivity = guessed_selectivity_of(op);
  double pairs = 1;
  Shares shares = whole_paths(paths);
  std::array<ValueStatistics, 2> values;
  for (std::size_t side = 0; side < 2; ++side) {
    const Expr& operand = predicate.child(side);
    const OperandFacts facts = facts_of(operand, anchor, paths);
    if (!is_total(operand)) {
      intersect_shares(summary_, facts.contexts, shares);
    }
    if (operand.facts.only_nodes && op == CompareOp::Equal) {
      pairs *= facts.fanout;
      add_values_of(sample_, facts.nodes, values.at(side));
    }
    if (op == CompareOp::Equal && operand.kind == ExprKind::Arithmetic &&
        operand.as<ArithmeticExpr>().op == ArithmeticOp::Modulo) {
      selectivity = 1 / std::max(1.0, comparands_.known_number(operand.child(1)).value_or(10));
    }
  }
  // A join is guessed to be on a key.
  if (op == CompareOp::Equal && !uses_anchor(predicate.child(1), anchor) &&
      !predicate.child(1).facts.free_variables.empty()) {
    selectivity = std::min(selectivity, 1 / std::max(1.0, all_nodes(paths)));
  }
  // The values of one record agree far more often than two that are drawn apart.
  if (values[0].values > 0 && values[1].values > 0) {
    selectivity = std::sqrt(selectivity * equality_selectivity(values[0], values[1]));
  }
  scale_shares(chance_of_any(selectivity, pairs), shares);
  return shares;
}

Shares PathEstimator::matching_strings(const Expr& predicate, Slot anchor, const PathSet& paths) {
  OperandFacts text = facts_of(predicate.child(0), anchor, paths);
  ValueStatistics values;
  add_values_of(sample_, text.nodes, values);
  // The statistics know the values of leaves, which are an element and its text.
  constexpr double kNodesOfLeaf = 2;
  const double bytes =
      static_cast<double>(values.bytes) / std::max(static_cast<double>(values.values), 1.0);
  const double further_nodes =
      std::max(mean_subtree_size(summary_, paths_in(text.nodes)) - kNodesOfLeaf, 0.0);
  full_cost_ +=
      nodes_in(sample_, text.nodes) * (bytes * kTextByteCost + further_nodes * kMixedNodeCost);

  double selectivity = guessed_selectivity_of(CompareOp::Equal);
  if (!uses_anchor(predicate.child(1), anchor)) {
    const auto& strings = comparands_.comparand(predicate.child(1)).strings;
    selectivity = strings && strings->size() == 1
                      ? share_matching(predicate, values, strings->front())
                      : kGuessedMatch;
  }
  scale_shares(selectivity, text.contexts);
  return std::move(text.contexts);
}

Shares PathEstimator::matching(const Expr& predicate, Slot anchor, const PathSet& paths) {
  check_stack();
  const bool is_followed =
      ++predicates_ <= kMostPredicatesFollowed && uses_anchor(predicate, anchor);
  if (is_followed && (predicate.kind == ExprKind::And || predicate.kind == ExprKind::Or)) {
    Shares shares = predicate.kind == ExprKind::Or ? Shares() : whole_paths(paths);
    for (const Expr* part : predicate.children) {
      if (predicate.kind == ExprKind::Or) {
        shares = unite_shares(shares, matching(*part, anchor, paths));
      } else {
        intersect_shares(summary_, matching(*part, anchor, paths), shares);
      }
    }
    return shares;
  }
  if (is_followed && predicate.calls({Fn::Not, Fn::Boolean})) {
    const Shares shares = matching(predicate.child(0), anchor, paths);
    return predicate.calls(Fn::Not) ? complement_shares(shares, paths) : shares;
  }
  if (const auto steps = is_followed ? steps_from(anchor, predicate) : std::nullopt) {
    return having(plan_path(*steps), paths);
  }
  if (is_followed && is_comparison(predicate.kind)) {
    return comparing(predicate, anchor, paths);
  }
  if (is_followed && predicate.calls({Fn::Contains, Fn::StartsWith, Fn::EndsWith})) {
    return matching_strings(predicate, anchor, paths);
  }
  if (is_followed && predicate.kind == ExprKind::BuiltinCall) {
    facts_of(predicate, anchor, paths);
  } else if (uses_anchor(predicate, anchor)) {
    full_cost_ += all_nodes(paths) * kOperatorCost * predicate.facts.size;
  }
  Shares shares = whole_paths(paths);
  scale_shares(guessed_selectivity_of(predicate), shares);
  return shares;
}

}  // namespace xmlrox
