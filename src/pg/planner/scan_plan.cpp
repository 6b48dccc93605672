#include "pg/planner/scan_plan.hpp"

#include "pg/planner/draft.hpp"
#include "pg/scan/executor.hpp"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg::plan {
namespace {

// The server orders the quals of a base relation by cost and by security level.
List* in_server_order(List* quals, const List* clauses) {
  List* ordered = NIL;
  for (RestrictInfo* clause : ListOf<RestrictInfo>(clauses)) {
    if (list_member_ptr(quals, clause->clause)) {
      ordered = lappend(ordered, clause->clause);
    }
  }
  return list_concat(ordered, list_difference_ptr(quals, ordered));
}

class ProgramWriter {
 public:
  explicit ProgramWriter(const ScanDraft& draft) : draft_(draft), mode_(draft.mode) {
    for (const DraftCall& call : draft.calls) {
      add_member(call);
    }
    for (int i = 0; i < list_length(draft.tests); ++i) {
      functions_.push_back(list_nth_oid(draft.tests, i));
    }
    // The outputs come first: a scan tuple that matches them needs no projection.
    add_columns(draft.outputs, &ScanColumn::is_output);
    add_columns(draft.quals, &ScanColumn::feeds_qual);
    mode_.operands = list_length(expressions_);
    mode_.join_qual = add_qual(draft.calls.size() > 1 && !mode_.counts ? draft.quals : NIL);
    for (std::size_t i = 0; i < draft.calls.size(); ++i) {
      add_columns(draft.calls[i].quals, &ScanColumn::feeds_member_qual);
      members_[i].qual = add_qual(draft.calls[i].quals);
    }
  }

  void write(CustomScan& scan, const List* clauses) const {
    scan.scan.plan.qual = mode_.join_qual == kNone ? in_server_order(draft_.quals, clauses) : NIL;
    scan.custom_exprs = expressions_;
    scan.custom_scan_tlist = scan_list_;
    scan.custom_private =
        encode_program({mode_, members_, draft_.conditions, columns_, types_, functions_});
  }

 private:
  void add_member(const DraftCall& call) {
    ScanMember member{};
    member.signature = call.signature;
    member.context = call.context;
    member.first_argument = list_length(expressions_);
    expressions_ = list_concat(expressions_, call.expression->args);
    if (call.context != kNone) {  // the join supplies this argument
      lfirst(list_nth_cell(expressions_, member.first_argument)) = makeBoolConst(true, false);
    }
    for (std::size_t i = 0; i < kFilterFields.size(); ++i) {
      member.filters.at(i) = call.filters.at(i) == nullptr ? kNone : list_length(expressions_);
      if (call.filters.at(i) != nullptr) {
        expressions_ = lappend(expressions_, call.filters.at(i));
        member.filter_is_array.at(i) = type_is_array_domain(exprType(as_node(call.filters.at(i))));
      }
    }
    member.comparisons = call.comparisons == nullptr ? kNone : list_length(expressions_);
    expressions_ =
        call.comparisons == nullptr ? expressions_ : lappend(expressions_, call.comparisons);
    strlcpy(member.label.data(), unused_label(call.entry->eref->aliasname), member.label.size());
    members_.push_back(member);
    functions_.push_back(call.expression->funcid);
    for (int i = 0; i < list_length(call.function->funccoltypes); ++i) {
      ColumnType type = {list_nth_oid(call.function->funccoltypes, i),
                         list_nth_int(call.function->funccoltypmods, i),
                         {}};
      namestrcpy(&type.name, static_cast<String*>(list_nth(call.function->funccolnames, i))->sval);
      types_.push_back(type);
    }
  }

  int add_qual(List* conjuncts) {
    if (conjuncts == NIL) {
      return kNone;
    }
    expressions_ = lappend(expressions_, make_ands_explicit(conjuncts));
    return list_length(expressions_) - 1;
  }

  // Calls that come from views and subqueries can have the same alias.
  const char* unused_label(const char* alias) const {
    const char* label = alias;
    const auto has_label = [&](const ScanMember& member) {
      return strcmp(member.label.data(), label) == 0;
    };
    for (int suffix = 1; std::ranges::any_of(members_, has_label); ++suffix) {
      label = psprintf("%s_%d", alias, suffix);
    }
    return strlen(label) < NAMEDATALEN ? label : alias;
  }

  void add_columns(List* expressions, bool ScanColumn::*use) {
    const List* needed =
        pull_var_clause(as_node(expressions), PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS |
                                                  PVC_RECURSE_PLACEHOLDERS);
    for (Expr* expression : ListOf<Expr>(needed)) {
      if (const TargetEntry* known = tlist_member(expression, scan_list_)) {
        columns_[known->resno - 1].*use = true;
      } else if (std::optional<ScanColumn> column = source_of(expression)) {
        (*column).*use = true;
        columns_.push_back(*column);
        scan_list_ = lappend(
            scan_list_, makeTargetEntry(static_cast<Expr*>(copyObjectImpl(expression)),
                                        static_cast<AttrNumber>(columns_.size()), nullptr, false));
      }
    }
  }

  // Nothing for a column of an outer relation, which arrives as a parameter.
  std::optional<ScanColumn> source_of(Expr* expression) const {
    const Var* column = node_if<Var>(T_Var, expression);
    if (column == nullptr) {
      return ScanColumn{kNone, ScanColumn::kRowCount, false, false, false};
    }
    const int member = draft_.member_of(*column);
    if (member == kNone) {
      return std::nullopt;
    }
    const bool is_ordinality = column->varattno > draft_.calls[member].function->funccolcount;
    return ScanColumn{member, is_ordinality ? ScanColumn::kRowCount : column->varattno - 1, false,
                      false, false};
  }

  const ScanDraft& draft_;
  ScanMode mode_;
  List* expressions_ = NIL;
  List* scan_list_ = NIL;
  PallocArray<ScanMember> members_;
  PallocArray<ScanColumn> columns_;
  PallocArray<ColumnType> types_;
  PallocArray<Oid> functions_;
};

}  // namespace

Plan* plan_draft_path(PlannerInfo* /*root*/, RelOptInfo* /*rel*/, CustomPath* path,
                      List* target_list, List* clauses, List* /*subplans*/) {
  const ScanDraft& draft = *draft_of(&path->path);
  CustomScan* scan = makeNode(CustomScan);
  scan->scan.plan.targetlist = target_list;
  scan->flags = path->flags;
  scan->methods = &scan_methods(draft.calls.size());
  ProgramWriter(draft).write(*scan, clauses);
  return &scan->scan.plan;
}

}  // namespace xmlrox::pg::plan
