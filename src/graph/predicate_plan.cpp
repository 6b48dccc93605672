// Decides how a predicate is evaluated for a whole set of nodes.
#include <algorithm>

#include "graph/path_plan.hpp"

namespace xmlrox {
namespace {

class PredicatePlanner {
 public:
  PredicatePlanner(const Anchor& anchor, Language language)
      : anchor_(anchor), language_(language) {}

  Predicate plan(const Expr& written) const {
    check_stack();
    const Expr& expr = without_existence_call(written);
    if (is_invariant(expr)) {
      return make(Predicate::Kind::Invariant, expr);
    }
    if (expr.kind == ExprKind::And || expr.kind == ExprKind::Or || expr.kind == ExprKind::Union) {
      return combine(expr.kind == ExprKind::And ? Predicate::Kind::And : Predicate::Kind::Or, expr);
    }
    if (expr.calls("not") || (expr.calls("empty") && expr.child(0).facts.only_nodes)) {
      return combine(Predicate::Kind::Not, expr);
    }
    std::optional<Predicate> planned;
    if (const auto steps = steps_from(anchor_, expr)) {
      planned = plan_existence(expr, plan_path(*steps, language_));
    } else if (const auto comparison = as_path_comparison(expr, anchor_)) {
      planned = plan_path_comparison(expr, *comparison);
    } else if (expr.kind == ExprKind::GeneralCompare || expr.kind == ExprKind::ValueCompare) {
      planned = plan_comparison(expr.as<CompareExpr>());
    } else if (expr.calls("contains") || expr.calls("starts-with") || expr.calls("ends-with")) {
      planned = plan_string_match(expr);
    }
    return planned ? std::move(*planned) : make(Predicate::Kind::PerNode, expr);
  }

 private:
  bool is_xpath1() const { return language_ == Language::XPath1; }

  bool is_invariant(const Expr& expr) const {
    return anchor_.variable == kNoSlot ? !expr.facts.uses_item : !anchor_.is_used_by(expr);
  }

  Predicate make(Predicate::Kind kind, const Expr& expr) const {
    Predicate predicate;
    predicate.kind = kind;
    predicate.expr = &expr;
    predicate.anchor = anchor_;
    return predicate;
  }

  Predicate combine(Predicate::Kind kind, const Expr& expr) const {
    if (expr.kind == ExprKind::Union &&
        !std::all_of(expr.children.begin(), expr.children.end(),
                     [](const Expr* part) { return part->facts.only_nodes; })) {
      return make(Predicate::Kind::PerNode, expr);
    }
    Predicate predicate = make(kind, expr);
    for (const Expr* part : expr.children) {
      predicate.parts.push_back(plan(*part));
    }
    return predicate;
  }

  std::optional<Predicate> plan_existence(const Expr& expr, PathPlan path) const {
    if (path.is_one_graph()) {
      Stage& stage = path.stages[0];
      stage.graph.vertices[std::exchange(stage.output, 0)].is_output = false;
      stage.graph.vertices[0].is_output = true;
    } else if (!path.is_downward) {
      return std::nullopt;
    }
    Predicate predicate = make(Predicate::Kind::Exists, expr);
    predicate.path = std::move(path);
    return predicate;
  }

  std::optional<Predicate> plan_path_comparison(const Expr& expr,
                                                const PathComparison& comparison) const {
    std::optional<Predicate> exists =
        plan_existence(expr, plan_path(comparison.steps, language_, comparison.condition));
    if (!exists || !anchor_.is_used_by(*comparison.condition.constant)) {
      return exists;
    }
    Predicate predicate = make(Predicate::Kind::PerDocument, expr);
    predicate.parts.push_back(std::move(*exists));
    return predicate;
  }

  std::optional<Operand> plan_nodes(Operand::Kind kind, const Expr& expr) const {
    const auto steps = steps_from(anchor_, expr);
    if (!steps) {
      return std::nullopt;
    }
    Operand operand{kind, &expr, plan_path(*steps, language_), {}};
    return operand.path.is_downward ? std::optional(std::move(operand)) : std::nullopt;
  }

  std::optional<Operand> plan_call(const Expr& call) const {
    const std::array<std::pair<const char*, Operand::Kind>, 5> functions = {{
        {"zero-or-one", Operand::Kind::AtMostOne},
        {"exactly-one", Operand::Kind::ExactlyOne},
        {"count", Operand::Kind::Count},
        {"sum", Operand::Kind::Sum},
        {"number", Operand::Kind::Number},
    }};
    for (const auto& [name, kind] : functions) {
      if (call.calls(name) && call.children.size() == 1 &&
          (kind != Operand::Kind::Number || is_xpath1())) {
        return plan_nodes(kind, call.child(0));
      }
    }
    return std::nullopt;
  }

  // XQuery computes in doubles, as this does, only once a node's value is involved.
  static bool is_double_in_xquery(const Operand& operand) {
    return operand.kind != Operand::Kind::Constant && operand.kind != Operand::Kind::Count &&
           operand.kind != Operand::Kind::Sum;
  }

  std::optional<Operand> plan_operand(const Expr& expr) const {
    check_stack();
    if (!anchor_.is_used_by(expr)) {
      return Operand{Operand::Kind::Constant, &expr, {}, {}};
    }
    if (expr.kind == ExprKind::BuiltinCall) {
      return plan_call(expr);
    }
    const bool is_arithmetic = expr.kind == ExprKind::Arithmetic &&
                               expr.as<ArithmeticExpr>().op != ArithmeticOp::IntegerDivide;
    if (!is_arithmetic && expr.kind != ExprKind::Negate) {
      return plan_nodes(Operand::Kind::Nodes, expr);
    }
    Operand operand{
        is_arithmetic ? Operand::Kind::Arithmetic : Operand::Kind::Negate, &expr, {}, {}};
    if (!plan_operands(expr, operand.parts) ||
        (!is_xpath1() &&
         std::none_of(operand.parts.begin(), operand.parts.end(), is_double_in_xquery))) {
      return std::nullopt;
    }
    return operand;
  }

  bool plan_operands(const Expr& expr, std::vector<Operand>& operands) const {
    for (const Expr* part : expr.children) {
      std::optional<Operand> operand = plan_operand(*part);
      if (!operand) {
        return false;
      }
      operands.push_back(std::move(*operand));
    }
    return true;
  }

  std::optional<Predicate> plan_comparison(const CompareExpr& expr) const {
    Predicate predicate = make(Predicate::Kind::CompareNumbers, expr);
    std::vector<Operand>& sides = predicate.operands;
    if (!plan_operands(expr, sides)) {
      return std::nullopt;
    }
    const auto both = [&](auto holds) { return holds(sides[0]) && holds(sides[1]); };
    if (both([](const Operand& side) { return side.kind == Operand::Kind::Nodes; })) {
      if (!is_xpath1() || expr.op <= CompareOp::NotEqual) {
        predicate.kind = Predicate::Kind::CompareStrings;
      }
      return expr.kind == ExprKind::GeneralCompare ? std::optional(std::move(predicate))
                                                   : std::nullopt;
    }
    // An empty value is held as NaN, which `!=` would tell apart, and `eq` casts no node.
    const bool needs_present_numbers =
        !is_xpath1() && (expr.op == CompareOp::NotEqual || expr.kind == ExprKind::ValueCompare);
    if ((!sides[0].is_numeric() && !sides[1].is_numeric()) ||
        (needs_present_numbers &&
         !both([](const Operand& side) { return !is_double_in_xquery(side); }))) {
      return std::nullopt;
    }
    return predicate;
  }

  std::optional<Predicate> plan_string_match(const Expr& call) const {
    Predicate predicate = make(Predicate::Kind::MatchStrings, call);
    for (const Expr* argument : call.children) {
      const bool is_cast = argument->calls("string") && argument->children.size() == 1 &&
                           anchor_.is_used_by(*argument);
      std::optional<Operand> operand = plan_operand(is_cast ? argument->child(0) : *argument);
      if (!operand || operand->is_numeric() || call.children.size() != 2) {
        return std::nullopt;
      }
      predicate.operands.push_back(std::move(*operand));
    }
    return predicate;
  }

  Anchor anchor_;
  Language language_;
};

}  // namespace

Predicate plan_predicate(const Expr& expr, const Anchor& anchor, Language language) {
  return PredicatePlanner(anchor, language).plan(expr);
}

}  // namespace xmlrox
