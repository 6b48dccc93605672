#include "pg/planner/recognition.hpp"

#include "pg/compat.hpp"

extern "C" {
#include "catalog/pg_operator.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

Datum xmlrox_xpath(PG_FUNCTION_ARGS);
Datum xmlrox_xquery(PG_FUNCTION_ARGS);
Datum xmlrox_rows(PG_FUNCTION_ARGS);
Datum xmlrox_try_rows(PG_FUNCTION_ARGS);
Datum xmlrox_nodes(PG_FUNCTION_ARGS);
Datum xmlrox_subtrees(PG_FUNCTION_ARGS);
Datum xmlrox_value(PG_FUNCTION_ARGS);
Datum xmlrox_value_as(PG_FUNCTION_ARGS);
Datum xmlrox_exists(PG_FUNCTION_ARGS);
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
    {xmlrox_try_rows, CallKind::TryRows},
    {xmlrox_nodes, CallKind::Nodes},
    {xmlrox_subtrees, CallKind::Subtrees},
});

constexpr auto kScalarEntryPoints = std::to_array<EntryPoint<CallKind>>({
    {xmlrox_value, CallKind::Value},
    {xmlrox_value_as, CallKind::ValueAs},
    {xmlrox_exists, CallKind::Exists},
});

constexpr auto kNodeTestEntryPoints = std::to_array<EntryPoint<JoinCondition::Kind>>({
    {xmlrox_node_eq, JoinCondition::Kind::SameNode},
    {xmlrox_is_ancestor, JoinCondition::Kind::IsAncestor},
    {xmlrox_is_parent, JoinCondition::Kind::IsParent},
});

PGFunction entry_point_of(Oid function) {
  FmgrInfo info;
  fmgr_info(function, &info);
  return info.fn_addr;
}

template <typename Kind, std::size_t Count>
std::optional<Kind> find_entry_point(const std::array<EntryPoint<Kind>, Count>& known,
                                     Oid function) {
  const auto* found =
      std::ranges::find(known, entry_point_of(function), &EntryPoint<Kind>::address);
  return found == known.end() ? std::nullopt : std::optional(found->kind);
}

}  // namespace

std::optional<Signature> recognise_call(Oid function) {
  const std::optional<CallKind> kind = OidIsValid(get_func_support(function))
                                           ? find_entry_point(kCallEntryPoints, function)
                                           : std::nullopt;
  return kind ? std::optional(signature_of(*kind, function)) : std::nullopt;
}

std::optional<Signature> recognise_scalar_call(Node* expression) {
  const auto* call = node_if<FuncExpr>(T_FuncExpr, expression);
  const std::optional<CallKind> kind =
      call != nullptr ? find_entry_point(kScalarEntryPoints, call->funcid) : std::nullopt;
  return kind ? std::optional(signature_of(*kind, call->funcid)) : std::nullopt;
}

FuncExpr* as_call_of(PGFunction entry_point, Node* expression) {
  auto* call = node_if<FuncExpr>(T_FuncExpr, expression);
  return call != nullptr && entry_point_of(call->funcid) == entry_point ? call : nullptr;
}

Oid find_callable(Oid schema, const char* name, std::span<const Oid> arguments) {
  const Oid function = GetSysCacheOid3(
      PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
      PointerGetDatum(buildoidvector(arguments.data(), static_cast<int>(arguments.size()))),
      ObjectIdGetDatum(schema));
  return OidIsValid(function) &&
                 function_aclcheck(function, GetUserId(), ACL_EXECUTE) == ACLCHECK_OK
             ? function
             : InvalidOid;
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
