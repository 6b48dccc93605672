// Finds the expressions that are worth evaluating once for each distinct text or path.
#include <algorithm>

#include "plan/planner.hpp"

namespace xmlrox {
namespace {

// In units of a look-up in a hash table.
constexpr int kLeastCostWorthSaving = 4;
constexpr std::uint32_t kLargestFunctionOfText = 200;

int own_cost(const Expr& expr) {
  if (expr.kind == ExprKind::Cast || expr.kind == ExprKind::Castable) {
    const AtomicType type = expr.as<CastExpr>().target.type;
    return is_calendar(type) || is_duration(type) ? kLeastCostWorthSaving : 1;
  }
  if (expr.calls({Fn::Matches, Fn::Replace, Fn::Tokenize, Fn::Translate, Fn::NormalizeUnicode,
                  Fn::Other}) &&
      expr.kind == ExprKind::BuiltinCall) {
    return kLeastCostWorthSaving;
  }
  return expr.kind == ExprKind::BuiltinCall || expr.kind == ExprKind::Concat ? 2 : 1;
}

bool reads_text_of(const Expr& parent, std::size_t index) {
  using enum ExprKind;
  if (parent.kind == BuiltinCall) {
    return parent.calls({Fn::String, Fn::Number, Fn::Data}) ||
           parent.as<CallExpr>().builtin->parameter(index).item.kind == ItemKind::Atomic;
  }
  return is_comparison(parent.kind) || parent.kind == Cast || parent.kind == Castable ||
         parent.kind == Concat || parent.kind == Arithmetic || parent.kind == Negate;
}

// Its value follows from those of its children, which share its focus.
bool is_pure(const Expr& expr) {
  using enum ExprKind;
  return expr.kind == BuiltinCall
             ? expr.as<CallExpr>().builtin->flags == 0
             : is_any_of(expr.kind, If, And, Or, Comma) || reads_text_of(expr, 0);
}

bool is_invariant(const Expr& expr) {
  return !expr.facts.uses_focus() && expr.facts.free_variables.empty();
}

bool may_be_shared(const Expr& expr) {
  return expr.facts.only_atomic && !expr.facts.constructs &&
         expr.facts.size <= kLargestFunctionOfText && !is_invariant(expr);
}

struct OperandFinder {
  // False if the value of `expr` depends on more than the text of one operand.
  bool search(const Expr& expr) {
    using enum ExprKind;
    if (!is_pure(expr)) {
      return false;
    }
    cost += own_cost(expr);
    for (std::size_t index = 0; index < expr.children.size(); ++index) {
      const Expr& child = expr.child(index);
      if (is_invariant(child)) {
        continue;
      }
      if (child.kind != Path && child.kind != ContextItem && child.kind != Variable) {
        if (!search(child)) {
          return false;
        }
      } else if (!reads_text_of(expr, index) ||
                 (operand != nullptr && !are_equal(*operand, child))) {
        return false;
      } else {
        operand = &child;
      }
    }
    return true;
  }

  const Expr* operand = nullptr;
  int cost = 0;
};

struct NamedNodeFinder {
  // False if the value of `expr` depends on more than the path of one operand.
  bool search(const Expr& expr) {
    if (is_invariant(expr)) {
      return true;
    }
    const bool is_name = expr.calls({Fn::Name, Fn::LocalName, Fn::NamespaceUri});
    if (is_name || expr.calls({Fn::Count, Fn::Exists, Fn::Empty})) {
      reads_name |= is_name;
      return expr.children.size() == 1 && is_on_way_up(expr.child(0));
    }
    if (expr.kind == ExprKind::Flwor && expr.children.size() == 2 && is_plain_for(expr.child(0)) &&
        is_on_way_up(expr.child(0).child(0))) {
      loop_variables.push_back(expr.child(0).as<ForExpr>().variable().slot);
      return search(expr.child(1));
    }
    return is_pure(expr) &&
           std::ranges::all_of(expr.children, [&](const Expr* part) { return search(*part); });
  }

  // Whether its nodes are among the operand and its ancestors, and chosen by name.
  bool is_on_way_up(const Expr& nodes) {
    if (nodes.calls(Fn::Reverse)) {
      return is_on_way_up(nodes.child(0));
    }
    if (is_path_of_steps(nodes)) {
      const auto goes_up = [](const Expr* step) {
        return is_any_of(step->as<StepExpr>().axis, Axis::Self, Axis::Parent, Axis::Ancestor,
                         Axis::AncestorOrSelf);
      };
      return !has_predicates(nodes) && std::ranges::all_of(nodes.children_from(1), goes_up) &&
             is_on_way_up(nodes.child(0));
    }
    if (std::ranges::any_of(loop_variables, [&](Slot slot) { return is_variable(nodes, slot); })) {
      return true;
    }
    operand = operand != nullptr ? operand : &nodes;
    return is_any_of(nodes.kind, ExprKind::ContextItem, ExprKind::Variable) &&
           are_equal(*operand, nodes);
  }

  const Expr* operand = nullptr;
  std::vector<Slot> loop_variables;
  bool reads_name = false;
};

}  // namespace

const Expr* sole_text_operand(const Expr& expr) {
  OperandFinder finder;
  return may_be_shared(expr) && finder.search(expr) && finder.cost >= kLeastCostWorthSaving &&
                 !finder.operand->facts.uses_root
             ? finder.operand
             : nullptr;
}

const Expr* sole_named_operand(const Expr& expr) {
  NamedNodeFinder finder;
  return may_be_shared(expr) && finder.search(expr) && finder.reads_name ? finder.operand : nullptr;
}

}  // namespace xmlrox
