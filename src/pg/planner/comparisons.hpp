// SQL's comparisons of a value that comes from XML, such as `value_as(...) >= $1` or `r.id IN
// (...)`, as the arguments of xmlrox.comparisons. That turns them into filters when the plan runs.
#pragma once

#include <optional>

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// Four for each comparison: a path, or a value of type name for a column that goes by its name; the
// operator; its operand, or an array of them; and a null of the type that the text is read as.
inline constexpr int kArgumentsOfComparison = 4;

struct ValueComparison {
  // `subject` is null for the item itself.
  List* arguments(Node* subject) const;

  Node* value;  // a column or a call, without the casts around it
  Oid type;
  int32 modifier;
  const char* operation;
  Node* operand;  // the same for all rows
};

std::optional<ValueComparison> as_value_comparison(Node* clause);

// The arguments for those of `clauses`, which are expressions, that test the rows of the call in
// FROM that is relation `relid`.
List* comparisons_of_rows(const PlannerInfo* root, Index relid, const List* clauses);

// Null if there are no arguments, or the extension in that schema lacks the function.
Node* call_comparisons(Oid schema, List* arguments);

}  // namespace xmlrox::pg::plan
