#include "syntax/shapes.hpp"

#include <algorithm>

#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

bool have_equal_details(const Expr& left, const Expr& right) {
  using enum ExprKind;
  switch (left.kind) {
    case Literal: {
      const Item& first = left.as<LiteralExpr>().value;
      const Item& second = right.as<LiteralExpr>().value;
      return first.type() == second.type() && string_value(first) == string_value(second);
    }
    case Variable:
    case Global:
      return left.as<VariableExpr>().slot == right.as<VariableExpr>().slot;
    case Arithmetic:
      return left.as<ArithmeticExpr>().op == right.as<ArithmeticExpr>().op;
    case GeneralCompare:
    case ValueCompare:
    case NodeCompare:
      return left.as<CompareExpr>().op == right.as<CompareExpr>().op;
    case Step:
      return left.as<StepExpr>().axis == right.as<StepExpr>().axis &&
             left.as<StepExpr>().test == right.as<StepExpr>().test;
    case BuiltinCall:
      return left.as<CallExpr>().builtin == right.as<CallExpr>().builtin;
    case Cast:
    case Castable:
      return left.as<CastExpr>().target == right.as<CastExpr>().target &&
             left.as<CastExpr>().allows_empty == right.as<CastExpr>().allows_empty;
    case ContextItem:
    case Root:
    case Comma:
    case Negate:
    case And:
    case Or:
    case Concat:
    case Union:
    case Path:
    case Filter:
    case If:
      return true;
    default:
      return false;
  }
}

}  // namespace

bool is_plain_for(const Expr& clause) {
  if (clause.kind != ExprKind::ForClause) {
    return false;
  }
  const auto& loop = clause.as<ForExpr>();
  return !loop.allows_empty && !loop.position().is_declared() && !loop.variable().type;
}

bool is_path_of_steps(const Expr& expr) {
  return expr.kind == ExprKind::Path &&
         std::ranges::all_of(expr.children_from(1),
                             [](const Expr* part) { return part->kind == ExprKind::Step; });
}

bool has_predicates(const Expr& path) {
  return std::ranges::any_of(path.children_from(1),
                             [](const Expr* step) { return !step->children.empty(); });
}

std::optional<double> literal_number(const Expr& expr) {
  return expr.kind == ExprKind::Literal && is_numeric(expr.as<LiteralExpr>().value.type())
             ? std::optional(expr.as<LiteralExpr>().value.number())
             : std::nullopt;
}

bool are_equal(const Expr& left, const Expr& right) {
  check_stack();
  return left.kind == right.kind && !left.facts.constructs && have_equal_details(left, right) &&
         (left.kind == ExprKind::Step || left.children.empty() ||
          left.namespaces == right.namespaces) &&
         are_equal(left.children, right.children);
}

bool are_equal(ExprSpan left, ExprSpan right) {
  return std::ranges::equal(left, right, [](const Expr* first, const Expr* second) {
    return are_equal(*first, *second);
  });
}

std::size_t hash_of(const Expr& expr) {
  check_stack();
  auto hash = static_cast<std::size_t>(expr.kind);
  if (expr.kind == ExprKind::Step) {
    hash += std::hash<std::string>()(expr.as<StepExpr>().test.local.value_or(""));
  } else if (expr.kind == ExprKind::Literal) {
    hash += std::hash<std::string>()(string_value(expr.as<LiteralExpr>().value));
  }
  for (const Expr* child : expr.children) {
    hash = 31 * hash + hash_of(*child);
  }
  return hash;
}

bool always_ends(const Expr& expr) {
  return !has_part(expr, [](const Expr& part) {
    return part.kind == ExprKind::UserCall || part.kind == ExprKind::Range;
  });
}

}  // namespace xmlrox
