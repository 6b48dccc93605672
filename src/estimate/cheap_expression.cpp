#include "estimate/cheap_expression.hpp"

#include <algorithm>
#include <array>

#include "base/host.hpp"

namespace xmlrox {
namespace {

// A longer list is estimated by its length.
constexpr std::size_t kMostKnownItems = 256;

bool is_cheap_function(const Expr& call) {
  constexpr std::array kNames = {"local-name", "name",      "namespace-uri", "not",    "string",
                                 "contains",   "ends-with", "starts-with",   "number", "concat"};
  return std::ranges::any_of(kNames, [&](const char* name) { return call.calls(name); });
}

}  // namespace

bool is_cheap_expression(const Expr& expr, const Module& module, const Environment& environment) {
  check_stack();
  switch (expr.kind) {
    case ExprKind::Global: {
      const auto& name = module.globals[expr.as<VariableExpr>().slot].host_name;
      const auto given = environment.variables.find(name.value_or(""));
      return given != environment.variables.end() && given->second.size() <= kMostKnownItems;
    }
    case ExprKind::BuiltinCall:
      if (!is_cheap_function(expr)) {
        return false;
      }
      [[fallthrough]];
    case ExprKind::Literal:
    case ExprKind::ContextItem:
    case ExprKind::Comma:
    case ExprKind::Arithmetic:
    case ExprKind::Negate:
    case ExprKind::And:
    case ExprKind::Or:
    case ExprKind::GeneralCompare:
    case ExprKind::ValueCompare:
      return std::ranges::all_of(expr.children, [&](const Expr* part) {
        return is_cheap_expression(*part, module, environment);
      });
    default:
      return false;
  }
}

}  // namespace xmlrox
