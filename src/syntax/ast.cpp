#include "syntax/ast.hpp"

#include <algorithm>

namespace xmlrox {
namespace {

template <typename... Subclasses>
std::unique_ptr<Expr> copy_as_one_of(const Expr& expr) {
  std::unique_ptr<Expr> copy;
  const auto try_as = [&]<typename T>(const T* own) {
    if (own != nullptr && !copy) {
      copy = std::make_unique<T>(*own);
    }
  };
  (try_as(dynamic_cast<const Subclasses*>(&expr)), ...);
  return copy ? std::move(copy) : std::make_unique<Expr>(expr);
}

}  // namespace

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

std::unique_ptr<Expr> shallow_copy(const Expr& expr) {
  return copy_as_one_of<LiteralExpr, VariableExpr, ArithmeticExpr, CompareExpr, StepExpr, CallExpr,
                        InlineFunctionExpr, ForExpr, WindowExpr, TypeCaseExpr, CatchExpr,
                        BindingExpr, KeysExpr, TypeExpr, CastExpr, ConstructorExpr, SelectionExpr,
                        UpdateExpr>(expr);
}

}  // namespace xmlrox
