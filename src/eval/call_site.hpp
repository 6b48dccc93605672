#pragma once

#include "eval/evaluator.hpp"
#include "eval/functions/call_context.hpp"

namespace xmlrox {

// What a built-in sees of the place where it is called or named.
class CallSite final : public CallContext {
 public:
  CallSite(Evaluator& evaluator, const Expr& expr, const Focus& focus)
      : evaluator_(evaluator), expr_(expr), focus_(focus) {}

  Item context_item() override { return evaluator_.context_item(focus_); }
  std::size_t context_position() override;
  std::size_t context_size() override;

  std::string_view static_base_uri() override { return prolog().base_uri; }
  std::string_view default_collation_uri() override { return prolog().default_collation_uri; }
  CompareRules compare_rules() override { return evaluator_.compare_rules(expr_); }
  std::optional<std::string> resolve_prefix(std::string_view prefix) override {
    return expr_.namespaces->resolve(prefix);
  }
  const DecimalFormat* decimal_format(const QName* name) override;

  DateTime current_date_time() override;
  std::optional<Node> document(std::string_view uri) override;
  std::optional<Sequence> collection(std::optional<std::string_view> uri) override;
  std::optional<std::string> resource_text(std::string_view uri) override;
  Item load_module(const ModuleRequest& request) override;
  Item lookup_function(const QName& name, std::size_t arity) override;
  void trace(std::string_view message) override;
  SiblingIndexes& sibling_indexes() override { return evaluator_.sibling_indexes(); }

 private:
  const Prolog& prolog() const { return evaluator_.module().prolog_at(expr_.offset); }

  Evaluator& evaluator_;
  const Expr& expr_;
  const Focus& focus_;
};

}  // namespace xmlrox
