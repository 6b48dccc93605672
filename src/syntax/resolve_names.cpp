#include <array>
#include <unordered_map>
#include <unordered_set>

#include "syntax/analysis.hpp"

namespace xmlrox {
namespace {

const char* why_hidden(bool is_private) {
  return is_private ? " is private to its module" : " is of a module that is not imported here";
}

class NameResolver {
 public:
  explicit NameResolver(Module& module) : module_(module) {
    for (const Global& global : module.globals) {
      globals_.emplace(expanded_name(global.variable.name), static_cast<Slot>(globals_.size()));
    }
  }

  // A variable's initializer cannot see the variable itself.
  void resolve_global(Global& global) {
    initialized_ = &global;
    resolve_body(global.initializer, {}, nullptr);
    initialized_ = nullptr;
  }

  void resolve_body(Body& body, std::span<Binding> parameters, InlineFunctionExpr* closure) {
    if (body.expr == nullptr) {
      return;
    }
    const std::size_t mark = declared_.size();
    frames_.push_back({&body, closure, {}});
    declare(parameters);
    resolve(*body.expr);
    forget_since(mark);
    frames_.pop_back();
  }

 private:
  struct OpenFrame {
    Body* body;
    InlineFunctionExpr* closure;
    std::unordered_map<Slot, Slot> captured;  // from the enclosing frame's slots to this one's
  };
  struct Declaration {
    std::size_t frame;
    Binding* variable;
  };

  void declare(std::span<Binding> variables) {
    for (Binding& variable : variables) {
      if (variable.is_declared()) {
        variable.slot = frames_.back().body->slots++;
        declared_.push_back(&visible_[expanded_name(variable.name)]);
        declared_.back()->push_back({frames_.size() - 1, &variable});
      }
    }
  }

  void forget_since(std::size_t mark) {
    for (; declared_.size() > mark; declared_.pop_back()) {
      declared_.back()->pop_back();
    }
  }

  void resolve_children(const Expr& expr) {
    for (const Expr* child : expr.children) {
      resolve(*child);
    }
  }

  void resolve(const Expr& expr) {
    check_stack();
    check_interrupts();
    const std::size_t mark = declared_.size();
    switch (expr.kind) {
      case ExprKind::Variable:
        return resolve_variable(edit<VariableExpr>(module_, expr));
      case ExprKind::BuiltinCall:
      case ExprKind::FunctionRef:
        resolve_children(expr);
        return resolve_call(edit<CallExpr>(module_, expr));
      case ExprKind::InlineFunction: {
        auto& closure = edit<InlineFunctionExpr>(module_, expr);
        return resolve_body(closure.function.body, closure.function.parameters, &closure);
      }
      case ExprKind::Flwor:
        return resolve_flwor(expr);
      case ExprKind::ForClause:
      case ExprKind::LetClause:
      case ExprKind::CountClause:
        resolve_children(expr);
        return declare(edit<BindingExpr>(module_, expr).variables);
      case ExprKind::WindowClause:
        return resolve_window(edit<WindowExpr>(module_, expr));
      case ExprKind::TypeCase:
      case ExprKind::Catch:
        declare(edit<BindingExpr>(module_, expr).variables);
        [[fallthrough]];
      default:
        resolve_children(expr);
        return forget_since(mark);
    }
  }

  void resolve_flwor(const Expr& flwor) {
    const std::size_t mark = declared_.size();
    std::unordered_set<Slot> own;
    for (const Expr* clause : flwor.children) {
      resolve(*clause);
      for (const Binding& variable : variables_of(*clause)) {
        own.insert(variable.slot);
      }
      if (clause->kind == ExprKind::GroupByClause) {
        check_grouping_keys(*clause, own);
      }
    }
    forget_since(mark);
  }

  void check_grouping_keys(const Expr& clause, const std::unordered_set<Slot>& own) const {
    for (const Expr* key : clause.children) {
      if (key->kind != ExprKind::Variable || !own.contains(key->as<VariableExpr>().slot)) {
        fail_query("XQST0094", "a grouping key must be a variable of the same FLWOR expression",
                   module_.position_of(key->offset));
      }
    }
  }

  void resolve_window(WindowExpr& window) {
    const std::span<Binding> variables = window.variables;
    resolve(window.child(0));
    declare(variables.subspan(WindowExpr::kStart, WindowExpr::kEnd - WindowExpr::kStart));
    resolve(window.child(1));
    if (window.children.size() > 2) {
      declare(variables.subspan(WindowExpr::kEnd));
      resolve(window.child(2));
    }
    declare(variables.first(1));
  }

  void resolve_variable(VariableExpr& variable) {
    const std::string key = expanded_name(variable.name);
    if (const auto local = visible_.find(key); local != visible_.end() && !local->second.empty()) {
      variable.slot = capture(local->second.back());
      return;
    }
    const auto global = globals_.find(key);
    if (global == globals_.end() || &module_.globals[global->second] == initialized_) {
      fail_query("XPST0008", "the variable $" + lexical_name(variable.name) + " is not declared",
                 module_.position_of(variable.offset));
    }
    if (const Global& declared = module_.globals[global->second];
        !module_.is_visible(declared.variable.offset, declared.is_private, variable.offset)) {
      fail_query("XPST0008",
                 "the variable $" + lexical_name(variable.name) + why_hidden(declared.is_private),
                 module_.position_of(variable.offset));
    }
    variable.kind = ExprKind::Global;
    variable.slot = global->second;
  }

  // Passes a variable in through each inline function between its declaration and its use.
  Slot capture(const Declaration& declaration) {
    ++declaration.variable->uses;
    Slot slot = declaration.variable->slot;
    for (OpenFrame& frame : std::span(frames_).subspan(declaration.frame + 1)) {
      const auto [entry, is_new] = frame.captured.emplace(slot, frame.body->slots);
      if (is_new) {
        frame.closure->captures.push_back({slot, frame.body->slots++});
      }
      slot = entry->second;
    }
    return slot;
  }

  void resolve_call(CallExpr& call) const {
    const bool is_reference = call.kind == ExprKind::FunctionRef;
    call.builtin = module_.library->find(call.name.uri, call.name.local, call.arity);
    call.function = module_.find_function(call.name, call.arity, call.offset);
    if (call.function != nullptr) {
      call.kind = is_reference ? call.kind : ExprKind::UserCall;
    } else if (call.builtin == nullptr &&
               (!is_reference || call.arity != 1 || !find_cast_target(call.name))) {
      fail_query("XPST0017", describe_missing(call), module_.position_of(call.offset));
    }
  }

  std::string describe_missing(const CallExpr& call) const {
    const std::string name = lexical_name(call.name) + "()";
    if (const auto hidden = module_.functions.find({expanded_name(call.name), call.arity});
        hidden != module_.functions.end()) {
      return name + why_hidden(hidden->second.is_private);
    }
    const auto namesake = module_.functions.lower_bound({expanded_name(call.name), 0});
    if (module_.library->has_name(call.name.uri, call.name.local) ||
        (namesake != module_.functions.end() &&
         same_expanded_name(namesake->second.name, call.name))) {
      return name + " does not take " + std::to_string(call.arity) +
             (call.arity == 1 ? " argument" : " arguments");
    }
    return (module_.is_xpath1() ? "XPath 1.0 has no function " : "there is no function ") + name;
  }

  Module& module_;
  std::unordered_map<std::string, Slot> globals_;
  const Global* initialized_ = nullptr;
  std::vector<OpenFrame> frames_;
  std::unordered_map<std::string, std::vector<Declaration>> visible_;  // innermost last
  std::vector<std::vector<Declaration>*> declared_;
};

}  // namespace

void resolve_names(Module& module) {
  NameResolver resolver(module);
  for (Global& global : module.globals) {
    resolver.resolve_global(global);
  }
  if (module.context_item) {
    resolver.resolve_global(*module.context_item);
  }
  for (auto& [key, function] : module.functions) {
    resolver.resolve_body(function.body, function.parameters, nullptr);
  }
  resolver.resolve_body(module.body, {}, nullptr);
}

}  // namespace xmlrox
