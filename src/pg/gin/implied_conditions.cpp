#include "pg/gin/implied_conditions.hpp"

#include "pg/gin/candidate_uris.hpp"
#include "pg/gin/lateral_calls.hpp"
#include "pg/gin/selectivity.hpp"
#include "pg/planner/comparisons.hpp"
#include "pg/planner/recognition.hpp"

extern "C" {
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"

Datum xmlrox_doc_to_xml(PG_FUNCTION_ARGS);
}

namespace xmlrox::pg::plan {
namespace {

// Without the index a condition costs one more parse, which is wasted on the rows that pass.
constexpr double kMaxImpliedShare = 0.5;

struct Implied {
  Expr* clause = nullptr;
  bool is_new = true;  // the planner does not find it through a support function
};

class Implications {
 public:
  Implications(PlannerInfo* root, RelOptInfo* rel)
      : root_(root), rel_(rel), is_secured_(has_row_security(root, rel)) {}

  Expr* of_call(PathCall call) {
    if (const FuncExpr* cast = as_call_of(xmlrox_doc_to_xml, call.document)) {
      call.document = static_cast<Node*>(linitial(cast->args));
    }
    if (!is_same_for_whole_scan(call)) {
      return nullptr;
    }
    if (const std::optional<UriCondition> uris = uri_condition(root_, rel_, call)) {
      uri_conditions_.push_back(*uris);
      return uris->clause;
    }
    const PallocArray<PathColumn> columns = path_columns(root_, rel_, call.document);
    if (std::ranges::none_of(columns, &PathColumn::has_all_rows)) {
      return nullptr;
    }
    Node* question = question_of(root_, extension_schema(columns[0]), call);
    Expr* clause = may_match_clause(columns[0], call.document, question);
    const bool is_worth_it =
        least_selectivity(root_, call.document, question).value_or(1) <= kMaxImpliedShare;
    return is_worth_it && !(is_secured_ && contain_leaked_vars(as_node(clause))) ? clause : nullptr;
  }

  // `conjuncts` are expressions. The comparisons of one call go together, as the ends of a range.
  PallocArray<Implied> of_all(const List* conjuncts) {
    check_stack_depth();
    PallocArray<Implied> implied;
    PallocArray<ComparedCall> compared;
    for (Node* conjunct : ListOf<Node>(conjuncts)) {
      add_comparison(conjunct, compared);
      for (const PathCall& call : calls_in_subquery(root_, conjunct)) {
        add({of_call(call)}, implied);
      }
      add(is_orclause(conjunct) ? of_any(castNode(BoolExpr, conjunct)->args) : of_test(conjunct),
          implied);
    }
    for (const ComparedCall& own : compared) {
      add({of_call(own.call)}, implied);
    }
    return implied;
  }

  RestrictInfo* restriction(Expr* clause) const {
    RestrictInfo* restriction = make_simple_restrictinfo(root_, clause);
    restriction->security_level = root_->qual_security_level;
    restriction->leakproof = !contain_leaked_vars(as_node(clause));
    note_shares(as_node(restriction));
    return restriction;
  }

 private:
  struct ComparedCall {
    Node* expression;
    PathCall call;
  };

  static void add(Implied one, PallocArray<Implied>& all) {
    if (one.clause != nullptr) {
      all.push_back(one);
    }
  }

  static bool is_same_for_whole_scan(const PathCall& call) {
    return std::ranges::none_of(
        std::array{call.path, call.namespaces, call.variables, as_node(call.comparisons)},
        [](Node* part) {
          return contain_var_clause(part) || contain_volatile_functions(part) ||
                 contain_subplans(part);
        });
  }

  static void add_comparison(Node* conjunct, PallocArray<ComparedCall>& compared) {
    const auto* null_test = node_if<NullTest>(T_NullTest, conjunct);
    const std::optional<ValueComparison> comparison = as_value_comparison(conjunct);
    Node* value = comparison ? comparison->value : nullptr;
    if (null_test != nullptr && null_test->nulltesttype == IS_NOT_NULL &&
        !type_is_array(exprType(as_node(null_test->arg)))) {
      value = as_node(null_test->arg);
    }
    const std::optional<Signature> signature = recognise_scalar_call(value);
    if (!signature || signature->kind == CallKind::Exists || !signature->reads_value()) {
      return;
    }
    auto* same = std::ranges::find_if(
        compared, [&](const ComparedCall& other) { return equal(other.expression, value); });
    if (same == compared.end()) {
      compared.push_back({value, path_call(*signature, castNode(FuncExpr, value)->args)});
      same = compared.end() - 1;
    }
    if (comparison) {
      same->call.comparisons = list_concat(same->call.comparisons, comparison->arguments(nullptr));
    }
  }

  Implied of_test(Node* test) {
    const std::optional<Signature> signature = recognise_scalar_call(test);
    const auto* function = node_if<FuncExpr>(T_FuncExpr, test);
    const bool is_own =
        signature && signature->kind == CallKind::Exists && signature->reads_value();
    if (function == nullptr || (!is_own && !is_core_exists(function->funcid))) {
      return {};
    }
    const PathCall call = exists_call(function->args);
    const bool is_new = is_secured_ || path_columns(root_, rel_, call.document).size() == 0;
    return {is_new || depth_ > 0 ? of_call(call) : nullptr, is_new};
  }

  // An arm that implies nothing stays as it is, for another index.
  Implied of_any(const List* arms) {
    List* choices = NIL;
    bool is_new = false;
    ++depth_;
    for (Expr* arm : ListOf<Expr>(arms)) {
      List* parts = NIL;
      for (const Implied& part : of_all(make_ands_implicit(arm))) {
        parts = lappend(parts, part.clause);
        is_new |= part.is_new;
      }
      Expr* choice = parts == NIL ? arm : make_ands_explicit(parts);
      choices = is_orclause(choice) ? list_concat(choices, castNode(BoolExpr, choice)->args)
                                    : lappend(choices, choice);
    }
    --depth_;
    Expr* clause = make_orclause(choices);
    const bool is_safe = !contain_volatile_functions(as_node(clause)) &&
                         !(is_secured_ && contain_leaked_vars(as_node(clause)));
    return {is_safe && (is_new || depth_ > 0) ? clause : nullptr, is_new};
  }

  // The planner would otherwise run the search for the uris to count them.
  void note_shares(Node* node) const {
    check_stack_depth();
    if (auto* restriction = node_if<RestrictInfo>(T_RestrictInfo, node)) {
      const auto* own =
          std::ranges::find(uri_conditions_, restriction->clause, &UriCondition::clause);
      restriction->norm_selec = own != uri_conditions_.end() ? own->share : restriction->norm_selec;
      note_shares(as_node(restriction->orclause));
    } else if (const auto* connective = node_if<BoolExpr>(T_BoolExpr, node)) {
      for (Node* part : ListOf<Node>(connective->args)) {
        note_shares(part);
      }
    }
  }

  PlannerInfo* root_;
  RelOptInfo* rel_;
  bool is_secured_;
  int depth_ = 0;  // under OR
  PallocArray<UriCondition> uri_conditions_;
};

}  // namespace

ImpliedConditions implied_conditions(PlannerInfo* root, RelOptInfo* rel) {
  Implications implications(root, rel);
  ImpliedConditions conditions;
  for (const PathCall& call : joined_calls(root, rel)) {
    if (Expr* clause = implications.of_call(call)) {
      List*& list = IsA(clause, OpExpr) ? conditions.of_joins : conditions.for_index;
      list = lappend(list, implications.restriction(clause));
    }
  }
  for (const Implied& implied :
       implications.of_all(extract_actual_clauses(rel->baserestrictinfo, false))) {
    conditions.for_index = lappend(conditions.for_index, implications.restriction(implied.clause));
  }
  return conditions;
}

}  // namespace xmlrox::pg::plan
