// Rules for expressions that are true or false.
#include "rewrite/rewriter.hpp"
#include "syntax/shapes.hpp"
#include "xdm/ordering.hpp"

namespace xmlrox::rules {
namespace {

const Expr* truth_of(Rewriter& rewriter, const Expr* expr) {
  return rewriter.call(Fn::Boolean, *expr, {expr});
}

const Expr* negation_of(Rewriter& rewriter, const Expr* expr) {
  return rewriter.call(Fn::Not, *expr, {expr});
}

const Expr* existence_of(Rewriter& rewriter, const Expr* expr, bool is_wanted) {
  if (expr->facts.only_nodes) {
    return is_wanted ? truth_of(rewriter, expr) : negation_of(rewriter, expr);
  }
  return rewriter.is_xpath1() ? nullptr
                              : rewriter.call(is_wanted ? Fn::Exists : Fn::Empty, *expr, {expr});
}

// count(a) > 0 and the like.
const Expr* count_as_existence(Rewriter& rewriter, const CompareExpr& comparison) {
  const std::optional<double> bound = literal_number(comparison.child(1));
  if (!comparison.child(0).calls(Fn::Count) || !bound || (*bound != 0 && *bound != 1) ||
      comparison.facts.traces) {
    return nullptr;
  }
  const auto holds = [&](double count) { return satisfies(comparison.op, count <=> *bound); };
  const Expr& counted = comparison.child(0).child(0);
  return holds(1) == holds(2) && holds(0) != holds(1) ? existence_of(rewriter, &counted, holds(1))
                                                      : nullptr;
}

bool has_one_item_for_each_input(const Expr& expr) {
  return expr.kind == ExprKind::Flwor && expr.children.size() == 2 && is_plain_for(expr.child(0)) &&
         expr.last_child().facts.exactly_one() && !expr.last_child().facts.may_fail;
}

// The literals or variables that an equality offers, all strings or all numbers if known.
struct Choices {
  ExprSpan values;
  enum class Class : std::uint8_t { Strings, Numbers, Variables } of;
};

std::optional<Choices> choices_of(const Expr& condition, bool is_xpath1) {
  if (condition.kind != ExprKind::GeneralCompare ||
      condition.as<CompareExpr>().op != CompareOp::Equal ||
      (is_xpath1 && !condition.child(0).facts.only_nodes)) {
    return std::nullopt;
  }
  const Expr& right = condition.child(1);
  const ExprSpan values =
      right.kind == ExprKind::Comma ? right.children : condition.children_from(1);
  const auto all = [&](auto holds) { return std::ranges::all_of(values, holds); };
  if (all([](const Expr* value) { return literal_number(*value).has_value(); })) {
    return {{values, Choices::Class::Numbers}};
  }
  if (all([](const Expr* value) {
        return value->kind == ExprKind::Literal && value->facts.only_texts();
      })) {
    return {{values, Choices::Class::Strings}};
  }
  const auto is_any_variable = [](const Expr* value) {
    return value->kind == ExprKind::Variable || value->kind == ExprKind::Global;
  };
  if (!is_xpath1 && condition.child(0).facts.at_most_one && all(is_any_variable)) {
    return {{values, Choices::Class::Variables}};
  }
  return std::nullopt;
}

}  // namespace

// a and (b and c) is a and b and c, and likewise for `or`, `|` and `,`.
const Expr* flatten(Rewriter& /*rewriter*/, Expr& expr, const Place& /*place*/) {
  if (expr.kind == ExprKind::Comma && expr.children.size() == 1) {
    return expr.children[0];
  }
  if (std::ranges::find(expr.children, expr.kind, &Expr::kind) == expr.children.end()) {
    return nullptr;
  }
  Exprs parts;
  for (const Expr* part : expr.children) {
    const ExprSpan own = part->kind == expr.kind ? part->children : ExprSpan(&part, 1);
    parts.insert(parts.end(), own.begin(), own.end());
  }
  expr.children = std::move(parts);
  return &expr;
}

// exists(a), boolean(a), not(empty(a)) and count(a) > 0 are the test `a`.
const Expr* existence_test(Rewriter& rewriter, Expr& expr, const Place& place) {
  if (is_comparison(expr.kind)) {
    return count_as_existence(rewriter, expr.as<CompareExpr>());
  }
  if (expr.kind == ExprKind::Union) {
    return place.is_test &&
                   std::ranges::all_of(expr.children,
                                       [](const Expr* term) { return term->facts.only_nodes; })
               ? &rewriter.make(ExprKind::Or, expr, expr.children)
               : nullptr;
  }
  const Expr* argument = expr.children.empty() ? nullptr : expr.children[0];
  if (expr.calls({Fn::Exists, Fn::Empty, Fn::Count}) && has_one_item_for_each_input(*argument)) {
    expr.children[0] = argument->child(0).children[0];
    return &expr;
  }
  if (expr.calls({Fn::Exists, Fn::Empty}) && argument->facts.only_nodes) {
    return existence_of(rewriter, argument, expr.calls(Fn::Exists));
  }
  if (expr.calls(Fn::Boolean) && (place.is_test ? !argument->facts.may_be_numeric
                                                : argument->facts.is_one(AtomicType::Boolean))) {
    return argument;
  }
  return expr.calls(Fn::Not) && argument->calls(Fn::Not) ? truth_of(rewriter, argument->children[0])
                                                         : nullptr;
}

// p and true(), p = true() and if (p) then q else false() lose their constants.
const Expr* boolean_constant(Rewriter& rewriter, Expr& expr, const Place& place) {
  if (is_comparison(expr.kind)) {
    const bool is_equal = expr.as<CompareExpr>().op == CompareOp::Equal;
    if (!is_equal || !expr.child(0).facts.is_one(AtomicType::Boolean) ||
        !expr.child(1).calls({Fn::True, Fn::False})) {
      return nullptr;
    }
    return expr.child(1).calls(Fn::True) ? expr.children[0]
                                         : negation_of(rewriter, expr.children[0]);
  }
  if (expr.kind == ExprKind::If) {
    const bool ends_false =
        expr.child(2).calls(Fn::False) || (place.is_test && is_empty_sequence(expr.child(2)));
    const Facts& then = expr.child(1).facts;
    return ends_false && (place.is_test ? !then.may_be_numeric : then.is_one(AtomicType::Boolean))
               ? &rewriter.make(ExprKind::And, expr, {expr.children[0], expr.children[1]})
               : nullptr;
  }
  const Fn neutral = expr.kind == ExprKind::And ? Fn::True : Fn::False;
  const auto is_neutral = [&](const Expr* part) { return part->calls(neutral); };
  if (std::erase_if(expr.children, is_neutral) == 0) {
    return nullptr;
  }
  if (expr.children.empty()) {
    return rewriter.call(neutral, expr);
  }
  return expr.children.size() == 1 ? truth_of(rewriter, expr.children[0]) : &expr;
}

// a = 'x' or a = 'y' is a = ('x', 'y').
const Expr* or_to_list(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  Exprs parts;
  std::optional<Choices> first;
  Expr* list = nullptr;
  for (const Expr* part : expr.children) {
    const std::optional<Choices> own = choices_of(*part, rewriter.is_xpath1());
    if (!first || !own || own->of != first->of ||
        !are_equal(part->child(0), parts.back()->child(0))) {
      parts.push_back(part);
      first = own;
      list = nullptr;
      continue;
    }
    if (list == nullptr) {
      list = &rewriter.make(ExprKind::Comma, *part, {first->values.begin(), first->values.end()});
      rewriter.edit(*parts.back()).children[1] = list;
    }
    list->children.insert(list->children.end(), own->values.begin(), own->values.end());
  }
  if (std::exchange(expr.children, parts).size() == parts.size()) {
    return nullptr;
  }
  return parts.size() == 1 ? parts[0] : &expr;
}

// some $x in a satisfies p is exists(for $x in a where p return true()), and `every` says that
// there is no $x where not(p).
const Expr* quantifier_to_flwor(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const bool is_some = expr.kind == ExprKind::Some;
  const Expr* condition =
      is_some ? expr.children.back() : negation_of(rewriter, expr.children.back());
  expr.kind = ExprKind::Flwor;
  expr.children.back() = &rewriter.make(ExprKind::WhereClause, *condition, {condition});
  expr.children.push_back(rewriter.call(Fn::True, expr));
  return rewriter.call(is_some ? Fn::Exists : Fn::Empty, expr, {&expr});
}

}  // namespace xmlrox::rules
