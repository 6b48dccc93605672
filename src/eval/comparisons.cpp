#include "eval/comparisons.hpp"

#include "eval/operators.hpp"
#include "eval/value_set.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

// Below this many items, an index costs more than it saves.
constexpr std::size_t kLeastIndexedItems = 8;

// An index of an operand that a loop compares again and again, or null.
const ValueSet* lasting_index(Evaluator& evaluator, const Expr& operand, CompareOp op,
                              const Focus& focus) {
  if (operand.memo == kNoSlot) {
    return nullptr;
  }
  Memo& memo = evaluator.memo(operand, focus);
  if (memo.comparisons++ == 1) {
    memo.index = ValueSet::build(memo.value, op, evaluator.module());
  }
  return memo.index.get();
}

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
  const bool is_left_larger = left.size() > right.size();
  if ((is_left_larger ? left : right).size() >= kLeastIndexedItems) {
    const CompareOp op = is_left_larger ? mirrored(expr.op) : expr.op;
    const ValueSet* index = lasting_index(evaluator, expr.child(is_left_larger ? 0 : 1), op, focus);
    if (const auto found =
            index != nullptr ? index->matches(is_left_larger ? right : left) : std::nullopt) {
      return *found;
    }
  }
  return evaluator.module().is_xpath1()
             ? xpath1_compare(expr.op, left, right)
             : general_compare(expr.op, left, right, evaluator.compare_rules(), prefixes_at(expr));
}

Sequence evaluate_single_comparison(Evaluator& evaluator, const CompareExpr& expr,
                                    const Focus& focus) {
  const Sequence left = evaluator.evaluate(expr.child(0), focus);
  const Sequence right = evaluator.evaluate(expr.child(1), focus);
  if (expr.kind == ExprKind::NodeCompare) {
    return compare_nodes(expr.op, left, right);
  }
  const Item first = atomize_optional(left, "the left side of a value comparison");
  const Item second = atomize_optional(right, "the right side of a value comparison");
  if (first.is_absent() || second.is_absent()) {
    return {};
  }
  return Item::from_boolean(value_compare(expr.op, first, second, evaluator.compare_rules()));
}

}  // namespace xmlrox
