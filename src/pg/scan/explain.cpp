// What EXPLAIN shows of a custom scan: its SQL side here, then the engine's notes.
#include "pg/scan/explain.hpp"

#include "pg/compat.hpp"
#include "pg/guard.hpp"
#include "pg/parallel/parallel_scan.hpp"
#include "pg/planner/comparisons.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/scan/explain_notes.hpp"
#include "pg/scan/explain_order.hpp"
#include "pg/settings.hpp"
#include "pg/text.hpp"

extern "C" {
#include "utils/builtins.h"
#include "utils/ruleutils.h"
}

namespace xmlrox::pg::plan {
namespace {

const char* function_name(CallKind kind) {
  switch (kind) {
    case CallKind::XPath:
      return "xpath";
    case CallKind::XQuery:
      return "xquery";
    case CallKind::Rows:
      return "rows";
    case CallKind::TryRows:
      return "try_rows";
    default:
      return "nodes";
  }
}

char* describe_condition(JoinCondition::Kind kind, const char* left, const char* right) {
  switch (kind) {
    case JoinCondition::Kind::SameValue:
      return psprintf("%s.value = %s.value", left, right);
    case JoinCondition::Kind::SameNode:
      return psprintf("%s.node = %s.node", left, right);
    case JoinCondition::Kind::IsAncestor:
      return psprintf("is_ancestor(%s.node, %s.node)", left, right);
    case JoinCondition::Kind::IsParent:
      return psprintf("is_parent(%s.node, %s.node)", left, right);
  }
  pg_unreachable();
}

struct ExplainedScan {
  const char* label(std::size_t member) const {
    return quote_identifier(program.members[member].label.data());
  }
  char* expression(int position) const { return deparse(list_nth(expressions, position)); }
  char* deparse(void* node) const {
    return deparse_expression(static_cast<Node*>(node), context, true, false);
  }

  ScanProgram program;
  List* expressions;
  List* context;
};

char* describe_call(const ExplainedScan& scan, std::size_t index) {
  const ScanMember& member = scan.program.members[index];
  List* arguments = NIL;
  for (int i = 0; i < member.signature.argument_count(); ++i) {
    arguments = lappend(arguments, i == 0 && member.context != kNone
                                       ? psprintf("%s.node", scan.label(member.context))
                                       : scan.expression(member.first_argument + i));
  }
  while (is_any_of(std::string_view(static_cast<char*>(llast(arguments))), "'{}'::jsonb",
                   "'{}'::text[]")) {
    arguments = list_delete_last(arguments);
  }
  StringInfo text = makeStringInfo();
  appendStringInfoString(text, function_name(member.signature.kind));
  const char* separator = "(";
  for (const char* argument : ListOf<char>(arguments)) {
    appendStringInfo(text, "%s%s", std::exchange(separator, ", "), argument);
  }
  appendStringInfo(text, ") %s", scan.label(index));
  return text->data;
}

void explain_calls(const ExplainedScan& scan, ExplainState* output) {
  List* calls = NIL;
  for (std::size_t i = 0; i < scan.program.members.size(); ++i) {
    calls = lappend(calls, describe_call(scan, i));
  }
  if (output->format != EXPLAIN_FORMAT_TEXT) {
    ExplainPropertyList("Calls", calls, output);
    return;
  }
  for (const char* call : ListOf<char>(calls)) {
    ExplainPropertyText("Call", call, output);
  }
}

List* describe_conditions(const ExplainedScan& scan) {
  List* texts = NIL;
  for (const JoinCondition& condition : scan.program.conditions) {
    texts = lappend(texts, describe_condition(condition.kind, scan.label(condition.left),
                                              scan.label(condition.right)));
  }
  return texts;
}

// As predicates on a member's rows.
List* describe_comparisons(const ExplainedScan& scan, std::size_t member) {
  const int position = scan.program.members[member].comparisons;
  const List* arguments =
      position == kNone ? NIL : list_nth_node(FuncExpr, scan.expressions, position)->args;
  const auto word = [&](int index) {
    const std::optional<Datum> constant = constant_argument(arguments, index);
    if (!constant) {
      return scan.deparse(list_nth(arguments, index));
    }
    return list_nth_node(Const, arguments, index)->constlen < 0 ? TextDatumGetCString(*constant)
                                                                : DatumGetCString(*constant);
  };
  List* texts = NIL;
  for (int first = 0; first < list_length(arguments); first += kArgumentsOfComparison) {
    texts = lappend(texts, psprintf("%s[%s %s %s]", scan.label(member), word(first),
                                    word(first + 1), scan.deparse(list_nth(arguments, first + 2))));
  }
  return texts;
}

List* describe_filters(const ExplainedScan& scan) {
  List* texts = NIL;
  for (std::size_t member = 0; member < scan.program.members.size(); ++member) {
    for (std::size_t i = 0; i < kFilterFields.size(); ++i) {
      if (const int operand = scan.program.members[member].filters[i]; operand != kNone) {
        texts = lappend(
            texts,
            psprintf(
                scan.program.members[member].filter_is_array[i] ? "%s.%s = ANY (%s)" : "%s.%s = %s",
                scan.label(member), column_name(kFilterFields.at(i)), scan.expression(operand)));
      }
    }
    texts = list_concat(texts, describe_comparisons(scan, member));
  }
  return scan.program.mode.counts ? lappend(texts, pstrdup("count(*)")) : texts;
}

void explain_list(const char* label, List* texts, ExplainState* output) {
  if (texts != NIL) {
    ExplainPropertyList(label, texts, output);
  }
}

void explain_quals(const ExplainedScan& scan, const Instrumentation* counts, ExplainState* output) {
  List* member_quals = NIL;
  for (const ScanMember& member : scan.program.members) {
    if (member.qual != kNone) {
      member_quals = lappend(member_quals, scan.expression(member.qual));
    }
  }
  explain_list("Call Filter", member_quals, output);
  if (scan.program.mode.join_qual == kNone) {
    return;
  }
  ExplainPropertyText("Join Filter", scan.expression(scan.program.mode.join_qual), output);
  if (output->analyze && counts != nullptr && counts->nloops > 0) {
    ExplainPropertyFloat("Rows Removed by Join Filter", nullptr,
                         counts->nfiltered1 / counts->nloops, 0, output);
  }
}

std::shared_ptr<const xmlrox::Query> member_query(const ExplainedScan& scan,
                                                  const ScanMember& member) {
  return constant_query(member.signature,
                        call_pg([&] { return arguments_of(member, scan.expressions); }),
                        Imports::Read);
}

std::optional<std::string> describe_operand(const ExplainedScan& scan, int position) {
  if (position == kNone) {
    return std::nullopt;
  }
  const std::optional<Datum> constant = constant_argument(scan.expressions, position);
  return std::string(constant ? comparable_text(*constant)
                              : to_utf8(call_pg([&] { return scan.expression(position); })));
}

// Reads no nodes, and statistics only with the privilege. A plan that was started reads nothing:
// auto_explain shows it at its end, which may be a CLOSE or a commit. There is no snapshot then,
// and an error would undo the user's work.
std::vector<PlanNote> notes_before_running(const ExplainedScan& scan, bool was_started) {
  JoinQuery join;
  join.conditions.assign(scan.program.conditions.begin(), scan.program.conditions.end());
  for (const ScanMember& member : scan.program.members) {
    JoinMember& joined = join.members.emplace_back();
    joined.label = to_utf8(member.label.data());
    joined.path = member_query(scan, member);
    joined.local_name_equals = describe_operand(scan, member.filter(Field::Name));
    if (member.context != kNone) {
      joined.context = member.context;
    }
  }
  std::vector<PlanNote> notes;
  if (scan.program.mode.is_join) {
    notes = describe_join(join);
  } else if (const auto& query = join.members.front().path) {
    notes = query->describe(current_settings());
  }
  if (!was_started) {
    add_planned_order(scan.program, scan.expressions, std::move(join), notes);
  }
  return notes;
}

}  // namespace

void explain_scan(const CustomScanState& node, ScanRun* run, List* ancestors,
                  ExplainState* output) {
  const auto& plan = *reinterpret_cast<const CustomScan*>(node.ss.ps.plan);
  const ExplainedScan scan = {
      decode_program(plan.custom_private), plan.custom_exprs,
      set_deparse_context_plan(output->deparse_cxt, const_cast<Plan*>(&plan.scan.plan), ancestors)};
  explain_calls(scan, output);
  explain_list("Join Cond", describe_conditions(scan), output);
  explain_list("Pushed Down", describe_filters(scan), output);
  explain_quals(scan, node.ss.ps.instrument, output);
  if (output->verbose && scan.program.mode.wants_first_rows) {
    ExplainPropertyBool("Fast Start", true, output);
  }
  call_cpp([&] {
    std::vector<PlanNote> notes;
    if (run != nullptr && output->analyze) {
      notes = run->explain();
    }
    notes = notes.empty() ? notes_before_running(scan, run != nullptr) : std::move(notes);
    if (plan.scan.plan.parallel_aware) {
      notes.insert(notes.begin(), describe_parallel_scan(node, *output));
    }
    explain_notes(notes, output);
  });
}

}  // namespace xmlrox::pg::plan
