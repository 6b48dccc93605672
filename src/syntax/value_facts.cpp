#include "syntax/value_facts.hpp"

#include <algorithm>

#include "syntax/shapes.hpp"

namespace xmlrox {
namespace {

ValueFacts perhaps_empty(ValueFacts value) {
  value.at_least_one = false;
  return value;
}

ValueFacts any_number_of(ValueFacts value) {
  value.at_most_one = value.at_least_one = value.is_ordered = value.is_flat = false;
  return value;
}

ValueFacts value_of_type(const SequenceType& type) {
  ValueFacts value;
  if (type.item.kind == ItemKind::Node) {
    value = nodes_of_kind(type.item.node.kind);
  } else if (type.item.kind == ItemKind::Atomic) {
    value = one_of_type(type.item.atomic);
  } else {
    value.may_be_numeric = type.item.kind == ItemKind::Absent;
  }
  value.at_most_one =
      type.occurrence != Occurrence::ZeroOrMore && type.occurrence != Occurrence::OneOrMore;
  value.at_least_one =
      type.occurrence == Occurrence::One || type.occurrence == Occurrence::OneOrMore;
  return value;
}

// The value of one of the expressions.
ValueFacts either_value(std::span<const Expr* const> exprs) {
  std::optional<ValueFacts> either;
  bool at_least_one = !exprs.empty();
  for (const Expr* expr : exprs) {
    const ValueFacts& value = expr->facts;
    at_least_one &= value.at_least_one;
    if (is_empty_sequence(*expr)) {
      continue;
    }
    ValueFacts& both = either ? *either : either.emplace(value);
    both.at_most_one &= value.at_most_one;
    both.may_be_numeric |= value.may_be_numeric;
    both.only_nodes &= value.only_nodes;
    both.only_atomic &= value.only_atomic;
    both.is_ordered &= value.is_ordered;
    both.is_flat &= value.is_flat;
    both.node_kind = both.node_kind == value.node_kind ? value.node_kind : std::nullopt;
    both.type = both.type == value.type ? value.type : AtomicType::AnyAtomic;
  }
  ValueFacts value = either.value_or(item_of(nodes_of_kind(std::nullopt)));
  value.at_least_one = at_least_one;
  return value;
}

ValueFacts value_of_path(const Expr& path) {
  ValueFacts value = path.child(0).facts;
  for (const Expr* part : path.children_from(1)) {
    const ValueFacts before = std::exchange(value, part->facts);
    const bool stays_inside =
        part->kind == ExprKind::Step && is_downward(part->as<StepExpr>().axis);
    value.at_most_one &= before.at_most_one;
    value.at_least_one &= before.at_least_one;
    value.is_ordered = value.only_nodes;
    value.is_flat &= before.at_most_one || (before.is_flat && stays_inside);
  }
  return value;
}

bool keeps_one_position(const Expr* predicate) {
  return predicate->facts.at_most_one && is_numeric(predicate->facts.type) &&
         !predicate->facts.uses_item && !predicate->facts.uses_position &&
         !predicate->facts.uses_root && !predicate->facts.constructs;
}

ValueFacts filtered(ValueFacts value, std::span<const Expr* const> predicates) {
  value.at_least_one &= predicates.empty();
  value.at_most_one |= std::ranges::any_of(predicates, keeps_one_position);
  return value;
}

ValueFacts value_of_call(const Expr& call) {
  ValueFacts value = value_of_type(call.as<CallExpr>().builtin->signature.result);
  if (call.calls(Fn::Collection)) {
    value = nodes_of_kind(std::nullopt);
    value.is_ordered = value.is_flat = true;
  } else if (call.calls({Fn::Head, Fn::ZeroOrOne, Fn::ExactlyOne})) {
    value = item_of(call.child(0).facts);
    value.at_least_one = call.calls(Fn::ExactlyOne);
  } else if (call.calls({Fn::Subsequence, Fn::Tail, Fn::Unordered})) {
    value = perhaps_empty(call.child(0).facts);
  } else if (call.calls(Fn::Reverse)) {
    value = any_number_of(call.child(0).facts);
  } else if (call.calls({Fn::Data, Fn::DistinctValues}) && !call.children.empty() &&
             call.child(0).facts.only_untyped_nodes()) {
    value = one_of_type(AtomicType::UntypedAtomic);
    value.at_most_one = call.child(0).facts.at_most_one;
    value.at_least_one = call.child(0).facts.at_least_one;
  }
  return value;
}

ValueFacts value_of_flwor(const Expr& flwor) {
  const auto clauses = std::span(flwor.children).first(flwor.children.size() - 1);
  const auto is_let = [](const Expr* clause) { return clause->kind == ExprKind::LetClause; };
  const ValueFacts& result = flwor.last_child().facts;
  return std::ranges::all_of(clauses, is_let) ? result : any_number_of(result);
}

ValueFacts value_of_cast(const CastExpr& cast) {
  ValueFacts value = one_of_type(cast.target.type);
  const Facts& operand = cast.child(0).facts;
  value.at_most_one = !cast.target.is_list;
  value.at_least_one =
      !cast.allows_empty || (operand.at_least_one && (operand.only_nodes || operand.only_atomic));
  return value;
}

}  // namespace

ValueFacts nodes_of_kind(std::optional<NodeKind> kind) {
  ValueFacts value;
  value.only_nodes = true;
  value.may_be_numeric = false;
  value.node_kind = kind;
  return value;
}

ValueFacts one_of_type(AtomicType type) {
  ValueFacts value;
  value.only_atomic = value.at_most_one = value.at_least_one = true;
  value.may_be_numeric = is_numeric(type) || type == AtomicType::Numeric ||
                         type == AtomicType::Error || type == AtomicType::AnyAtomic;
  value.type = type;
  return value;
}

ValueFacts item_of(ValueFacts value) {
  value.at_most_one = value.at_least_one = value.is_ordered = value.is_flat = true;
  return value;
}

ValueFacts value_of_step(const StepExpr& step, const ValueFacts& context) {
  ValueFacts value = nodes_of_kind(step.test.kind);
  if (!step.test.kind && step.axis == Axis::Self) {
    value.node_kind = context.node_kind;
  }
  value.at_most_one = step.axis == Axis::Self || step.axis == Axis::Parent ||
                      (step.axis == Axis::Attribute && step.test.local && step.test.uri);
  value.is_ordered = true;
  value.is_flat = value.at_most_one || step.axis == Axis::Child || step.axis == Axis::Attribute;
  return value;
}

ValueFacts value_of_expr(const Expr& expr, const ValueFacts& focus, const Module& module) {
  using enum ExprKind;
  switch (expr.kind) {
    case Literal:
      return one_of_type(expr.as<LiteralExpr>().value.type());
    case ContextItem:
      return focus;
    case Root: {
      ValueFacts roots = item_of(
          nodes_of_kind(module.is_xpath1() ? std::nullopt : std::optional(NodeKind::Document)));
      roots.at_most_one = roots.at_least_one = focus.exactly_one();
      return roots;
    }
    case Step:
      return filtered(value_of_step(expr.as<StepExpr>(), focus), expr.children);
    case Path:
      return value_of_path(expr);
    case Filter:
      return filtered(module.is_xpath1() && !expr.child(0).facts.only_nodes
                          ? nodes_of_kind(std::nullopt)
                          : static_cast<const ValueFacts&>(expr.child(0).facts),
                      expr.children_from(1));
    case Union:
    case Intersect:
    case Except: {
      ValueFacts nodes = nodes_of_kind(either_value(expr.children).node_kind);
      nodes.is_ordered = true;
      return nodes;
    }
    case Constructor: {
      ValueFacts node = item_of(nodes_of_kind(expr.as<ConstructorExpr>().node_kind));
      node.at_least_one = node.node_kind != NodeKind::Text;
      return node;
    }
    case Copy:
      return item_of(nodes_of_kind(expr.child(0).facts.node_kind));
    case Modify:
      return expr.children.size() == 2 ? item_of(nodes_of_kind(expr.child(1).facts.node_kind))
                                       : nodes_of_kind(std::nullopt);
    case And:
    case Or:
    case GeneralCompare:
    case Some:
    case Every:
    case InstanceOf:
    case Castable:
    case ContainsText:
      return one_of_type(AtomicType::Boolean);
    case Score:
      return one_of_type(AtomicType::Double);
    case ValueCompare:
    case NodeCompare:
      return perhaps_empty(one_of_type(AtomicType::Boolean));
    case Concat:
    case Interpolate:
      return one_of_type(AtomicType::String);
    case Arithmetic:
    case Negate:
    case UnaryPlus:
      return module.is_xpath1() ? one_of_type(AtomicType::Double)
                                : perhaps_empty(one_of_type(AtomicType::AnyAtomic));
    case Range:
      return any_number_of(one_of_type(AtomicType::Integer));
    case SimpleMap:
      return any_number_of(expr.last_child().facts);
    case Flwor:
      return value_of_flwor(expr);
    case Comma:
      return expr.children.size() > 1 ? any_number_of(either_value(expr.children))
                                      : either_value(expr.children);
    case If:
      return either_value(expr.children_from(1));
    case BuiltinCall:
      return value_of_call(expr);
    case UserCall:
      return value_of_type(expr.as<CallExpr>().function->signature.result);
    case TreatAs:
      return value_of_type(expr.as<TypeExpr>().type);
    case Cast:
      return value_of_cast(expr.as<CastExpr>());
    default:
      return {};
  }
}

}  // namespace xmlrox
