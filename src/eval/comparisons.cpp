#include "eval/comparisons.hpp"

#include "eval/operators.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

Item single_node(const Sequence& operand) {
  if (operand.size() != 1 || !operand.front().is_node()) {
    fail_query("XPTY0004", "a node comparison needs one node, not " + describe_type(operand));
  }
  return operand.front();
}

Sequence compare_nodes(CompareOp op, const Sequence& left, const Sequence& right) {
  if (left.empty() || right.empty()) {
    return {};
  }
  const int order = compare_document_order(single_node(left), single_node(right));
  return Item::from_boolean(op == CompareOp::Equal ? order == 0
                                                   : (op == CompareOp::Less ? order : -order) < 0);
}

}  // namespace

bool holds_general_comparison(Evaluator& evaluator, const CompareExpr& expr, const Focus& focus) {
  const Sequence left = evaluator.evaluate(expr.child(0), focus);
  // Only a range of 64-bit integers can be held without its members.
  const bool meets_wide_range = expr.child(1).kind == ExprKind::Range && left.size() == 1 &&
                                is_integer(left.front().type()) && !left.front().is_small_integer();
  const Sequence right = meets_wide_range
                             ? evaluate_range_around(evaluator, expr.child(1), focus, left.front())
                             : evaluator.evaluate(expr.child(1), focus);
  return compare_generally(evaluator, expr, left, right);
}

bool compare_generally(const Evaluator& evaluator, const CompareExpr& expr, const Sequence& left,
                       const Sequence& right) {
  return evaluator.module().is_xpath1()
             ? xpath1_compare(expr.op, left, right)
             : general_compare(expr.op, left, right, evaluator.compare_rules(expr),
                               prefixes_at(expr));
}

Sequence evaluate_single_comparison(Evaluator& evaluator, const CompareExpr& expr,
                                    const Focus& focus) {
  const Sequence left = evaluator.evaluate(expr.child(0), focus);
  return compare_singly(evaluator, expr, left, evaluator.evaluate(expr.child(1), focus));
}

Sequence compare_singly(const Evaluator& evaluator, const CompareExpr& expr, const Sequence& left,
                        const Sequence& right) {
  if (expr.kind == ExprKind::NodeCompare) {
    return compare_nodes(expr.op, left, right);
  }
  const Item first = atomize_optional(left, "the left side of a value comparison");
  const Item second = atomize_optional(right, "the right side of a value comparison");
  if (first.is_absent() || second.is_absent()) {
    return {};
  }
  return Item::from_boolean(value_compare(expr.op, first, second, evaluator.compare_rules(expr)));
}

}  // namespace xmlrox
