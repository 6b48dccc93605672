#include "eval/calls.hpp"

#include <algorithm>
#include <array>

#include "eval/branches.hpp"
#include "eval/call_site.hpp"
#include "eval/flwor.hpp"
#include "eval/function_items.hpp"
#include "eval/functions/registry.hpp"
#include "xdm/function_item.hpp"

namespace xmlrox {
namespace {

// The values of a call's arguments, which seldom need an allocation. A placeholder's is empty.
class ArgumentValues {
 public:
  ArgumentValues(Evaluator& evaluator, std::span<const Expr* const> exprs, const Focus& focus)
      : many_(exprs.size() > kFew ? exprs.size() : 0),
        values_(many_.empty() ? few_.data() : many_.data(), exprs.size()) {
    for (std::size_t index = 0; index < exprs.size(); ++index) {
      if (exprs[index]->kind != ExprKind::Placeholder) {
        values_[index] = evaluator.evaluate(*exprs[index], focus);
      }
    }
  }
  ArgumentValues(const ArgumentValues&) = delete;
  ArgumentValues& operator=(const ArgumentValues&) = delete;
  ~ArgumentValues() = default;

  Arguments values() const { return values_; }

 private:
  static constexpr std::size_t kFew = 3;

  std::array<Sequence, kFew> few_;
  std::vector<Sequence> many_;
  Arguments values_;
};

std::string describe_function(const Function& function) {
  return function.name.local.empty() ? "an inline function" : lexical_name(function.name) + "()";
}

void bind_parameters(Evaluator& evaluator, const Function& function, Arguments arguments) {
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    convert_argument(function, index, arguments[index]);
    evaluator.bind(function.parameters[index].slot, std::move(arguments[index]));
  }
}

bool has_only_let_clauses(const Expr& expr) {
  return expr.kind == ExprKind::Flwor &&
         std::all_of(expr.children.begin(), expr.children.end() - 1,
                     [](const Expr* clause) { return clause->kind == ExprKind::LetClause; });
}

// Runs branches and let clauses down to the expression that gives the function its value.
const Expr& run_to_tail(Evaluator& evaluator, const Expr& body) {
  const Focus absent;
  const Expr* tail = &body;
  for (;;) {
    if (is_branching(tail->kind)) {
      tail = &choose_branch(evaluator, *tail, absent);
    } else if (has_only_let_clauses(*tail)) {
      for (const Expr* clause : std::span(tail->children).first(tail->children.size() - 1)) {
        bind_variable(evaluator, clause->as<BindingExpr>().variable(),
                      evaluator.evaluate(clause->child(0), absent));
      }
      tail = &tail->last_child();
    } else {
      return *tail;
    }
  }
}

}  // namespace

Sequence call_function(Evaluator& evaluator, const Function& function, Arguments arguments,
                       std::span<const CapturedValue> captured) {
  check_stack();
  Frame frame(function.body);
  const Evaluator::Activation activation(evaluator, frame);
  for (const CapturedValue& variable : captured) {
    evaluator.bind(variable.slot, variable.value);
  }
  bind_parameters(evaluator, function, arguments);
  // A function that ends in a call of itself loops in its frame, and so needs no stack.
  const Expr* tail = &run_to_tail(evaluator, *function.body.expr);
  while (tail->kind == ExprKind::UserCall && tail->as<CallExpr>().function == &function) {
    check_interrupts();
    bind_parameters(evaluator, function, ArgumentValues(evaluator, tail->children, {}).values());
    tail = &run_to_tail(evaluator, *function.body.expr);
  }
  Sequence result = evaluator.evaluate(*tail, {});
  convert_result(function, result);
  return result;
}

void convert_argument(const Function& function, std::size_t index, Sequence& value) {
  const SequenceType& type = function.signature.parameters[index];
  if (!try_convert(value, type)) {
    convert(
        value, type,
        "$" + lexical_name(function.parameters[index].name) + " of " + describe_function(function));
  }
}

void convert_result(const Function& function, Sequence& value) {
  if (!try_convert(value, function.signature.result)) {
    convert(value, function.signature.result, "the result of " + describe_function(function));
  }
}

Sequence evaluate_builtin_call(Evaluator& evaluator, const CallExpr& call, const Focus& focus) {
  CallSite site(evaluator, call, focus);
  return call_builtin(*call.builtin, site,
                      ArgumentValues(evaluator, call.children, focus).values());
}

Sequence evaluate_user_call(Evaluator& evaluator, const CallExpr& call, const Focus& focus) {
  return call_function(evaluator, *call.function,
                       ArgumentValues(evaluator, call.children, focus).values());
}

Sequence evaluate_dynamic_call(Evaluator& evaluator, const Expr& call, const Focus& focus) {
  return call_dynamically(call, ArgumentValues(evaluator, call.children, focus).values());
}

const FunctionItem& function_to_call(const Sequence& callee, std::size_t arguments) {
  if (callee.size() != 1 || !callee.front().is_function()) {
    fail_query("XPTY0004", "only a function can be called, not " + describe_type(callee));
  }
  const FunctionItem& function = callee.front().function();
  if (function.arity() != arguments) {
    fail_query("XPTY0004", "a function of arity " + std::to_string(function.arity()) +
                               " is called with " + std::to_string(arguments) + " arguments");
  }
  return function;
}

Sequence call_dynamically(const Expr& call, Arguments operands) {
  const Sequence& callee = operands[0];
  const auto exprs = call.children_from(1);
  const FunctionItem& function = function_to_call(callee, exprs.size());
  if (std::ranges::find(exprs, ExprKind::Placeholder, &Expr::kind) != exprs.end()) {
    return apply_partially(callee.front(), exprs, operands.subspan(1));
  }
  return function.call(operands.subspan(1));
}

}  // namespace xmlrox
