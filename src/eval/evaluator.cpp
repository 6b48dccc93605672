#include "eval/evaluator.hpp"

#include <algorithm>

#include "eval/branches.hpp"
#include "eval/calls.hpp"
#include "eval/comparisons.hpp"
#include "eval/constructors.hpp"
#include "eval/flwor.hpp"
#include "eval/function_items.hpp"
#include "eval/operators.hpp"
#include "eval/paths.hpp"
#include "eval/predicates.hpp"
#include "eval/refused_nodes.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

// Those that `decide` answers itself.
bool is_condition(const Expr& expr) {
  using enum ExprKind;
  return expr.kind == And || expr.kind == Or || expr.kind == GeneralCompare ||
         expr.calls({Fn::Not, Fn::Boolean, Fn::Exists, Fn::Empty});
}

}  // namespace

Evaluator::Evaluator(const Module& module, const Environment& environment, const Collection* source)
    : module_(module),
      environment_(environment),
      source_(source),
      main_frame_(module.body),
      globals_(module.globals.size()) {}

Evaluator::~Evaluator() = default;

// As `at`, and a failed cast gets to know its node.
template <typename Work>
auto Evaluator::blaming_nodes(const Expr& expr, const Focus& focus, const Work& work) {
  check_stack();
  check_interrupts();
  try {
    return work();
  } catch (Error& error) {
    locate(error, expr.offset);
    if (!error.refused_text.empty()) {
      blame_operand(expr, focus, error);
      error.refused_text.clear();
    }
    throw;
  }
}

bool Evaluator::blame_operand(const Expr& expr, const Focus& focus, Error& error) {
  check_stack();
  return passes_texts_on(expr) && std::ranges::any_of(expr.children, [&](const Expr* operand) {
           try {
             return may_hold_refused_node(*operand)
                        ? blame_node_among(evaluate(*operand, focus), error)
                        : blame_operand(*operand, focus, error);
           } catch (const Error&) {
             return false;  // the query had not reached this operand
           }
         });
}

Sequence Evaluator::evaluate(const Expr& expr, const Focus& focus) {
  if (expr.kind == ExprKind::Literal) {
    return expr.as<LiteralExpr>().value;
  }
  if (expr.kind == ExprKind::Variable) {
    return variable(expr.as<VariableExpr>().slot);
  }
  return expr.memo != kNoSlot ? remembered(expr, focus) : compute(expr, focus);
}

const Sequence& Evaluator::remembered(const Expr& expr, const Focus& focus) {
  Memo& memo = frame_->memos[expr.memo];
  Item root;
  if (expr.facts.uses_root && focus.item != nullptr && focus.item->is_node()) {
    root = focus.item->node().root();
  }
  const bool has_same_root = root.is_absent() || memo.root.is_absent()
                                 ? root.is_absent() == memo.root.is_absent()
                                 : is_same_node(root, memo.root);
  if (memo.version == 0 || !has_same_root ||
      std::ranges::any_of(expr.facts.free_variables, [&](Slot slot) {
        return frame_->variables[slot].version > memo.version;
      })) {
    memo = {};
    memo.value = compute(expr, focus);
    memo.root = std::move(root);
    memo.version = ++clock_;
  }
  return memo.value;
}

Sequence Evaluator::compute(const Expr& expr, const Focus& focus) {
  return has_subplan(expr) ? subplans_->evaluate(expr, focus) : evaluate_itself(expr, focus);
}

Sequence Evaluator::evaluate_itself(const Expr& expr, const Focus& focus) {
  return blaming_nodes(expr, focus, [&] { return dispatch(expr, focus); });
}

Sequence Evaluator::dispatch(const Expr& expr, const Focus& focus) {
  using enum ExprKind;
  switch (expr.kind) {
    case Literal:
      return expr.as<LiteralExpr>().value;
    case Variable:
      return variable(expr.as<VariableExpr>().slot);
    case Global:
      return global(expr.as<VariableExpr>().slot);
    case ContextItem:
      return focus.is_source ? source_documents() : Sequence(context_item(focus));
    case Root:
      return evaluate_root(*this, focus);
    case Path:
      return evaluate_path(*this, expr, focus);
    case Filter:
      return evaluate_filter(*this, expr, focus);
    case And:
    case Or:
    case GeneralCompare:
      return Item::from_boolean(decide(expr, focus));
    case ValueCompare:
    case NodeCompare:
      return evaluate_single_comparison(*this, expr.as<CompareExpr>(), focus);
    case BuiltinCall:
      return is_condition(expr) ? Item::from_boolean(decide(expr, focus))
                                : evaluate_builtin_call(*this, expr.as<CallExpr>(), focus);
    case UserCall:
      return evaluate_user_call(*this, expr.as<CallExpr>(), focus);
    case DynamicCall:
      return evaluate_dynamic_call(*this, expr, focus);
    case FunctionRef:
    case InlineFunction:
      return make_function_item(*this, expr, focus);
    case If:
    case Switch:
    case Typeswitch:
      return evaluate(choose_branch(*this, expr, focus), focus);
    case Try:
      return evaluate_try(*this, expr, focus);
    case Some:
    case Every:
      return Item::from_boolean(is_satisfied(*this, expr, focus));
    case Flwor:
      return evaluate_flwor(*this, expr, focus);
    case Constructor:
      return construct_node(*this, expr.as<ConstructorExpr>(), focus);
    default:
      return evaluate_operator(*this, expr, focus);
  }
}

bool Evaluator::test(const Expr& expr, const Focus& focus) {
  if (expr.facts.only_nodes) {
    return exists(expr, focus);
  }
  return blaming_nodes(expr, focus, [&] {
    return expr.memo == kNoSlot && !has_subplan(expr) && is_condition(expr)
               ? decide(expr, focus)
               : effective_boolean_value(evaluate(expr, focus));
  });
}

bool Evaluator::decide(const Expr& expr, const Focus& focus) {
  const auto holds = [&](const Expr* operand) { return test(*operand, focus); };
  if (expr.kind == ExprKind::And) {
    return std::ranges::all_of(expr.children, holds);
  }
  if (expr.kind == ExprKind::Or) {
    return std::ranges::any_of(expr.children, holds);
  }
  if (expr.kind == ExprKind::GeneralCompare) {
    return holds_general_comparison(*this, expr.as<CompareExpr>(), focus);
  }
  if (expr.calls({Fn::Not, Fn::Boolean})) {
    return test(expr.child(0), focus) == expr.calls(Fn::Boolean);
  }
  return exists(expr.child(0), focus) == expr.calls(Fn::Exists);
}

bool Evaluator::keeps(const Expr& predicate, const Focus& focus) {
  if (!predicate.facts.may_be_numeric) {
    return test(predicate, focus);
  }
  return at(predicate, [&] {
    const Sequence value = evaluate(predicate, focus);
    return is_single_number(value) ? is_at_position(value.front(), focus.position)
                                   : effective_boolean_value(value);
  });
}

bool Evaluator::exists(const Expr& expr, const Focus& focus) {
  if (expr.memo != kNoSlot) {
    return !evaluate(expr, focus).empty();
  }
  return has_subplan(expr) ? subplans_->exists(expr, focus)
                           : at(expr, [&] { return search(expr, focus); });
}

bool Evaluator::search(const Expr& expr, const Focus& focus) {
  if (expr.kind == ExprKind::Path) {
    return path_exists(*this, expr, focus);
  }
  if (expr.kind == ExprKind::Flwor) {
    return !for_each_tuple(*this, expr, focus, [&] { return !exists(expr.last_child(), focus); });
  }
  return !dispatch(expr, focus).empty();
}

void Evaluator::locate(Error& error, std::uint32_t offset) const {
  if (error.position.line == 0 && error.uri.empty() && error.kind == ErrorKind::Query) {
    error.locate(module_.position_of(offset));
  }
}

}  // namespace xmlrox
