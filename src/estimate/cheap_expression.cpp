#include "estimate/cheap_expression.hpp"

#include <algorithm>
#include <array>

#include "base/host.hpp"

namespace xmlrox {
namespace {

// A longer list is estimated by its length.
constexpr std::size_t kMostKnownItems = 256;

bool is_cheap_function(const Expr& call) {
  return call.calls({Fn::LocalName, Fn::Name, Fn::NamespaceUri, Fn::Not, Fn::String, Fn::Contains,
                     Fn::EndsWith, Fn::StartsWith, Fn::Number, Fn::Concat});
}

}  // namespace

bool is_cheap_expression(const Expr& expr, const Module& module, const Environment& environment) {
  check_stack();
  switch (expr.kind) {
    case ExprKind::Step:
      return expr.as<StepExpr>().axis == Axis::Self && expr.children.empty();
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
    case ExprKind::Path:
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
