// A custom scan while it is still a path.
#pragma once

#include <array>
#include <optional>

#include "pg/scan/program.hpp"

namespace xmlrox::pg::plan {

struct DraftCall {
  std::optional<Field> field(const Var& column) const {
    return field_of(signature.kind, column.varattno - 1);
  }

  RelOptInfo* rel;
  RangeTblEntry* entry;
  RangeTblFunction* function;
  FuncExpr* expression;
  Signature signature;
  bool yields_stored_nodes;  // for certain, so the value index finds its rows and it can be joined
  int context;               // the call whose node is its source, or kNone
  std::array<Expr*, kFilterFields.size()> filters;  // a value or an array for each field, or null
  Node* comparisons;  // a call of xmlrox.comparisons for some of the scan's quals, or null
  List* quals;        // other expressions that its nodes must pass before they are joined
};

struct ScanDraft {
  // The place in `calls` of the one that a column belongs to, or kNone.
  int member_of(const Var& column) const;

  // True when any call has this filter.
  bool has_filter(Field field) const;

  NodeTag tag;  // T_Invalid, for code that prints paths
  ScanMode mode;
  PallocArray<DraftCall> calls;
  PallocArray<JoinCondition> conditions;
  Relids relids;
  List* tests;      // the OIDs of the functions that its filters and conditions replace
  List* quals;      // expressions that its rows must pass
  List* outputs;    // expressions whose columns, or count(*), it must supply
  Path* undivided;  // the serial path, if this one is parallel
};

// With copies of the calls, so that their filters can differ.
ScanDraft* copy_draft(const ScanDraft& draft);

// Makes each of `clauses`, which are RestrictInfos, a filter or a qual. Returns the number of new
// filters.
int apply_clauses(PlannerInfo* root, ScanDraft& draft, const List* clauses);

// Whether a reader of this call can filter on the column.
bool can_filter(const ScanDraft& draft, const DraftCall& call, const Var& column);

// Without rows and costs.
CustomPath* make_draft_path(RelOptInfo* rel, ScanDraft* draft, ParamPathInfo* parameters);

// Null unless the path is one of these.
const ScanDraft* draft_of(Path* path);

// Whether the rest of the query may stop reading `path` early.
bool may_stop_early(const PlannerInfo* root, const Path& path);

}  // namespace xmlrox::pg::plan
