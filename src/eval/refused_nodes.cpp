#include "eval/refused_nodes.hpp"

#include "syntax/shapes.hpp"
#include "xdm/node_place.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

bool may_hold_refused_node(const Expr& operand) {
  using enum ExprKind;
  return is_any_of(operand.kind, Variable, ContextItem, Path, Filter, Union) &&
         !operand.facts.only_atomic && !operand.facts.constructs &&
         !has_part(operand, [](const Expr& part) { return part.kind == Try; });
}

bool passes_texts_on(const Expr& expr) {
  using enum ExprKind;
  return is_comparison(expr.kind) ||
         is_any_of(expr.kind, Cast, Arithmetic, Negate, UnaryPlus, Range, BuiltinCall, UserCall);
}

bool blame_node_among(const Sequence& items, Error& error) {
  std::string scratch;
  for (const Item& item : items.is_range() ? Sequence() : items) {
    if (item.is_node() &&
        quoted_excerpt(trim_space(item.node_value(scratch))) == error.refused_text) {
      error.place_of_refused_text = [node = item.node()] { return describe_place(node); };
      return true;
    }
  }
  return false;
}

}  // namespace xmlrox
