// The path_ops and doc_ops columns of a table's indexes, and conditions on them. These may raise
// server errors.
#pragma once

#include "pathindex/path_analysis.hpp"
#include "pg/call/signature.hpp"
#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

inline constexpr int kMayMatchStrategy = 1;

struct PathColumn {
  IndexOptInfo* index;
  int position;  // from zero

  // False for a partial index that may lack rows which the query wants.
  bool has_all_rows() const { return index->indpred == nullptr || index->predOK; }

  Oid type() const { return index->opcintype[position]; }
  const bytea* options() const {
    return index->opclassoptions == nullptr ? nullptr : index->opclassoptions[position];
  }
};

bool is_path_column(const PathColumn& column);

// Those that index the expression `document`; all of the table's if it is null. None for a
// relation that does not itself store its rows, such as the parent of partitions.
PallocArray<PathColumn> path_columns(const PlannerInfo* root, const RelOptInfo* rel,
                                     Node* document);

// The extension's objects are found from the index, so that no search path is involved.
Oid extension_schema(const PathColumn& column);
Oid question_type(Oid schema);
Oid may_match_operator(const PathColumn& column);
Oid core_exists_function(const PathColumn& column, int argument_count);

// The expressions in a call. Core's namespaces are a text array, or null, and it has no variables.
struct PathCall {
  pathindex::Asker asker;
  Node* document;
  Node* path;
  Node* namespaces;
  Node* variables;
  Language language = Language::XPath1;
  List* comparisons = NIL;  // that an item must pass; see planner/comparisons.hpp
};

// Of any of the extension's calls on a value.
PathCall path_call(Signature signature, const List* arguments);

// Of xmlrox.exists, or of PostgreSQL's xpath_exists or XMLEXISTS.
PathCall exists_call(const List* arguments);
bool is_core_exists(Oid function);

// An xmlrox.path_question, which is a constant if the arguments are.
Node* question_of(PlannerInfo* root, Oid schema, const PathCall& call);

// `document @? question`
Expr* may_match_clause(const PathColumn& column, Node* document, Node* question);

// True when the table, or one that it is a partition of, is read under row security.
bool has_row_security(const PlannerInfo* root, const RelOptInfo* rel);

// Null unless the relation is a partition, an inheritance child or an arm of UNION ALL.
inline AppendRelInfo* link_to_parent(const PlannerInfo* root, Index relid) {
  return root->append_rel_array == nullptr ? nullptr : root->append_rel_array[relid];
}

}  // namespace xmlrox::pg::plan
