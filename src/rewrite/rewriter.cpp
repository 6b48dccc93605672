#include "rewrite/rewriter.hpp"

#include <algorithm>
#include <array>

#include "base/host.hpp"

namespace xmlrox {
namespace {

// In visits of an expression: ample for a query that a person wrote, and linear for any other.
constexpr std::size_t kFreeRewritingWork = 200'000;
constexpr std::size_t kRewritingWorkForEachExpr = 20;

using KindSet = std::uint64_t;

template <typename... Kinds>
constexpr KindSet kinds(Kinds... kind) {
  return ((KindSet{1} << static_cast<unsigned>(kind)) | ... | 0);
}

struct Rule {
  std::string_view name;
  KindSet applies_to;
  RuleBody* body;
};

// Of those that apply to an expression, the first is taken.
constexpr auto kRules = [] {
  using enum ExprKind;
  using namespace rules;
  return std::to_array<Rule>({
      {kEarlyConditions, kinds(), nullptr},
      {"flatten", kinds(And, Or, Union, Comma), flatten},
      {"nested_path", kinds(Path), nested_path},
      {"descendant_step", kinds(Path), descendant_step},
      {"filter_to_step", kinds(Filter), filter_to_step},
      {"split_predicate", kinds(Step, Filter), split_predicate},
      {"simple_position", kinds(Step, Filter, BuiltinCall), simple_position},
      {"existence_test", kinds(BuiltinCall, GeneralCompare, ValueCompare, Union), existence_test},
      {"predicate_to_step", kinds(Path), predicate_to_step},
      {"union_step", kinds(Union), union_step},
      {"distribute_union", kinds(Path, Filter), distribute_union},
      {"boolean_constant", kinds(And, Or, If, GeneralCompare, ValueCompare), boolean_constant},
      {"or_to_list", kinds(Or), or_to_list},
      {"quantifier_to_flwor", kinds(Some, Every), quantifier_to_flwor},
      {"explicit_context", kinds(BuiltinCall), explicit_context},
      {"operand_order", kinds(GeneralCompare, ValueCompare), operand_order},
      {"general_comparison", kinds(ValueCompare), general_comparison},
      {"redundant_conversion",
       kinds(GeneralCompare, ValueCompare, Arithmetic, Cast, Concat, BuiltinCall),
       redundant_conversion},
      {"comparison_to_predicate", kinds(GeneralCompare), comparison_to_predicate},
      {"inline_global", kinds(Global), inline_global},
      {"inline_function", kinds(UserCall), inline_function},
      {"merge_flwor", kinds(Flwor), merge_flwor},
      {"inline_let", kinds(Flwor), inline_let},
      {"counted_let", kinds(Flwor), counted_let},
      {"let_into_where", kinds(Flwor), let_into_where},
      {"map_to_for", kinds(SimpleMap, Path), map_to_for},
      {"if_to_where", kinds(Flwor), if_to_where},
      {"where_to_predicate", kinds(Flwor), where_to_predicate},
      {"for_to_path", kinds(Flwor), for_to_path},
      {kHoistInvariants, kinds(), nullptr},
      {kPerValue, kinds(), nullptr},
      {kPerPath, kinds(), nullptr},
      {kSemiJoin, kinds(), nullptr},
      {kValueJoin, kinds(), nullptr},
      {kGraphJoin, kinds(), nullptr},
  });
}();

Place place_of_child(const Expr& expr, std::size_t child, const Place& place) {
  using enum ExprKind;
  const bool is_last = child + 1 == expr.children.size();
  Place inner = {FactFinder::focus_of(expr, child, place.focus)};
  inner.is_test =
      expr.kind == And || expr.kind == Or || expr.kind == WhereClause || expr.kind == Step ||
      (expr.kind == Filter && child > 0) || (expr.kind == If && child == 0) ||
      ((expr.kind == Some || expr.kind == Every) && is_last) || expr.calls({Fn::Not, Fn::Boolean});
  inner.stops_early = inner.is_test || expr.calls({Fn::Exists, Fn::Empty}) ||
                      (expr.kind == WindowClause && child > 0) ||
                      (expr.kind == Flwor && is_last && place.stops_early);
  return inner;
}

}  // namespace

std::span<const std::string_view> rule_names() {
  static const auto names = [] {
    std::array<std::string_view, kRules.size()> all;
    std::ranges::transform(kRules, all.begin(), &Rule::name);
    return all;
  }();
  return names;
}

RuleSet rule_named(std::string_view name) {
  const auto* rule = std::ranges::find(kRules, name, &Rule::name);
  return rule == kRules.end() ? 0 : RuleSet{1} << (rule - kRules.begin());
}

NormalForm normal_form(std::string_view text, const CompileOptions& options,
                       const FunctionLibrary& library, RuleSet disabled) {
  NormalForm form = {parse_module(text, options, library), disabled};
  Module& module = *form.module;
  const auto has = [&](auto holds) { return std::ranges::any_of(module.exprs, holds); };
  const bool catches_errors = has([](const auto& expr) { return expr->kind == ExprKind::Try; });
  // A second run comes too late for an error that is caught, and would repeat the messages.
  if (catches_errors || has([](const auto& expr) { return expr->facts.traces; })) {
    form.disabled |= rule_named(kEarlyConditions);
  }
  Rewriter::Progress progress = {
      form, catches_errors, kFreeRewritingWork + kRewritingWorkForEachExpr * module.exprs.size()};
  for_each_body(module, [&](Body& body, Function* function) {
    progress.function = function;
    Rewriter(progress, body).run();
  });
  if (form.applied != 0) {
    derive_facts(module);
  }
  if (form.allows(kHoistInvariants)) {
    assign_memos(module);
  }
  return form;
}

void Rewriter::run() {
  body_.expr = rewrite(body_.expr, {facts_.outermost_focus()});
}

bool Rewriter::may_test_early(const Expr& condition) {
  if (!condition.facts.may_fail) {
    return true;
  }
  const bool is_allowed = progress_.form.allows(kEarlyConditions);
  progress_.form.may_fail_early |= is_allowed;
  return is_allowed;
}

const Expr* Rewriter::rewrite(const Expr* expr, const Place& place) {
  check_stack();
  for (const Expr* next = expr; next != nullptr;) {
    check_interrupts();
    expr = next;
    Expr& own = edit(*expr);
    for (std::size_t index = 0; index < own.children.size(); ++index) {
      own.children[index] = rewrite(own.children[index], place_of_child(own, index, place));
    }
    if (own.kind == ExprKind::InlineFunction) {
      Rewriter(progress_, edit<InlineFunctionExpr>(own).function.body).run();
    }
    facts_.derive(own, place.focus);
    spend(1 + own.facts.free_variables.size() / 8);
    next = has_work_left() ? apply_a_rule(own, place) : nullptr;
  }
  return expr;
}

const Expr* Rewriter::apply_a_rule(Expr& expr, const Place& place) {
  RuleSet bit = 1;
  for (const Rule& rule : kRules) {
    if ((rule.applies_to & kinds(expr.kind)) != 0 && (progress_.form.disabled & bit) == 0) {
      if (const Expr* result = rule.body(*this, expr, place)) {
        progress_.form.applied |= bit;
        return result;
      }
    }
    bit <<= 1U;
  }
  return nullptr;
}

}  // namespace xmlrox
