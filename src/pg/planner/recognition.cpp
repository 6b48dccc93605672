#include "pg/planner/recognition.hpp"

extern "C" {
#include "catalog/pg_operator.h"
#include "utils/lsyscache.h"

Datum xmlrox_xpath(PG_FUNCTION_ARGS);
Datum xmlrox_xquery(PG_FUNCTION_ARGS);
Datum xmlrox_rows(PG_FUNCTION_ARGS);
Datum xmlrox_nodes(PG_FUNCTION_ARGS);
Datum xmlrox_node_eq(PG_FUNCTION_ARGS);
Datum xmlrox_is_ancestor(PG_FUNCTION_ARGS);
Datum xmlrox_is_parent(PG_FUNCTION_ARGS);
}

namespace xmlrox::pg::plan {
namespace {

template <typename Kind>
struct EntryPoint {
  PGFunction address;
  Kind kind;
};

constexpr auto kCallEntryPoints = std::to_array<EntryPoint<CallKind>>({
    {xmlrox_xpath, CallKind::XPath},
    {xmlrox_xquery, CallKind::XQuery},
    {xmlrox_rows, CallKind::Rows},
    {xmlrox_nodes, CallKind::Nodes},
});

constexpr auto kNodeTestEntryPoints = std::to_array<EntryPoint<JoinCondition::Kind>>({
    {xmlrox_node_eq, JoinCondition::Kind::SameNode},
    {xmlrox_is_ancestor, JoinCondition::Kind::IsAncestor},
    {xmlrox_is_parent, JoinCondition::Kind::IsParent},
});

template <typename Kind, std::size_t Count>
std::optional<Kind> find_entry_point(const std::array<EntryPoint<Kind>, Count>& known,
                                     Oid function) {
  FmgrInfo info;
  fmgr_info(function, &info);
  const auto* found = std::ranges::find(known, info.fn_addr, &EntryPoint<Kind>::address);
  return found == known.end() ? std::nullopt : std::optional(found->kind);
}

}  // namespace

std::optional<Signature> recognise_call(Oid function) {
  const std::optional<CallKind> kind = OidIsValid(get_func_support(function))
                                           ? find_entry_point(kCallEntryPoints, function)
                                           : std::nullopt;
  return kind ? std::optional(signature_of(*kind, function)) : std::nullopt;
}

std::optional<JoinCondition::Kind> recognise_node_test(Oid function) {
  return find_entry_point(kNodeTestEntryPoints, function);
}

bool is_bytewise_equality(Oid operation, Oid collation) {
  return operation == TextEqualOperator && OidIsValid(collation) &&
         get_collation_isdeterministic(collation);
}

Var* as_column(void* expression) {
  while (auto* relabel = node_if<RelabelType>(T_RelabelType, expression)) {
    expression = relabel->arg;
  }
  Var* column = node_if<Var>(T_Var, expression);
  return column != nullptr && column->varlevelsup == 0 && column->varattno > 0 ? column : nullptr;
}

}  // namespace xmlrox::pg::plan
