#include "pg/planner/null_nodes.hpp"

#include "pg/call/traps.hpp"
#include "pg/compat.hpp"
#include "pg/guard.hpp"
#include "pg/planner/estimates.hpp"
#include "pg/planner/recognition.hpp"
#include "pg/reader/fields.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg::plan {
namespace {

// A subquery has been planned by now, and takes the column as an argument.
bool passes_node_on(Node* node, const RelOptInfo* rel) {
  if (node == nullptr || IsA(node, Query)) {
    return false;
  }
  const auto is_node = [&](const ListCell& argument) {
    const Var* column = as_column(argument.ptr_value);
    return column != nullptr && column->varno == static_cast<int>(rel->relid) &&
           field_of(CallKind::XPath, column->varattno - 1) == Field::Node;
  };
  const auto* call = node_if<FuncExpr>(T_FuncExpr, node);
  if (call != nullptr && call->args != NIL && is_node(*list_head(call->args)) &&
      (recognise_call(call->funcid) || recognise_scalar_call(node))) {
    return true;
  }
  const auto* subquery = node_if<SubPlan>(T_SubPlan, node);
  return (subquery != nullptr && subquery->args != NIL &&
          std::any_of(list_head(subquery->args), list_last_cell(subquery->args) + 1, is_node)) ||
         expression_tree_walker(node, as_tree_callback(passes_node_on),
                                const_cast<RelOptInfo*>(rel));
}

}  // namespace

void check_calls_on_null_node(PlannerInfo* root, const RelOptInfo* rel) {
  const RangeTblEntry* entry = root->simple_rte_array[rel->relid];
  const std::optional<Signature> signature = signature_of_entry(entry);
  if (!signature || !signature->reads_value() ||
      !is_any_of(signature->kind, CallKind::XPath, CallKind::XQuery) ||
      !query_tree_walker(root->parse, as_tree_callback(passes_node_on),
                         const_cast<RelOptInfo*>(rel), QTW_IGNORE_JOINALIASES)) {
    return;
  }
  call_cpp([&, own = *signature] {
    const Node* call = linitial_node(RangeTblFunction, entry->functions)->funcexpr;
    const auto query = constant_query(own, reinterpret_cast<const FuncExpr*>(call)->args);
    if (own.is_immutable() || (query != nullptr && !query->traits().reads_collections)) {
      warn_of_null_node(to_utf8(entry->eref->aliasname));
    }
  });
}

}  // namespace xmlrox::pg::plan
