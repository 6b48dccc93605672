// Rules that make one flat path of steps, with each condition a predicate of its own.
#include "rewrite/rewriter.hpp"
#include "syntax/shapes.hpp"

namespace xmlrox::rules {
namespace {

bool is_bare_step(const Expr& expr, Axis axis) {
  return is_any_node_step(expr, axis) && expr.children.empty();
}

bool is_relative_steps(const Expr& expr) {
  return is_path_of_steps(expr) && expr.child(0).kind == ExprKind::ContextItem;
}

bool starts_at_documents(const Expr& path) {
  return path.child(0).kind == ExprKind::Root || path.child(0).calls({Fn::Collection, Fn::Doc});
}

// Whether the right operand may move into or out of a predicate on the left one's nodes. XPath 1.0
// compares a set with a boolean as a whole.
bool compares_each_node(const Rewriter& rewriter, const Expr& comparison) {
  const Expr& other = comparison.child(1);
  return !other.facts.uses_focus() && !other.facts.constructs &&
         (!other.facts.may_fail || other.kind == ExprKind::Global) &&
         (!rewriter.is_xpath1() || other.facts.only_texts() || is_numeric(other.facts.type));
}

std::size_t first_predicate(const Expr& expr) {
  return expr.kind == ExprKind::Filter ? 1 : 0;
}

std::optional<std::int64_t> small_literal(const Expr& expr) {
  constexpr double kLargest = 1e15;
  const double number = literal_number(expr).value_or(0.5);
  return number == std::floor(number) && number < kLargest
             ? std::optional(static_cast<std::int64_t>(number))
             : std::nullopt;
}

const Expr* call_to_position(Rewriter& rewriter, const Expr& call) {
  const auto integer = [&](std::int64_t value) {
    return rewriter.literal(Item::from_integer(value), call);
  };
  const Expr* predicate = call.calls(Fn::Head) ? integer(1) : nullptr;
  if (call.calls(Fn::Subsequence) && call.children.size() == 3) {
    const auto start = small_literal(call.child(1));
    const auto length = small_literal(call.child(2));
    if (start && length == 1) {
      predicate = integer(*start);
    } else if (start == 1 && length) {
      predicate = rewriter.compare(CompareOp::LessOrEqual, rewriter.call(Fn::Position, call),
                                   integer(*length));
    }
  }
  return predicate != nullptr
             ? &rewriter.make(ExprKind::Filter, call, {call.children[0], predicate})
             : nullptr;
}

}  // namespace

// (a/b)/c and a/(b/c) are a/b/c, and a/.[p] is a/self::node()[p].
const Expr* nested_path(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  for (const Expr*& part : std::span(expr.children).subspan(1)) {
    if (part->kind == ExprKind::Filter && part->child(0).kind == ExprKind::ContextItem) {
      StepExpr& self = rewriter.step(Axis::Self, {}, *part);
      self.children.assign(part->children.begin() + 1, part->children.end());
      part = &self;
      return &expr;
    }
  }
  const auto is_nested = [&](const Expr* part) {
    return part == expr.children[0] ? part->kind == ExprKind::Path : is_relative_steps(*part);
  };
  if (std::ranges::none_of(expr.children, is_nested)) {
    return nullptr;
  }
  Exprs parts;
  for (const Expr* part : expr.children) {
    const ExprSpan own =
        is_nested(part) ? part->children_from(parts.empty() ? 0 : 1) : ExprSpan(&part, 1);
    parts.insert(parts.end(), own.begin(), own.end());
  }
  expr.children = std::move(parts);
  return &expr;
}

// //a is descendant::a, and a/self::node()[p] is a[p], unless positions count.
const Expr* descendant_step(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  Exprs kept;
  for (const Expr* part : expr.children) {
    const bool joins = kept.size() > 1 && kept.back()->kind == ExprKind::Step &&
                       part->kind == ExprKind::Step && !part->as<StepExpr>().is_positional();
    if (joins && is_any_node_step(*part, Axis::Self) &&
        !kept.back()->as<StepExpr>().is_positional()) {
      std::ranges::copy(part->children, std::back_inserter(rewriter.edit(*kept.back()).children));
      continue;
    }
    if (joins && is_bare_step(*kept.back(), Axis::DescendantOrSelf) &&
        part->as<StepExpr>().axis == Axis::Child) {
      rewriter.edit<StepExpr>(*part).axis = Axis::Descendant;
      kept.pop_back();
    }
    kept.push_back(part);
  }
  return std::exchange(expr.children, kept).size() != kept.size() ? &expr : nullptr;
}

// (a/b)[p] is a/b[p], and collection()[p] is collection()/self::node()[p].
const Expr* filter_to_step(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const Expr* base = expr.children[0];
  if (base->kind == ExprKind::Filter) {
    std::ranges::copy(expr.children_from(1), std::back_inserter(rewriter.edit(*base).children));
    return base;
  }
  const auto first = expr.children.begin() + 1;
  const auto end = std::find_if(first, expr.children.end(), is_positional);
  if (end != first && (base->kind == ExprKind::Root || base->calls({Fn::Collection, Fn::Doc}))) {
    base = &rewriter.make(ExprKind::Path, *base, {base, &rewriter.step(Axis::Self, {}, expr)});
  }
  if (end == first || base->kind != ExprKind::Path || base->last_child().kind != ExprKind::Step) {
    return nullptr;
  }
  std::copy(first, end, std::back_inserter(rewriter.edit(base->last_child()).children));
  expr.children.erase(first, end);
  expr.children[0] = base;
  return expr.children.size() == 1 ? base : &expr;
}

// As a test, a[b] is a/b, and a[b = 1] is a/b = 1.
const Expr* predicate_to_step(Rewriter& rewriter, Expr& expr, const Place& place) {
  const Expr& last = expr.last_child();
  if (!place.is_test || last.kind != ExprKind::Step || last.children.empty()) {
    return nullptr;
  }
  const Expr& predicate = last.last_child();
  const bool compares = predicate.kind == ExprKind::GeneralCompare;
  const Expr& branch = compares ? predicate.child(0) : predicate;
  if (compares && (starts_at_documents(expr) || !compares_each_node(rewriter, predicate))) {
    return nullptr;
  }
  const bool is_downward_branch = is_relative_steps(branch) && branch.facts.is_local;
  if (branch.kind != ExprKind::ContextItem && !is_downward_branch) {
    return nullptr;
  }
  // The test stops at its first node. A comparison has all its nodes first, and in document order.
  const auto may_fail = [&](const Expr* part) {
    return part != &last && part != &predicate && part->facts.may_fail;
  };
  const bool may_fail_sooner = may_fail(&branch) || std::ranges::any_of(expr.children, may_fail) ||
                               std::ranges::any_of(last.children, may_fail) || !expr.facts.is_flat;
  if (may_fail_sooner && !rewriter.may_test_early(expr)) {
    return nullptr;
  }
  rewriter.edit(last).children.pop_back();
  std::ranges::copy(branch.children_from(is_downward_branch ? 1 : 0),
                    std::back_inserter(expr.children));
  if (!compares) {
    return &expr;
  }
  rewriter.edit(predicate).children[0] = &expr;
  return &predicate;
}

// //a = 1 is boolean(//a[. = 1]), which an index can answer.
const Expr* comparison_to_predicate(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const Expr& path = expr.child(0);
  if (!is_path_of_steps(path) || !starts_at_documents(path) ||
      !compares_each_node(rewriter, expr) || !expr.child(1).facts.free_variables.empty() ||
      !rewriter.may_test_early(expr)) {
    return nullptr;
  }
  expr.children[0] = &rewriter.make(ExprKind::ContextItem, path);
  rewriter.edit(path.last_child()).children.push_back(&expr);
  return rewriter.call(Fn::Boolean, expr, {&path});
}

// [p and q] is [p][q], and [true()] is nothing.
const Expr* split_predicate(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const bool checks_nodes = expr.kind == ExprKind::Filter && rewriter.is_xpath1();
  const auto is_split = [&](const Expr* predicate) {
    return (predicate->kind == ExprKind::And && !is_positional(predicate)) ||
           (predicate->calls(Fn::True) && !checks_nodes);
  };
  const ExprSpan predicates = expr.children_from(first_predicate(expr));
  if (std::ranges::none_of(predicates, is_split)) {
    return nullptr;
  }
  Exprs children(expr.children.begin(), expr.children.end() - std::ssize(predicates));
  for (const Expr* predicate : predicates) {
    if (!is_split(predicate)) {
      children.push_back(predicate);
      continue;
    }
    for (const Expr* part : predicate->children) {
      children.push_back(rewriter.as_condition(part));
    }
  }
  expr.children = std::move(children);
  return expr.kind == ExprKind::Filter && expr.children.size() == 1 ? expr.children[0] : &expr;
}

// [position() = 2], head() and subsequence() are positional predicates of one form.
const Expr* simple_position(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  if (expr.kind == ExprKind::BuiltinCall) {
    return call_to_position(rewriter, expr);
  }
  const Expr* changed = nullptr;
  for (const Expr*& predicate : std::span(expr.children).subspan(first_predicate(expr))) {
    if (is_comparison(predicate->kind) && predicate->as<CompareExpr>().op == CompareOp::Equal &&
        predicate->child(0).calls(Fn::Position) &&
        (literal_number(predicate->child(1)) || predicate->child(1).calls(Fn::Last))) {
      predicate = predicate->children[1];
      changed = &expr;
    }
  }
  return changed;
}

}  // namespace xmlrox::rules
