// The category rules of the Update Facility 1.0, under which no expression has both a value and
// updates. They are what lets a pending update be an item.
#include <algorithm>

#include "syntax/analysis.hpp"

namespace xmlrox {
namespace {

// A vacuous expression is empty or fails, so it fits both others.
enum class Category : std::uint8_t { Vacuous, Simple, Updating };

// The index from which the children are results of `expr`, and not operands.
std::size_t first_result(const Expr& expr) {
  using enum ExprKind;
  switch (expr.kind) {
    case Comma:
    case Try:
    case Catch:
    case TypeCase:
      return 0;
    case If:
    case Switch:
    case Typeswitch:
    case SimpleMap:
      return 1;
    case Flwor:
    case SwitchCase:
      return expr.children.size() - 1;
    default:
      return SIZE_MAX;
  }
}

bool is_update_itself(const Expr& expr) {
  return expr.kind == ExprKind::Update ||
         (expr.kind == ExprKind::UserCall && expr.as<CallExpr>().function->signature.is_updating) ||
         (expr.kind == ExprKind::BuiltinCall && expr.as<CallExpr>().builtin->signature.is_updating);
}

class CategoryChecker {
 public:
  explicit CategoryChecker(Module& module) : module_(module) {}

  Category category_of(const Expr& expr) {
    check_stack();
    check_interrupts();
    const std::size_t results = first_result(expr);
    for (std::size_t index = 0; index < std::min(results, expr.children.size()); ++index) {
      if (expr.kind == ExprKind::Modify && index == 0) {
        require_updates(expr.child(0), "a modify clause");
      } else {
        require_value(expr.child(index));
      }
    }
    if (expr.kind == ExprKind::InlineFunction) {
      auto& closure = edit<InlineFunctionExpr>(module_, expr);
      check_function(closure.function, closure.takes_category_of_body);
    }
    if (results != SIZE_MAX) {
      return common_category(expr.children_from(results));
    }
    return is_update_itself(expr) ? Category::Updating
                                  : (expr.calls(Fn::Error) ? Category::Vacuous : Category::Simple);
  }

  void check_function(Function& function, bool takes_category_of_body) {
    const Expr& body = *function.body.expr;
    if (function.signature.is_updating) {
      require_updates(body, "the body of an updating function");
    } else if (category_of(body) == Category::Updating) {
      if (!takes_category_of_body) {
        refuse("XUST0001", body, "the body of this function cannot be an update",
               "Write \"declare updating function\".");
      }
      function.signature.is_updating = true;
      function.signature.result = {};
    }
  }

  void require_value(const Expr& expr) {
    if (category_of(expr) == Category::Updating) {
      refuse("XUST0001", expr, "an update cannot stand where a value is needed",
             "For a changed copy of a node, write \"copy $c := ... modify ... return $c\".");
    }
  }

  [[noreturn]] void refuse(const char* code, const Expr& expr, std::string message,
                           const char* hint) const {
    Error error(ErrorKind::Query, std::move(message));
    error.code = code;
    error.hint = hint;
    error.locate(module_.position_of(expr.offset));
    throw Error(error);
  }

 private:
  void require_updates(const Expr& expr, const std::string& role) {
    if (category_of(expr) == Category::Simple) {
      refuse("XUST0002", expr, role + " must be an update", "Write () for no change.");
    }
  }

  Category common_category(std::span<const Expr* const> results) {
    Category common = Category::Vacuous;
    for (const Expr* result : results) {
      const Category own = category_of(*result);
      if (own != Category::Vacuous && common != Category::Vacuous && own != common) {
        refuse("XUST0001", *result, "updates and values cannot be mixed",
               "Write () for a branch that changes nothing.");
      }
      common = std::max(common, own);
    }
    return common;
  }

  Module& module_;
};

}  // namespace

void check_updates(Module& module, bool may_update) {
  const auto concerns_updates = [](const std::unique_ptr<Expr>& expr) {
    return expr->kind == ExprKind::Update || expr->kind == ExprKind::Modify ||
           (expr->kind == ExprKind::InlineFunction &&
            expr->as<InlineFunctionExpr>().function.signature.is_updating) ||
           (expr->kind == ExprKind::BuiltinCall && expr->as<CallExpr>().builtin != nullptr &&
            is_update_itself(*expr));
  };
  // Most queries have nothing to check.
  if (!may_update && std::ranges::none_of(module.exprs, concerns_updates) &&
      std::ranges::none_of(module.functions, [](const auto& declared) {
        return declared.second.signature.is_updating;
      })) {
    return;
  }
  CategoryChecker checker(module);
  for_each_body(module, [&](Body& body, Function* function) {
    if (function != nullptr) {
      checker.check_function(*function, false);
    } else if (&body != &module.body) {
      checker.require_value(*body.expr);
    }
  });
  const Category category = checker.category_of(*module.body.expr);
  if (category == Category::Updating && !may_update) {
    checker.refuse("XUST0001", *module.body.expr, "this call only reads, but its query updates",
                   "Use xmlrox.update for a collection, and xmlrox.modify for a value.");
  }
  module.is_updating = category != Category::Simple && may_update;
}

}  // namespace xmlrox
