#include "eval/branches.hpp"

#include <algorithm>
#include <array>

#include "eval/comparisons.hpp"
#include "eval/functions/call_context.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

const Expr& choose_switch_case(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  const auto value_of = [&](const Expr& operand) {
    return atomize_optional(evaluator.evaluate(operand, focus), "an operand of switch");
  };
  const Item value = value_of(expr.child(0));
  for (const Expr* branch : expr.children_from(1)) {
    for (std::size_t index = 0; index + 1 < branch->children.size(); ++index) {
      if (is_same_optional(value, value_of(branch->child(index)),
                           evaluator.compare_rules(*branch))) {
        return branch->last_child();
      }
    }
  }
  return expr.last_child().last_child();
}

const Expr& choose_type_case(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  Sequence value = evaluator.evaluate(expr.child(0), focus);
  const Expr* chosen = expr.children[matching_type_case(expr, value)];
  if (const Binding& variable = chosen->as<TypeCaseExpr>().variable(); variable.is_declared()) {
    evaluator.bind(variable.slot, std::move(value));
  }
  return chosen->child(0);
}

// The handler for an error, with its variables bound; null when there is none.
const Expr* choose_handler(Evaluator& evaluator, const Expr& expr, const Error& error) {
  if (error.kind != ErrorKind::Query || dynamic_cast<const InitializerError*>(&error) != nullptr) {
    return nullptr;
  }
  const auto* raised = dynamic_cast<const RaisedError*>(&error);
  const QName name =
      raised != nullptr ? raised->name : QName{std::string(ns::kErrors), error.code, "err"};
  const auto fits = [&](const NodeTest& code) { return code.matches(NodeKind::Element, name); };
  for (const Expr* handler : expr.children_from(1)) {
    if (std::ranges::any_of(handler->as<CatchExpr>().codes, fits)) {
      const std::array<Sequence, 7> values = {
          Item::from_qname(name),
          Item::from_string(error.message),
          raised != nullptr ? raised->value : Sequence(),
          error.module.empty() ? Sequence() : Item::from_string(error.module),
          Item::from_size(error.position.line),
          Item::from_size(error.position.column),
          Sequence()};
      for (std::size_t index = 0; index < values.size(); ++index) {
        evaluator.bind(handler->as<CatchExpr>().variables[index].slot, values.at(index));
      }
      return &handler->child(0);
    }
  }
  return nullptr;
}

}  // namespace

std::size_t matching_type_case(const Expr& typeswitch, const Sequence& value) {
  const auto fits = [&](const SequenceType& type) { return matches(value, type); };
  std::size_t index = 1;
  while (index + 1 < typeswitch.children.size() &&
         std::ranges::none_of(typeswitch.child(index).as<TypeCaseExpr>().types, fits)) {
    ++index;
  }
  return index;
}

const Expr& choose_branch(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  if (expr.kind == ExprKind::If) {
    return expr.child(evaluator.test(expr.child(0), focus) ? 1 : 2);
  }
  return expr.kind == ExprKind::Switch ? choose_switch_case(evaluator, expr, focus)
                                       : choose_type_case(evaluator, expr, focus);
}

Sequence evaluate_try(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  const Expr* handler = nullptr;
  try {
    return evaluator.evaluate(expr.child(0), focus);
  } catch (const Error& error) {
    handler = choose_handler(evaluator, expr, error);
    if (handler == nullptr) {
      throw;
    }
  }
  return evaluator.evaluate(*handler, focus);
}

}  // namespace xmlrox
