// Finds the extension's functions in a query. They are known by their C entry points, so a
// function of the same name, or one altered to SECURITY DEFINER or SET, is left alone.
#pragma once

#include <optional>
#include <span>

#include "engine/join_query.hpp"
#include "pg/call/signature.hpp"
#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// Of a set-returning function.
std::optional<Signature> recognise_call(Oid function);

// Of `value`, `value_as` or `exists`.
std::optional<Signature> recognise_scalar_call(Node* expression);

// Null unless the expression is a call of the function with this entry point.
FuncExpr* as_call_of(PGFunction entry_point, Node* expression);

// A function that the planner adds to a plan. InvalidOid if the extension has not been updated to a
// version that has it, or the user may not call it.
Oid find_callable(Oid schema, const char* name, std::span<const Oid> arguments);

// Of a function of two nodes.
std::optional<JoinCondition::Kind> recognise_node_test(Oid function);

// True when the operator is = on text under a collation that compares bytes.
bool is_bytewise_equality(Oid operation, Oid collation);

// The column that an expression is, if it is one.
Var* as_column(void* expression);

}  // namespace xmlrox::pg::plan
