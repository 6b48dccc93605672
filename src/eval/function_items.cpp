#include "eval/function_items.hpp"

#include "eval/call_site.hpp"
#include "eval/calls.hpp"
#include "eval/comparisons.hpp"
#include "eval/functions/registry.hpp"
#include "eval/operators.hpp"
#include "xdm/function_item.hpp"

namespace xmlrox {
namespace {

// A function that may be an updating one.
class CategorizedFunction : public FunctionItem {
 public:
  Sequence call(Arguments arguments) const final {
    if (signature().is_updating) {
      fail_query("XUDY0038", "an updating function can be called only by \"invoke updating\"");
    }
    return run(arguments);
  }

  Sequence call_for_updates(Arguments arguments) const final {
    Sequence result = run(arguments);
    return signature().is_updating ? result : Sequence();
  }

 private:
  virtual Sequence run(Arguments arguments) const = 0;
};

// Keeps the focus of the place where it was named.
class BuiltinItem final : public CategorizedFunction {
 public:
  BuiltinItem(Evaluator& evaluator, const Builtin& builtin, std::size_t arity, const Expr& site,
              const Focus& focus)
      : evaluator_(evaluator),
        builtin_(builtin),
        site_(site),
        focus_(focus),
        signature_(builtin.signature) {
    if (focus.item != nullptr) {
      context_ = *focus.item;
      focus_.item = &context_;
    }
    while (signature_.parameters.size() < arity) {
      signature_.parameters.push_back(builtin.signature.parameters.back());
    }
  }

  const QName* name() const override { return &builtin_.name; }
  const Signature& signature() const override { return signature_; }
  Sequence run(Arguments arguments) const override {
    check_stack();
    CallSite site(evaluator_, site_, focus_);
    return call_builtin(builtin_, site, arguments);
  }

 private:
  Evaluator& evaluator_;
  const Builtin& builtin_;
  const Expr& site_;
  Item context_;
  Focus focus_;
  Signature signature_;
};

class CastItem final : public FunctionItem {
 public:
  CastItem(const QName& name, CastTarget target, const Expr& site)
      : name_{name.uri, name.local, "xs"},
        target_(target),
        site_(site),
        signature_{{atomic_sequence_type(AtomicType::AnyAtomic, Occurrence::Optional)},
                   atomic_sequence_type(target.type, target.is_list ? Occurrence::ZeroOrMore
                                                                    : Occurrence::Optional)} {}

  const QName* name() const override { return &name_; }
  const Signature& signature() const override { return signature_; }
  Sequence call(Arguments arguments) const override {
    return cast_value(arguments.front(), target_, true, prefixes_at(site_));
  }

 private:
  QName name_;
  CastTarget target_;
  const Expr& site_;
  Signature signature_;
};

class Closure final : public CategorizedFunction {
 public:
  Closure(Evaluator& evaluator, const Function& function,
          std::span<const InlineFunctionExpr::Capture> captures = {})
      : evaluator_(evaluator), function_(function) {
    for (const auto& capture : captures) {
      captured_.push_back({capture.inner, evaluator.variable(capture.outer)});
    }
  }

  const QName* name() const override {
    return function_.name.local.empty() ? nullptr : &function_.name;
  }
  const Signature& signature() const override { return function_.signature; }
  Sequence run(Arguments arguments) const override {
    return call_function(evaluator_, function_, arguments, captured_);
  }

 private:
  Evaluator& evaluator_;
  const Function& function_;
  std::vector<CapturedValue> captured_;
};

class PartialApplication final : public CategorizedFunction {
 public:
  PartialApplication(Item function, std::span<const Expr* const> exprs, Arguments arguments)
      : function_(std::move(function)), fixed_(arguments.begin(), arguments.end()) {
    const Signature& whole = function_.function().signature();
    signature_.result = whole.result;
    signature_.is_updating = whole.is_updating;
    for (std::size_t index = 0; index < exprs.size(); ++index) {
      if (exprs[index]->kind == ExprKind::Placeholder) {
        open_.push_back(index);
        signature_.parameters.push_back(whole.parameters[index]);
      } else {
        convert(fixed_[index], whole.parameters[index], "an argument of a partial application");
      }
    }
  }

  const Signature& signature() const override { return signature_; }
  Sequence run(Arguments arguments) const override {
    check_stack();
    std::vector<Sequence> all = fixed_;
    for (std::size_t index = 0; index < open_.size(); ++index) {
      all[open_[index]] = std::move(arguments[index]);
    }
    const FunctionItem& whole = function_.function();
    return signature_.is_updating ? whole.call_for_updates(all) : whole.call(all);
  }

 private:
  Item function_;
  std::vector<Sequence> fixed_;
  std::vector<std::size_t> open_;
  Signature signature_;
};

}  // namespace

Item make_function_item(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  if (expr.kind == ExprKind::FunctionRef) {
    const auto& reference = expr.as<CallExpr>();
    return find_named_function(evaluator, reference.name, reference.arity, expr, focus);
  }
  const auto& inline_function = expr.as<InlineFunctionExpr>();
  return Item::from_function(
      make_ref<Closure>(evaluator, inline_function.function, inline_function.captures));
}

Item find_named_function(Evaluator& evaluator, const QName& name, std::size_t arity,
                         const Expr& site, const Focus& focus) {
  const Module& module = evaluator.module();
  if (const Function* function = module.find_function(name, arity, site.offset)) {
    return Item::from_function(make_ref<Closure>(evaluator, *function));
  }
  const Builtin* builtin =
      arity <= kMaxQueryBytes ? module.library->find(name.uri, name.local, arity) : nullptr;
  if (builtin != nullptr) {
    return Item::from_function(make_ref<BuiltinItem>(evaluator, *builtin, arity, site, focus));
  }
  const auto target = arity == 1 ? find_cast_target(name) : std::nullopt;
  return target ? Item::from_function(make_ref<CastItem>(name, *target, site)) : Item();
}

Item apply_partially(Item function, std::span<const Expr* const> exprs, Arguments arguments) {
  return Item::from_function(make_ref<PartialApplication>(std::move(function), exprs, arguments));
}

}  // namespace xmlrox
