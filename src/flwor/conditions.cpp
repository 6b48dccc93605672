#include "flwor/conditions.hpp"

#include <algorithm>

namespace xmlrox {
namespace {

// Keeps the planning of a very long FLWOR linear.
constexpr std::size_t kClausesLookedAhead = 32;

std::size_t look_ahead_end(const Expr& flwor, std::size_t clause) {
  return std::min(flwor.children.size(), clause + kClausesLookedAhead);
}

// The condition in the last child that decides whether a tuple matters, or null.
const Expr* final_condition(const Expr& flwor) {
  const Expr& last = flwor.last_child();
  if (flwor.kind == ExprKind::Some) {
    return &last;
  }
  if (flwor.kind == ExprKind::Every) {
    return last.calls("not") ? &last.child(0) : nullptr;
  }
  const bool has_empty_else = last.kind == ExprKind::If && last.child(2).kind == ExprKind::Comma &&
                              last.child(2).children.empty();
  return has_empty_else ? &last.child(0) : nullptr;
}

bool is_single_item(const Expr& flwor, const Expr& result) {
  if (result.kind != ExprKind::Variable) {
    return result.kind == ExprKind::Literal;
  }
  return std::ranges::any_of(flwor.children, [&](const Expr* clause) {
    return clause->kind == ExprKind::ForClause && !clause->as<ForExpr>().allows_empty &&
           clause->as<ForExpr>().variable().slot == result.as<VariableExpr>().slot;
  });
}

bool only_counts(const Expr& expr, Slot slot) {
  check_stack();
  check_interrupts();
  if (!uses_any(expr, {&slot, 1})) {
    return true;
  }
  if ((expr.calls("count") || expr.calls("exists") || expr.calls("empty")) &&
      expr.child(0).kind == ExprKind::Variable) {
    return true;
  }
  return !expr.children.empty() && std::ranges::all_of(expr.children, [&](const Expr* child) {
    return only_counts(*child, slot);
  });
}

}  // namespace

void add_conjuncts(const Expr& expr, std::vector<const Expr*>& conjuncts) {
  check_stack();
  if (expr.kind == ExprKind::And) {
    for (const Expr* part : expr.children) {
      add_conjuncts(*part, conjuncts);
    }
  } else if (expr.calls("not") && expr.child(0).calls("empty") &&
             expr.child(0).child(0).facts.only_nodes) {
    conjuncts.push_back(&expr.child(0).child(0));
  } else {
    conjuncts.push_back(&expr);
  }
}

std::vector<Condition> conditions_after(const Expr& flwor, std::size_t clause) {
  std::vector<Condition> conditions;
  for (std::size_t index = clause + 1; index < look_ahead_end(flwor, clause); ++index) {
    const Expr& child = flwor.child(index);
    if (needs_all_tuples(child.kind) || child.kind == ExprKind::WindowClause) {
      break;
    }
    const Expr* test = is_clause(child.kind) ? &child.child(0) : final_condition(flwor);
    if (test == nullptr || test->facts.constructs) {
      break;
    }
    std::vector<const Expr*> conjuncts;
    if (child.kind != ExprKind::ForClause && child.kind != ExprKind::LetClause) {
      add_conjuncts(*test, conjuncts);
    }
    for (const Expr* conjunct : conjuncts) {
      conditions.push_back({conjunct, index});
    }
  }
  return conditions;
}

Takeover take_over(const Expr& flwor, std::size_t first, std::size_t last,
                   std::span<const Expr* const> settled) {
  const auto is_settled = [&](const Expr* expr) {
    return std::ranges::find(settled, expr) != settled.end();
  };
  Takeover takeover;
  std::size_t kept = 0;
  for (std::size_t index = first; index < look_ahead_end(flwor, first); ++index) {
    const Expr& clause = flwor.child(index);
    std::vector<const Expr*> parts;
    if (clause.kind == ExprKind::WhereClause) {
      add_conjuncts(clause.child(0), parts);
    } else if (clause.kind == ExprKind::LetClause) {
      parts.push_back(&clause);
    } else if (index > last) {
      break;
    }
    for (const Expr* part : parts) {
      if (part == &clause || !is_settled(part)) {
        takeover.rest.push_back({part, part == &clause && is_only_counted(flwor, index)});
      }
    }
    if (index <= last || std::ranges::any_of(parts, is_settled)) {
      takeover.next_clause = index + 1;
      kept = takeover.rest.size();
    }
  }
  takeover.rest.resize(kept);
  takeover.counts_items = flwor.kind == ExprKind::Flwor &&
                          takeover.next_clause + 1 == flwor.children.size() &&
                          std::ranges::all_of(takeover.rest, is_settled, &Takeover::Part::expr) &&
                          is_single_item(flwor, flwor.last_child());
  return takeover;
}

std::vector<Slot> variables_from(const Expr& flwor, std::size_t clause) {
  std::vector<Slot> slots;
  for (std::size_t index = clause; index < look_ahead_end(flwor, clause); ++index) {
    for (const Binding& variable : variables_of(flwor.child(index))) {
      if (variable.is_declared()) {
        slots.push_back(variable.slot);
      }
    }
  }
  return slots;
}

bool uses_any(const Expr& expr, std::span<const Slot> slots) {
  return std::ranges::any_of(slots, [&](Slot slot) {
    return std::ranges::binary_search(expr.facts.free_variables, slot);
  });
}

bool always_ends(const Expr& expr) {
  check_stack();
  check_interrupts();
  return expr.kind != ExprKind::UserCall && expr.kind != ExprKind::Range &&
         std::ranges::all_of(expr.children, [](const Expr* child) { return always_ends(*child); });
}

bool is_only_counted(const Expr& flwor, std::size_t clause) {
  const auto& let = flwor.child(clause).as<BindingExpr>();
  const ExprKind value = let.child(0).kind;
  const auto later = flwor.children_from(clause + 1);
  return (value == ExprKind::Flwor || value == ExprKind::Path || value == ExprKind::Filter) &&
         !let.variable().type && later.size() <= kClausesLookedAhead &&
         std::ranges::all_of(
             later, [&](const Expr* child) { return only_counts(*child, let.variable().slot); });
}

}  // namespace xmlrox
