// Rules that give loops one form, and move their conditions into their inputs.
#include "rewrite/uses.hpp"
#include "syntax/shapes.hpp"

namespace xmlrox::rules {
namespace {

Slot slot_of(const Expr& clause) {
  return clause.as<BindingExpr>().variable().slot;
}

void insert_before_result(Expr& flwor, const Expr* clause) {
  flwor.children.insert(flwor.children.end() - 1, clause);
}

// The for clause whose input can take the where clause at `index`: the last one that it uses.
std::optional<std::size_t> clause_to_filter(const Expr& flwor, std::size_t index) {
  const Expr& condition = flwor.child(index);
  while (index-- > 0) {
    const Expr& clause = flwor.child(index);
    const bool is_used = std::ranges::any_of(variables_of(clause), [&](const Binding& variable) {
      return condition.uses(variable.slot);
    });
    if (is_used) {
      return is_plain_for(clause) ? std::optional(index) : std::nullopt;
    }
    if (clause.kind == ExprKind::GroupByClause || clause.kind == ExprKind::CountClause ||
        clause.facts.traces) {
      break;
    }
  }
  return std::nullopt;
}

bool split_where(Rewriter& rewriter, Expr& flwor) {
  Exprs clauses;
  bool is_changed = false;
  for (const Expr* clause : flwor.children) {
    if (clause->kind != ExprKind::WhereClause ||
        (clause->child(0).kind != ExprKind::And && !clause->child(0).calls(Fn::True))) {
      clauses.push_back(clause);
      continue;
    }
    is_changed = true;
    for (const Expr* part : clause->child(0).children) {
      clauses.push_back(&rewriter.make(ExprKind::WhereClause, *part, {part}));
    }
  }
  flwor.children = std::move(clauses);
  return is_changed;
}

}  // namespace

// A FLWOR that another returns continues it, and a for over one item is a let.
const Expr* merge_flwor(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const Expr& result = expr.last_child();
  if (result.kind == ExprKind::Flwor &&
      std::ranges::none_of(result.children, needs_all_tuples, &Expr::kind)) {
    expr.children.pop_back();
    expr.children.insert(expr.children.end(), result.children.begin(), result.children.end());
    return &expr;
  }
  for (const Expr*& clause : expr.children) {
    if (is_plain_for(*clause) && clause->child(0).facts.exactly_one()) {
      auto& let = rewriter.make<BindingExpr>(ExprKind::LetClause, *clause, clause->children);
      let.variables = {clause->as<ForExpr>().variable()};
      clause = &let;
      return &expr;
    }
  }
  return nullptr;
}

// a ! f(.) and a/f(.) are for $item in a return f($item).
const Expr* map_to_for(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const std::size_t last = expr.children.size() - 1;
  if (expr.kind == ExprKind::Path &&
      (!expr.last_child().facts.only_atomic || !expr.child(last - 1).facts.only_nodes)) {
    return nullptr;
  }
  const Uses uses = find_uses(rewriter, expr, last, last + 1, kNoSlot);
  if (uses.is_fixed) {
    return nullptr;
  }
  auto& loop = rewriter.make<ForExpr>(ExprKind::ForClause, expr);
  loop.variables = {rewriter.new_variable({{}, "item", {}}), {}};
  for (const Use& use : uses.all) {
    // A step from anything but a node has an error code of its own when no variable is written.
    if (use.parent->kind == ExprKind::Path && !(*use.place)->facts.only_nodes) {
      return nullptr;
    }
  }
  for (const Use& use : uses.all) {
    *use.place = rewriter.variable(loop.variable(), **use.place);
  }
  const Expr* result = expr.children.back();
  expr.children.pop_back();
  loop.children = {last == 1 ? expr.children[0] : &expr};
  return &rewriter.make(ExprKind::Flwor, expr, {&loop, result});
}

// return if (p) then a else (), and return $x[p] of the last loop's $x, are where clauses.
const Expr* if_to_where(Rewriter& rewriter, Expr& expr, const Place& place) {
  const Expr& result = expr.last_child();
  if (result.kind == ExprKind::If &&
      (is_empty_sequence(result.child(1)) || is_empty_sequence(result.child(2)))) {
    const bool takes_then = is_empty_sequence(result.child(2));
    const Expr* condition =
        takes_then ? result.children[0] : rewriter.call(Fn::Not, result, {result.children[0]});
    expr.children.back() = result.children[takes_then ? 1 : 2];
    insert_before_result(expr, &rewriter.make(ExprKind::WhereClause, result, {condition}));
    return &expr;
  }
  const Expr& loop = expr.child(expr.children.size() - 2);
  const Expr* const* filter =
      result.kind == ExprKind::Path ? result.children.data() : &expr.children.back();
  if ((*filter)->kind != ExprKind::Filter || !is_plain_for(loop) ||
      !is_variable((*filter)->child(0), slot_of(loop)) || (*filter)->facts.traces ||
      std::ranges::any_of((*filter)->children_from(1),
                          [&](const Expr* predicate) {
                            return is_positional(predicate) || predicate->uses(slot_of(loop));
                          }) ||
      (place.stops_early && !rewriter.may_test_early(**filter))) {
    return nullptr;
  }
  Expr& moved = rewriter.edit(**filter);
  (result.kind == ExprKind::Path ? rewriter.edit(result).children[0] : expr.children.back()) =
      std::exchange(moved.children[0], loop.children[0]);
  rewriter.edit(loop).children[0] = &moved;
  return &expr;
}

// for $x in a where p($x) is for $x in a[p(.)].
const Expr* where_to_predicate(Rewriter& rewriter, Expr& expr, const Place& place) {
  if (split_where(rewriter, expr)) {
    return expr.children.size() == 1 ? expr.children[0] : &expr;
  }
  for (std::size_t index = 1; index + 1 < expr.children.size(); ++index) {
    const Expr& where = expr.child(index);
    rewriter.spend(index / 8);
    const auto target =
        where.kind == ExprKind::WhereClause ? clause_to_filter(expr, index) : std::nullopt;
    if (!target) {
      continue;
    }
    const Expr& loop = expr.child(*target);
    const ExprSpan passed = expr.children_from(*target + 1).first(index - *target - 1);
    // An earlier condition on this variable alone may be there to guard this one.
    const bool may_be_guarded =
        where.facts.may_fail && std::ranges::any_of(passed, [&](const Expr* clause) {
          return clause->kind == ExprKind::WhereClause && clause->uses(slot_of(loop)) &&
                 clause->facts.free_variables.size() == 1;
        });
    const bool is_early =
        place.stops_early || std::ranges::any_of(passed, [](const Expr* clause) {
          return clause->kind != ExprKind::LetClause && clause->kind != ExprKind::OrderByClause;
        });
    if (may_be_guarded || (is_early && !always_ends(where)) ||
        loop.child(0).kind == ExprKind::Range ||
        !can_become_predicate(rewriter, where, 0, slot_of(loop)) ||
        (is_early && !rewriter.may_test_early(where.child(0)))) {
      continue;
    }
    rewriter.edit(loop).children[0] =
        &rewriter.make(ExprKind::Filter, where,
                       {loop.children[0], to_predicate(rewriter, where, 0, slot_of(loop))});
    expr.children.erase(expr.children.begin() + static_cast<std::ptrdiff_t>(index));
    return &expr;
  }
  return nullptr;
}

// for $x in a return $x is a, and for $x in a return $x/b is a/b if no two a nest.
const Expr* for_to_path(Rewriter& rewriter, Expr& expr, const Place& place) {
  const Expr& loop = expr.child(expr.children.size() - 2);
  const Expr* result = expr.children.back();
  // Several for clauses stay together, to be joined as one graph.
  if (!is_plain_for(loop) ||
      std::ranges::count(expr.children, ExprKind::ForClause, &Expr::kind) > 1) {
    return nullptr;
  }
  const Expr& input = loop.child(0);
  if (is_variable(*result, slot_of(loop))) {
    result = &input;
  } else if (is_path_of_steps(*result) && is_variable(result->child(0), slot_of(loop)) &&
             input.facts.only_nodes && input.facts.is_flat && !result->facts.traces &&
             std::ranges::all_of(result->children_from(1),
                                 [&](const Expr* step) {
                                   return is_downward(step->as<StepExpr>().axis) &&
                                          !step->uses(slot_of(loop));
                                 }) &&
             (!place.stops_early || rewriter.may_test_early(*result))) {
    rewriter.edit(*result).children[0] = &input;
  } else {
    return nullptr;
  }
  expr.children.pop_back();
  expr.children.back() = result;
  return expr.children.size() == 1 ? result : &expr;
}

}  // namespace xmlrox::rules
