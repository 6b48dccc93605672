// The part of a PathEstimator for the predicates that are no edges or value conditions.
#include <algorithm>
#include <cmath>

#include "estimate/distribution.hpp"
#include "estimate/path_estimator.hpp"
#include "estimate/text_costs.hpp"
#include "graph/costs.hpp"

namespace xmlrox {
namespace {

// In nanoseconds: the plain evaluator on one node, and searching a byte of text.
constexpr double kPerNodeCost = 300;
constexpr double kTextByteCost = 0.5;

// An operand is followed twice, so the work doubles with each predicate that is nested in one.
constexpr std::size_t kMostPredicatesFollowed = 1000;

constexpr double kGuessedMatch = 0.1;
constexpr double kGuessedTruth = 0.5;

bool is_string_match(const Expr& expr) {
  return expr.calls("contains") || expr.calls("starts-with") || expr.calls("ends-with") ||
         expr.calls("matches");
}

bool matches_string(const Expr& call, std::string_view text, std::string_view part) {
  if (call.calls("contains")) {
    return text.find(part) != std::string_view::npos;
  }
  return call.calls("starts-with") ? text.starts_with(part) : text.ends_with(part);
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

}  // namespace

double guessed_selectivity_of(const Expr& condition) {
  check_stack();
  if (condition.kind == ExprKind::GeneralCompare || condition.kind == ExprKind::ValueCompare) {
    return guessed_selectivity_of(condition.as<CompareExpr>().op);
  }
  if (condition.calls("not")) {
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
  Shares nodes;       // that it reads, if it is a path
  double fanout = 1;  // for each of those contexts
};

PathEstimator::OperandFacts PathEstimator::facts_of(const Operand& operand, const PathSet& paths) {
  check_stack();
  OperandFacts facts{whole_paths(paths), {}};
  for (const Operand& part : operand.parts) {
    const OperandFacts of_part = facts_of(part, paths);
    if (part.kind != Operand::Kind::Count && part.kind != Operand::Kind::Sum) {
      intersect_shares(summary_, of_part.contexts, facts.contexts);
    }
  }
  if (!operand.path.stages.empty()) {
    facts.nodes = follow(operand.path, facts.contexts);
    facts.contexts = having(operand.path, paths);
    const double nodes = nodes_in(sample_, facts.nodes);
    facts.fanout = std::max(1.0, nodes / std::max(nodes_in(sample_, facts.contexts), 1e-9));
    full_cost_ += operand.kind == Operand::Kind::Count ? 0 : nodes * cost::kValue;
  }
  return facts;
}

// The counts that are not zero are taken to be geometric.
std::optional<Shares> PathEstimator::comparing_count(const Predicate& predicate,
                                                     const PathSet& paths) {
  const std::size_t side = predicate.operands[1].kind == Operand::Kind::Count ? 1 : 0;
  const std::optional<double> bound = comparands_.known_number(*predicate.operands[1 - side].expr);
  if (predicate.operands[side].kind != Operand::Kind::Count || !bound) {
    return std::nullopt;
  }
  const OperandFacts counted = facts_of(predicate.operands[side], paths);
  const CompareOp written = predicate.expr->as<CompareExpr>().op;
  const CompareOp op = side == 0 ? written : mirrored(written);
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

Shares PathEstimator::comparing(const Predicate& predicate, const PathSet& paths) {
  if (std::optional<Shares> counted = comparing_count(predicate, paths)) {
    return std::move(*counted);
  }
  const CompareOp op = predicate.expr->as<CompareExpr>().op;
  double selectivity = guessed_selectivity_of(op);
  double pairs = 1;
  Shares shares = whole_paths(paths);
  std::array<ValueStatistics, 2> values;
  for (std::size_t side = 0; side < 2; ++side) {
    const Operand& operand = predicate.operands[side];
    const OperandFacts facts = facts_of(operand, paths);
    if (operand.kind != Operand::Kind::Count && operand.kind != Operand::Kind::Sum) {
      intersect_shares(summary_, facts.contexts, shares);
    }
    if (operand.kind == Operand::Kind::Nodes && op == CompareOp::Equal) {
      pairs *= facts.fanout;
      add_values_of(sample_, facts.nodes, values.at(side));
    }
    if (op == CompareOp::Equal && operand.kind == Operand::Kind::Arithmetic &&
        operand.expr->as<ArithmeticExpr>().op == ArithmeticOp::Modulo) {
      selectivity =
          1 / std::max(1.0, comparands_.known_number(operand.expr->child(1)).value_or(10));
    }
  }
  // The values of one record agree far more often than two that are drawn apart.
  if (values[0].values > 0 && values[1].values > 0) {
    selectivity = std::sqrt(selectivity * equality_selectivity(values[0], values[1]));
  }
  scale_shares(chance_of_any(selectivity, pairs), shares);
  return shares;
}

Shares PathEstimator::matching_strings(const Predicate& predicate, const PathSet& paths) {
  OperandFacts text = facts_of(predicate.operands[0], paths);
  ValueStatistics values;
  add_values_of(sample_, text.nodes, values);
  constexpr double kBytesOfMixedContent = 1000;
  const double bytes = values.values == 0
                           ? kBytesOfMixedContent
                           : static_cast<double>(values.bytes) / static_cast<double>(values.values);
  full_cost_ += nodes_in(sample_, text.nodes) * bytes * kTextByteCost;

  double selectivity = guessed_selectivity_of(CompareOp::Equal);
  if (const Operand& part = predicate.operands[1]; part.kind == Operand::Kind::Constant) {
    const auto& strings = comparands_.comparand(*part.expr).strings;
    selectivity = strings && strings->size() == 1
                      ? share_matching(*predicate.expr, values, strings->front())
                      : kGuessedMatch;
  }
  scale_shares(selectivity, text.contexts);
  return std::move(text.contexts);
}

Shares PathEstimator::matching(const Predicate& predicate, const PathSet& paths) {
  check_stack();
  const Predicate::Kind kind =
      ++predicates_ <= kMostPredicatesFollowed ? predicate.kind : Predicate::Kind::PerNode;
  Shares shares = kind == Predicate::Kind::Or ? Shares() : whole_paths(paths);
  switch (kind) {
    case Predicate::Kind::And:
    case Predicate::Kind::PerDocument:
      for (const Predicate& part : predicate.parts) {
        intersect_shares(summary_, matching(part, paths), shares);
      }
      return shares;
    case Predicate::Kind::Or:
      for (const Predicate& part : predicate.parts) {
        shares = unite_shares(shares, matching(part, paths));
      }
      return shares;
    case Predicate::Kind::Not:
      return complement_shares(matching(predicate.parts[0], paths), paths);
    case Predicate::Kind::Exists:
      return having(predicate.path, paths);
    case Predicate::Kind::CompareNumbers:
    case Predicate::Kind::CompareStrings:
      return comparing(predicate, paths);
    case Predicate::Kind::MatchStrings:
      return matching_strings(predicate, paths);
    case Predicate::Kind::Invariant:
      scale_shares(kGuessedTruth, shares);
      return shares;
    case Predicate::Kind::PerNode:
      break;
  }
  full_cost_ += all_nodes(paths) * kPerNodeCost;
  if (has_character_scan(*predicate.expr)) {
    full_cost_ += all_nodes(paths) * character_scan_cost(summary_, paths);
  }
  scale_shares(guessed_selectivity_of(*predicate.expr), shares);
  return shares;
}

}  // namespace xmlrox
