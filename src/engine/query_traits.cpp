#include "engine/query_traits.hpp"

#include "base/host.hpp"

namespace xmlrox {
namespace {

void note_function(const Builtin& function, QueryTraits& traits) {
  const bool may_be_any = function.id == Fn::FunctionLookup;
  traits.reads_collections |= may_be_any || (function.flags & kReadsCollections) != 0;
  traits.may_reach_document_node |= may_be_any || is_any_of(function.id, Fn::Root, Fn::Path);
  if (traits.unstable_function.empty() &&
      (may_be_any || function.id == Fn::GenerateId ||
       (function.flags & (kReadsClock | kReadsCollections)) != 0)) {
    traits.unstable_function = function.name.local;
  }
}

void note_ordered_operand(const Module& module, const Expr& operand, QueryTraits& traits) {
  if (operand.kind == ExprKind::Literal && is_string(operand.as<LiteralExpr>().value.type())) {
    traits.ordered_strings.emplace_back(operand.as<LiteralExpr>().value.string());
  } else if (operand.kind == ExprKind::Global) {
    traits.ordered_variables.push_back(
        module.globals[operand.as<VariableExpr>().slot].host_name.value_or(""));
  }
}

bool may_climb_to_document(const StepExpr& step) {
  return is_any_of(step.axis, Axis::Parent, Axis::Ancestor, Axis::AncestorOrSelf) &&
         step.test.kind.value_or(NodeKind::Document) == NodeKind::Document;
}

}  // namespace

QueryTraits::QueryTraits(const Module& module)
    : language(module.language),
      is_updating(module.is_updating),
      reads_resources(module.reads_resources),
      only_nodes(module.body.expr->facts.only_nodes),
      constructs(module.body.expr->facts.constructs),
      has_item_for_each_document(module.body.expr->facts.at_least_one &&
                                 module.body.expr->facts.only_atomic &&
                                 module.body.expr->facts.uses_focus()),
      uses_position(module.body.expr->facts.uses_position),
      uses_size(module.body.expr->facts.uses_size),
      has_prolog_of_focus(module.has_prolog_of_focus()),
      may_reach_document_node(module.is_updating) {
  for (const Global& global : module.globals) {
    if (const Expr* value = global.initializer.expr) {
      constructs |= value->facts.constructs;
      uses_position |= value->facts.uses_position;
      uses_size |= value->facts.uses_size;
    }
  }
  for (const auto& expr : module.exprs) {
    check_interrupts();
    if (is_any_of(expr->kind, ExprKind::BuiltinCall, ExprKind::FunctionRef)) {
      if (const Builtin* function = expr->as<CallExpr>().builtin) {
        note_function(*function, *this);
      }
    } else if (expr->kind == ExprKind::Step) {
      may_reach_document_node |= may_climb_to_document(expr->as<StepExpr>());
    } else if (module.is_xpath1() && expr->kind == ExprKind::GeneralCompare &&
               !is_any_of(expr->as<CompareExpr>().op, CompareOp::Equal, CompareOp::NotEqual)) {
      note_ordered_operand(module, expr->child(0), *this);
      note_ordered_operand(module, expr->child(1), *this);
    }
  }
}

}  // namespace xmlrox
