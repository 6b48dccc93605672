#include "syntax/ast.hpp"

#include <algorithm>

namespace xmlrox {

std::optional<std::string> NamespaceScope::resolve(std::string_view prefix) const {
  for (const NamespaceScope* scope = this; scope != nullptr; scope = scope->outer) {
    if (const auto found = scope->bindings.find(prefix); found != scope->bindings.end()) {
      if (!found->second.empty()) {
        return found->second;
      }
      break;
    }
  }
  return prefix.empty() ? std::optional(std::string()) : std::nullopt;
}

Fn Expr::function_id() const {
  return kind == ExprKind::BuiltinCall ? as<CallExpr>().builtin->id : Fn::Other;
}

bool Expr::uses(Slot variable) const {
  return std::ranges::binary_search(facts.free_variables, variable);
}

bool StepExpr::is_positional() const {
  return std::ranges::any_of(
      children, [](const Expr* predicate) { return predicate->facts.is_positional(); });
}

std::span<const Binding> variables_of(const Expr& expr) {
  switch (expr.kind) {
    case ExprKind::ForClause:
    case ExprKind::LetClause:
    case ExprKind::WindowClause:
    case ExprKind::CountClause:
    case ExprKind::TypeCase:
    case ExprKind::Catch:
      return expr.as<BindingExpr>().variables;
    default:
      return {};
  }
}

std::optional<CastTarget> find_cast_target(const QName& name) {
  if (name.uri != ns::kSchema) {
    return std::nullopt;
  }
  if (name.local == "NMTOKENS") {
    return CastTarget{AtomicType::NmToken, true};
  }
  if (name.local == "IDREFS") {
    return CastTarget{AtomicType::IdRef, true};
  }
  if (name.local == "ENTITIES") {
    return CastTarget{AtomicType::Entity, true};
  }
  const auto type = find_atomic_type(name.local);
  if (!type || type == AtomicType::Notation || type == AtomicType::AnyAtomic) {
    return std::nullopt;
  }
  return CastTarget{*type, false};
}

}  // namespace xmlrox
