// Rules that leave a comparison its bare operands, with the one that varies on the left.
#include "rewrite/rewriter.hpp"
#include "syntax/shapes.hpp"
#include "xdm/ordering.hpp"

namespace xmlrox::rules {
namespace {

// Later variables and the focus change more often.
std::uint64_t pace_of(const Expr& expr) {
  const Facts& facts = expr.facts;
  if (facts.uses_item || facts.uses_position) {
    return std::uint64_t{kNoSlot} + (facts.uses_position ? 3 : 2);
  }
  if (!facts.free_variables.empty()) {
    return std::uint64_t{facts.free_variables.back()} + 2;
  }
  return facts.only_nodes || facts.uses_focus() ? 1 : 0;
}

bool is_filled_text(const Expr& expr) {
  if (expr.kind == ExprKind::Comma) {
    return std::ranges::all_of(expr.children,
                               [](const Expr* part) { return is_filled_text(*part); });
  }
  return expr.kind == ExprKind::Literal && expr.facts.only_texts() &&
         !expr.as<LiteralExpr>().value.string().empty();
}

const Expr* argument_of(const Expr& expr, Fn function) {
  return expr.calls(function) && expr.children.size() == 1 ? expr.children[0] : nullptr;
}

// The type that a general comparison gives an untyped value beside `other`, if that is known.
AtomicType type_beside(const ValueFacts& other) {
  if (other.only_texts()) {
    return AtomicType::String;
  }
  const AtomicType type = other.type;
  if (is_numeric(type)) {
    return AtomicType::Double;
  }
  return type == AtomicType::Date || type == AtomicType::DateTime || type == AtomicType::Time ||
                 type == AtomicType::Boolean
             ? type
             : AtomicType::AnyAtomic;
}

// Of `for $x in a return f($x)`: the `a`.
const Expr* converted_items(const Expr& expr) {
  const bool converts =
      expr.kind == ExprKind::Flwor && expr.children.size() == 2 && is_plain_for(expr.child(0)) &&
      expr.last_child().children.size() == 1 &&
      is_variable(expr.last_child().child(0), expr.child(0).as<ForExpr>().variable().slot);
  return converts ? expr.child(0).children[0] : nullptr;
}

// The nodes under a conversion that the general comparison would do by itself, or null.
const Expr* compared_node(const CompareExpr& comparison, std::size_t side, bool is_xpath1) {
  const Expr* loop_input = converted_items(comparison.child(side));
  const Expr& operand =
      loop_input != nullptr ? comparison.child(side).last_child() : comparison.child(side);
  const Expr& other = comparison.child(1 - side);
  if (operand.children.size() != 1 || !operand.child(0).facts.only_nodes ||
      !operand.child(0).facts.at_most_one) {
    return nullptr;
  }
  const Expr& node = operand.child(0);
  const bool is_equal = comparison.op == CompareOp::Equal;
  bool is_redundant = operand.calls(Fn::Data);
  if (operand.calls(Fn::String)) {
    is_redundant = (is_equal && is_filled_text(other)) ||
                   (node.facts.at_least_one && other.facts.only_texts() && !other.facts.only_nodes);
  } else if (operand.calls(Fn::Number)) {
    is_redundant =
        is_xpath1 && other.facts.type == AtomicType::Double && comparison.op != CompareOp::NotEqual;
  } else if (operand.kind == ExprKind::Cast) {
    const auto& cast = operand.as<CastExpr>();
    is_redundant = node.facts.only_untyped_nodes() && !cast.target.is_list &&
                   (cast.allows_empty || node.facts.at_least_one) &&
                   cast.target.type == type_beside(other.facts);
  }
  if (!is_redundant) {
    return nullptr;
  }
  return loop_input != nullptr ? loop_input : &node;
}

// These take an empty sequence as they take an empty string.
bool reads_argument_as_text(const Expr& call, std::size_t index) {
  if (call.kind == ExprKind::Concat || call.calls(Fn::Concat)) {
    return true;
  }
  if (call.calls(
          {Fn::Contains, Fn::StartsWith, Fn::EndsWith, Fn::SubstringBefore, Fn::SubstringAfter})) {
    return index < 2;
  }
  return index == 0 &&
         call.calls({Fn::String, Fn::Substring, Fn::StringLength, Fn::NormalizeSpace, Fn::UpperCase,
                     Fn::LowerCase, Fn::Translate, Fn::Matches, Fn::Replace, Fn::Tokenize});
}

bool atomizes_argument(const Expr& expr, std::size_t index) {
  return expr.kind != ExprKind::BuiltinCall || expr.calls(Fn::Data) ||
         expr.as<CallExpr>().builtin->parameter(index).item.kind == ItemKind::Atomic;
}

}  // namespace

// string() is string(.), so that the context item is always spelled out.
const Expr* explicit_context(Rewriter& rewriter, Expr& expr, const Place& place) {
  if (!expr.children.empty() || !place.focus.exactly_one() ||
      !expr.calls({Fn::String, Fn::Number, Fn::Data, Fn::Name, Fn::LocalName, Fn::NamespaceUri,
                   Fn::StringLength, Fn::NormalizeSpace})) {
    return nullptr;
  }
  const Expr* argument = &rewriter.make(ExprKind::ContextItem, expr);
  if (expr.calls({Fn::StringLength, Fn::NormalizeSpace})) {
    argument = rewriter.call(Fn::String, expr, {argument});
  }
  return rewriter.call(expr.function_id(), expr, {argument});
}

// 5 < a is a > 5.
const Expr* operand_order(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const auto is_constant = [](const Expr& side) {
    return side.kind == ExprKind::Literal || side.calls({Fn::True, Fn::False});
  };
  const bool is_turned = pace_of(expr.child(0)) < pace_of(expr.child(1)) ||
                         (is_constant(expr.child(0)) && !is_constant(expr.child(1)));
  // The order of the pairs decides whether one that fails is reached.
  const bool keeps_pair_order = expr.child(0).facts.at_most_one ||
                                expr.child(1).facts.at_most_one || expr.child(0).facts.only_texts();
  if (!is_turned || !keeps_pair_order || expr.facts.constructs ||
      expr.child(0).kind == ExprKind::Range || expr.child(1).kind == ExprKind::Range) {
    return nullptr;
  }
  auto& comparison = rewriter.edit<CompareExpr>(expr);
  comparison.op = mirrored(comparison.op);
  std::swap(comparison.children[0], comparison.children[1]);
  return &expr;
}

// @a eq 'x' is @a = 'x', where neither side can have two items or be cast otherwise.
const Expr* general_comparison(Rewriter& /*rewriter*/, Expr& expr, const Place& place) {
  const Facts& left = expr.child(0).facts;
  const Facts& right = expr.child(1).facts;
  const auto is_typed = [](const Facts& side) {
    return side.only_atomic && side.type != AtomicType::AnyAtomic &&
           side.type != AtomicType::UntypedAtomic;
  };
  if (!(place.is_test ? left.at_most_one && right.at_most_one
                      : left.exactly_one() && right.exactly_one()) ||
      !((left.only_texts() && right.only_texts()) || (is_typed(left) && is_typed(right)))) {
    return nullptr;
  }
  expr.kind = ExprKind::GeneralCompare;
  return &expr;
}

// data(), string() and casts go where the operator converts in the same way.
const Expr* redundant_conversion(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  for (std::size_t index = 0; index < expr.children.size(); ++index) {
    const Expr* atomized = argument_of(expr.child(index), Fn::Data);
    const Expr* spelled = argument_of(expr.child(index), Fn::String);
    const Expr* bare = nullptr;
    if (atomized != nullptr && atomizes_argument(expr, index)) {
      bare = atomized;
    } else if (spelled != nullptr && spelled->facts.only_nodes &&
               reads_argument_as_text(expr, index)) {
      bare = spelled;
    } else if (expr.kind == ExprKind::GeneralCompare) {
      bare = compared_node(expr.as<CompareExpr>(), index, rewriter.is_xpath1());
    }
    if (bare != nullptr) {
      expr.children[index] = bare;
      return &expr;
    }
  }
  return nullptr;
}

}  // namespace xmlrox::rules
