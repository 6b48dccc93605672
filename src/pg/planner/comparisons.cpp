#include "pg/planner/comparisons.hpp"

#include "pg/call/comparison_filters.hpp"
#include "pg/compat.hpp"
#include "pg/planner/estimates.hpp"
#include "pg/planner/recognition.hpp"
#include "pg/reader/fields.hpp"
#include "pg/scan/constant_query.hpp"

extern "C" {
#include "access/transam.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg::plan {
namespace {

using Reading = pathindex::ValueFilter::Reading;

struct Operation {
  const char* name;
  const char* mirrored;  // null if its operands can't change places
};

constexpr auto kFilterOperations = std::to_array<Operation>({{"=", "="},
                                                             {"<", ">"},
                                                             {"<=", ">="},
                                                             {">", "<"},
                                                             {">=", "<="},
                                                             {"~~", nullptr},
                                                             {"^@", nullptr}});

struct WrittenComparison {
  const char* name = "";
  Oid collation = InvalidOid;
  List* args = NIL;
};

WrittenComparison as_written(Node* clause) {
  const auto name_of = [](Oid operation) {
    return operation < FirstGenbkiObjectId ? get_opname(operation) : "";
  };
  if (const auto* plain = node_if<OpExpr>(T_OpExpr, clause)) {
    return {name_of(plain->opno), plain->inputcollid, plain->args};
  }
  if (const auto* list = node_if<ScalarArrayOpExpr>(T_ScalarArrayOpExpr, clause);
      list != nullptr && list->useOr) {
    return {name_of(list->opno), list->inputcollid, list->args};
  }
  const auto* call = node_if<FuncExpr>(T_FuncExpr, clause);
  return call != nullptr && call->funcid == F_STARTS_WITH
             ? WrittenComparison{"^@", call->inputcollid, call->args}
             : WrittenComparison{};
}

bool is_same_for_all_rows(Node* expression) {
  return !contain_var_clause(expression) && !contain_volatile_functions(expression) &&
         !contain_subplans(expression);
}

// The filters allow for the change of day between a date and a timestamp.
bool keeps_value(const FuncExpr& cast) {
  if (cast.funcid >= FirstGenbkiObjectId || list_length(cast.args) != 1 ||
      !is_any_of(cast.funcformat, COERCE_EXPLICIT_CAST, COERCE_IMPLICIT_CAST)) {
    return false;
  }
  const Oid from = exprType(static_cast<Node*>(linitial(cast.args)));
  const Oid to = cast.funcresulttype;
  if (reading_of(from) != reading_of(to) || !reading_of(to) || reading_of(to) == Reading::Text) {
    return false;
  }
  return reading_of(to) == Reading::Date || to == FLOAT8OID ||
         (is_any_of(from, INT2OID, INT4OID, INT8OID) && to != FLOAT4OID);
}

Node* without_faithful_casts(Node* expression) {
  for (;;) {
    const auto* cast = node_if<FuncExpr>(T_FuncExpr, expression);
    if (const auto* relabel = node_if<RelabelType>(T_RelabelType, expression)) {
      expression = as_node(relabel->arg);
    } else if (cast != nullptr && keeps_value(*cast)) {
      expression = static_cast<Node*>(linitial(cast->args));
    } else {
      return expression;
    }
  }
}

// Sets all but the operation and the operand.
ValueComparison read_compared_value(Node* side) {
  Node* value = without_faithful_casts(side);
  const std::optional<Signature> call = recognise_scalar_call(value);
  const bool has_sample = call && call->kind == CallKind::ValueAs;
  int32 modifier =
      exprTypmod(has_sample ? static_cast<Node*>(lthird(castNode(FuncExpr, value)->args)) : value);
  const Oid type = getBaseTypeAndTypmod(exprType(value), &modifier);
  if (const auto* parsed = node_if<CoerceViaIO>(T_CoerceViaIO, value);
      parsed != nullptr && reading_of(exprType(as_node(parsed->arg))) == Reading::Text &&
      reading_of(type) != Reading::Text) {
    Node* text = without_faithful_casts(as_node(parsed->arg));
    value = reading_of(exprType(text)) == Reading::Text ? text : value;
  }
  return {value, exprType(side) == BPCHAROID ? BPCHAROID : type, modifier, nullptr, nullptr};
}

// The index orders texts by their bytes. Types with a length drop or add spaces at the end.
bool compares_bytes(const ValueComparison& comparison, Oid collation) {
  const std::string_view operation = comparison.operation;
  if (!OidIsValid(collation) || !get_collation_isdeterministic(collation)) {
    return false;
  }
  if (comparison.type == BPCHAROID || comparison.modifier >= 0) {
    return operation == "=";
  }
  return operation == "=" || operation == "~~" || operation == "^@" || orders_by_bytes(collation);
}

Node* text_constant(const char* text) {
  return as_node(
      makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1, CStringGetTextDatum(text), false, false));
}

Node* argument_at(const FuncExpr& call, int position) {
  return static_cast<Node*>(list_nth(call.args, position));
}

// Null unless the paths are constants.
Node* subject_of_column(const RangeTblFunction& function, Signature signature, int column) {
  const List* arguments = reinterpret_cast<const FuncExpr*>(function.funcexpr)->args;
  const std::optional<PallocArray<Datum>> paths = constant_columns(signature, arguments);
  if (!paths || column >= function.funccolcount ||
      (paths->size() != 0 && static_cast<int>(paths->size()) != function.funccolcount)) {
    return nullptr;
  }
  if (paths->size() != 0) {
    return as_node(
        makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1, (*paths)[column], false, false));
  }
  const Datum name = DirectFunctionCall1(
      namein, CStringGetDatum(static_cast<String*>(list_nth(function.funccolnames, column))->sval));
  return as_node(makeConst(NAMEOID, -1, C_COLLATION_OID, NAMEDATALEN, name, false, false));
}

// What a compared value is, relative to a row of the call. Null if it is something else.
Node* subject_in_row(const RangeTblFunction& function, Signature signature, Index relid,
                     Node* value) {
  const auto column_of = [&](Node* expression) {
    const Var* column = as_column(expression);
    return column != nullptr && column->varno == static_cast<int>(relid) ? column->varattno - 1
                                                                         : -1;
  };
  if (const int column = column_of(value); column >= 0) {
    if (signature.is_table()) {
      return subject_of_column(function, signature, column);
    }
    return field_of(signature.kind, column) == Field::Value ? text_constant(".") : nullptr;
  }
  const std::optional<Signature> inner = recognise_scalar_call(value);
  if (!inner || inner->kind == CallKind::Exists || !signature.reads_collection()) {
    return nullptr;
  }
  const auto& call = *reinterpret_cast<const FuncExpr*>(value);
  const int source = column_of(argument_at(call, 0));
  Node* path = argument_at(call, inner->text_position());
  const bool is_on_row = source >= 0 && field_of(signature.kind, source) == Field::Node &&
                         is_same_for_all_rows(path) &&
                         equal(argument_at(call, inner->namespaces_position()),
                               argument_at(*reinterpret_cast<const FuncExpr*>(function.funcexpr),
                                           signature.namespaces_position()));
  return is_on_row ? path : nullptr;
}

}  // namespace

List* ValueComparison::arguments(Node* subject) const {
  List* four = lappend(NIL, subject != nullptr ? subject : text_constant("."));
  return lappend(lappend(lappend(four, text_constant(operation)), operand),
                 makeNullConst(type, modifier, get_typcollation(type)));
}

std::optional<ValueComparison> as_value_comparison(Node* clause) {
  const WrittenComparison written = as_written(clause);
  const auto* operation =
      std::ranges::find(kFilterOperations, std::string_view(written.name), &Operation::name);
  if (operation == kFilterOperations.end() || list_length(written.args) != 2) {
    return std::nullopt;
  }
  const int side = is_same_for_all_rows(static_cast<Node*>(lsecond(written.args))) ? 0 : 1;
  ValueComparison comparison =
      read_compared_value(static_cast<Node*>(list_nth(written.args, side)));
  comparison.operation = side == 0 ? operation->name : operation->mirrored;
  comparison.operand = static_cast<Node*>(list_nth(written.args, 1 - side));
  const Oid operand_type = exprType(comparison.operand);
  const bool is_list = IsA(clause, ScalarArrayOpExpr);
  const std::optional<Reading> reading = reading_of(comparison.type);
  if (comparison.operation == nullptr || (is_list && side != 0) ||
      !is_same_for_all_rows(comparison.operand) || !reading ||
      reading != reading_of(is_list ? get_element_type(operand_type) : operand_type) ||
      (reading == Reading::Text && !compares_bytes(comparison, written.collation))) {
    return std::nullopt;
  }
  return comparison;
}

List* comparisons_of_rows(const PlannerInfo* root, Index relid, const List* clauses) {
  const RangeTblEntry* entry = root->simple_rte_array[relid];
  const std::optional<Signature> signature = signature_of_entry(entry);
  List* arguments = NIL;
  for (Node* clause :
       ListOf<Node>(signature && signature->kind != CallKind::Nodes ? clauses : NIL)) {
    if (const std::optional<ValueComparison> comparison = as_value_comparison(clause)) {
      if (Node* subject = subject_in_row(*linitial_node(RangeTblFunction, entry->functions),
                                         signature.value(), relid, comparison->value)) {
        arguments = list_concat(arguments, comparison->arguments(subject));
      }
    }
  }
  return arguments;
}

Node* call_comparisons(Oid schema, List* arguments) {
  const Oid function = arguments == NIL
                           ? InvalidOid
                           : find_callable(schema, "comparisons", std::array<Oid, 1>{ANYOID});
  if (!OidIsValid(function)) {
    return nullptr;
  }
  arguments =
      list_truncate(arguments, FUNC_MAX_ARGS / kArgumentsOfComparison * kArgumentsOfComparison);
  return as_node(
      makeFuncExpr(function, BYTEAOID, arguments, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
}

}  // namespace xmlrox::pg::plan
