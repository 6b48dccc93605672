// Rules that put a value where its variable or its call was.
#include "rewrite/uses.hpp"
#include "syntax/shapes.hpp"

namespace xmlrox::rules {
namespace {

// These keep a chain of lets or calls from growing into a tree that is too deep to walk.
constexpr std::size_t kLargestInlinedValue = 300;
constexpr std::size_t kLargestInlinedFunction = 80;
constexpr std::size_t kLargestRepeatedKey = 12;
constexpr std::size_t kMostCopies = 16;

bool names_documents(const Expr& expr) {
  return expr.calls({Fn::Collection, Fn::Doc}) &&
         (expr.children.empty() || expr.child(0).kind == ExprKind::Literal);
}

bool is_name_of_value(const Expr& expr) {
  using enum ExprKind;
  return expr.kind == Literal || expr.kind == Variable || expr.kind == Global ||
         expr.kind == ContextItem || expr.kind == Root || names_documents(expr);
}

// Lists give its nodes for less than it costs to keep them, and each use can add its conditions.
bool is_cheap_to_repeat(const Expr& value) {
  if (!is_path_of_steps(value)) {
    return is_name_of_value(value);
  }
  const Expr& start = value.child(0);
  const bool is_from_documents = start.kind == ExprKind::Root || names_documents(start);
  return !has_predicates(value) && is_name_of_value(start) &&
         (is_from_documents
              ? std::ranges::all_of(value.children_from(1),
                                    [](const Expr* step) { return step->facts.is_local; })
              : start.facts.at_most_one && value.facts.is_flat && value.facts.is_local);
}

// A group by gives new values to the variables before it.
std::size_t next_grouping(const Expr& flwor, std::size_t clause) {
  const auto later = flwor.children_from(clause);
  return clause +
         static_cast<std::size_t>(std::ranges::find(later, ExprKind::GroupByClause, &Expr::kind) -
                                  later.begin());
}

// Nothing if the let clause has to stay whatever its value.
std::optional<Uses> uses_of_let(Rewriter& rewriter, const Expr& flwor, std::size_t clause) {
  if (flwor.child(clause).kind != ExprKind::LetClause || !rewriter.has_work_left()) {
    return std::nullopt;
  }
  check_interrupts();
  rewriter.spend((flwor.children.size() - clause) / 32);
  const Binding& variable = flwor.child(clause).as<BindingExpr>().variable();
  const Facts& value = flwor.child(clause).child(0).facts;
  const std::size_t end = flwor.children.size();
  const std::size_t grouping = next_grouping(flwor, clause);
  if ((variable.type && !satisfies(value, *variable.type)) || value.traces ||
      std::ranges::any_of(flwor.children_from(grouping),
                          [&](const Expr* later) { return later->uses(variable.slot); })) {
    return std::nullopt;
  }
  Uses uses = find_uses(rewriter, flwor, clause + 1, end, variable.slot);
  return uses.is_fixed ? std::nullopt : std::optional(std::move(uses));
}

bool may_replace(const Expr& value, const Uses& uses) {
  if (uses.all.empty()) {
    return !value.facts.may_fail && !value.facts.constructs;
  }
  if (value.facts.uses_focus() && uses.has_inner_focus()) {
    return false;
  }
  if (uses.all.size() > 1) {
    return is_name_of_value(value) || (uses.all.size() <= kMostCopies && is_cheap_to_repeat(value));
  }
  // A memo keeps a loop from repeating it, unless it depends on the focus.
  return value.facts.size <= kLargestInlinedValue &&
         (!uses.all[0].is_in_loop || is_name_of_value(value) ||
          (!value.facts.constructs && !value.facts.uses_item && !value.facts.uses_position &&
           !value.facts.uses_size));
}

}  // namespace

// A let goes if its variable is used once, or if its value is cheap.
const Expr* inline_let(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  for (std::size_t clause = 0; clause + 1 < expr.children.size(); ++clause) {
    const std::optional<Uses> uses = uses_of_let(rewriter, expr, clause);
    if (!uses || !may_replace(expr.child(clause).child(0), *uses)) {
      continue;
    }
    const Expr& value = expr.child(clause).child(0);
    for (const Use& use : uses->all) {
      *use.place = uses->all.size() == 1 ? &value : rewriter.copy(value);
    }
    expr.children.erase(expr.children.begin() + static_cast<std::ptrdiff_t>(clause));
    return expr.children.size() == 1 ? expr.children[0] : &expr;
  }
  return nullptr;
}

// A where clause gets its own copy of a small let before it, so that it can become a predicate.
const Expr* let_into_where(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  std::vector<const Expr*> lets;  // since the last for clause
  const Expr* loop = nullptr;
  for (const Expr* clause : expr.children) {
    if (clause->kind == ExprKind::LetClause) {
      lets.push_back(clause);
    } else if (clause->kind != ExprKind::WhereClause) {
      loop = is_plain_for(*clause) ? clause : nullptr;
      lets.clear();
    }
    for (const Expr* let :
         clause->kind == ExprKind::WhereClause && loop != nullptr ? lets : Exprs()) {
      const Binding& variable = let->as<BindingExpr>().variable();
      const Expr& value = let->child(0);
      rewriter.spend(1);
      if (!clause->uses(variable.slot) || variable.type || value.facts.size > kLargestRepeatedKey ||
          !value.facts.is_local || value.facts.constructs || value.facts.uses_focus() ||
          value.facts.free_variables != std::vector{loop->as<ForExpr>().variable().slot} ||
          !always_ends(value)) {
        continue;
      }
      const Uses uses = find_uses(rewriter, *clause, 0, 1, variable.slot);
      if (!uses.is_fixed && uses.all.size() == 1 && !uses.all[0].is_in_loop) {
        *uses.all[0].place = rewriter.copy(value);
        return &expr;
      }
    }
  }
  return nullptr;
}

// let $a := E, where only count($a) and the test $a follow, is let $a := 1 to count(E).
const Expr* counted_let(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const auto only_counts = [](const Use& use) {
    return use.parent->calls({Fn::Count, Fn::Exists, Fn::Empty}) ||
           ((*use.place)->facts.only_nodes &&
            (use.parent->calls({Fn::Boolean, Fn::Not}) ||
             use.parent->kind == ExprKind::WhereClause || use.parent->kind == ExprKind::And));
  };
  for (std::size_t clause = 0; clause + 1 < expr.children.size(); ++clause) {
    const std::optional<Uses> uses = uses_of_let(rewriter, expr, clause);
    if (!uses || uses->all.empty() || !std::ranges::all_of(uses->all, only_counts) ||
        expr.child(clause).child(0).facts.at_most_one ||
        expr.child(clause).child(0).kind == ExprKind::Range) {
      continue;
    }
    // Any sequence of that length stands for the value, and a range takes no memory.
    auto& let = rewriter.edit<BindingExpr>(expr.child(clause));
    const Expr* value = let.children[0];
    let.variables[0].type.reset();
    let.children[0] = &rewriter.make(ExprKind::Range, *value,
                                     {rewriter.literal(Item::from_integer(1), *value),
                                      rewriter.call(Fn::Count, *value, {value})});
    for (const Use& use : uses->all) {
      if (!use.parent->calls({Fn::Count, Fn::Exists, Fn::Empty})) {
        *use.place = rewriter.call(Fn::Exists, **use.place, {*use.place});
      }
    }
    return &expr;
  }
  return nullptr;
}

// A variable of the prolog that is a literal or names documents.
const Expr* inline_global(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const Global& global = rewriter.module().globals[expr.as<VariableExpr>().slot];
  const Expr* value = global.initializer.expr;
  if (value == nullptr || global.is_external || global.host_name ||
      (names_documents(*value) && rewriter.catches_errors()) ||
      (value->kind != ExprKind::Literal && !names_documents(*value)) ||
      (global.variable.type && !satisfies(value->facts, *global.variable.type))) {
    return nullptr;
  }
  return rewriter.copy(*value);
}

// A small function that calls no other, and whose arguments and result need no conversion.
const Expr* inline_function(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const Function& function = *expr.as<CallExpr>().function;
  const Expr& body = *function.body.expr;
  const auto is_function = [](const Expr& part) {
    return part.kind == ExprKind::UserCall || part.kind == ExprKind::InlineFunction;
  };
  const Module& module = rewriter.module();
  if (!module.prolog_at(function.offset).may_be_mixed_with(module.prolog_at(expr.offset)) ||
      rewriter.is_inside(function) || body.facts.size > kLargestInlinedFunction ||
      body.facts.uses_focus() || has_part(body, is_function) ||
      !satisfies(body.facts, function.signature.result)) {
    return nullptr;
  }
  for (std::size_t index = 0; index < expr.children.size(); ++index) {
    if (!satisfies(expr.child(index).facts, function.signature.parameters[index])) {
      return nullptr;
    }
  }
  std::map<Slot, Slot> slots;
  Exprs clauses;
  for (const Binding& parameter : function.parameters) {
    auto& let =
        rewriter.make<BindingExpr>(ExprKind::LetClause, expr, {expr.children[clauses.size()]});
    let.variables = {rewriter.new_variable(parameter.name)};
    slots[parameter.slot] = let.variable().slot;
    clauses.push_back(&let);
  }
  clauses.push_back(rewriter.copy(body, slots));
  return clauses.size() == 1 ? clauses[0]
                             : &rewriter.make(ExprKind::Flwor, expr, std::move(clauses));
}

}  // namespace xmlrox::rules
