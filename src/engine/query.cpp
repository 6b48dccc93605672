#include "engine/query.hpp"

#include "engine/plain_rows.hpp"
#include "engine/planned_rows.hpp"
#include "engine/retried_rows.hpp"
#include "engine/short_path.hpp"
#include "estimate/estimate.hpp"
#include "eval/languages.hpp"

namespace xmlrox {
namespace {

// The evaluator is through with a smaller source before batches pay.
constexpr Pre kLeastNodesForBatches = 400;

// Whether a small source makes it short: it has no other source of items, and no nested loop.
bool is_bounded_by_source(const Module& module) {
  int loops = 0;
  return module.is_xpath1() ||
         (module.globals.empty() && !has_part(*module.body.expr, [&](const Expr& part) {
            using enum ExprKind;
            return (part.kind == ForClause && ++loops > 1) ||
                   is_any_of(part.kind, Range, UserCall, DynamicCall, InlineFunction,
                             FunctionRef) ||
                   part.calls({Fn::Doc, Fn::Collection});
          }));
}

class PlannedQuery final : public Query, public std::enable_shared_from_this<PlannedQuery> {
 public:
  PlannedQuery(std::string_view text, CompileOptions options)
      : text_(text),
        options_(std::move(options)),
        short_path_(find_short_path(plan_without(0)->module())),
        is_bounded_(is_bounded_by_source(plan_without(0)->module())),
        traits_(plan_without(0)->module()) {}

  const QueryTraits& traits() const override { return traits_; }

  std::unique_ptr<Rows> run(const Source& source, const Environment& environment,
                            const RunOptions& options) const override {
    if (std::unique_ptr<Rows> walked = walk_short_path(short_path_, source, options)) {
      return walked;
    }
    if (const auto module = module_to_evaluate(source, options.settings)) {
      return std::make_unique<PlainRows>(module, source, environment, options);
    }
    const std::shared_ptr<const QueryPlan>& first = plan(options.settings);
    auto rows = std::make_unique<PlannedRows>(first, source, environment, options);
    if (!first->form().may_fail_early) {
      return rows;
    }
    return std::make_unique<RetriedRows>(
        std::move(rows), [self = shared_from_this(), source, &environment, options] {
          return std::make_unique<PlannedRows>(self->cautious_plan(options.settings), source,
                                               environment, options);
        });
  }

  bool exists(const Source& source, const Environment& environment,
              const RunOptions& options) const override {
    if (const std::optional<Pre> first = walk_to_first(source, options)) {
      return *first != kNoPre;
    }
    if (const auto module = module_to_evaluate(source, options.settings)) {
      return PlainRows(module, source, environment, options).is_true();
    }
    return PlannedRows(cautious_plan(options.settings), source, environment, options).is_true();
  }

  std::optional<Pre> walk_to_first(const Source& source, const RunOptions& options) const override {
    return first_of_short_path(short_path_.get(), source, options);
  }

  bool is_slow_to_walk() const override {
    constexpr std::uint32_t kLargestWalkedQuery = 100;
    const Facts& facts = plan_without(0)->root().facts();
    return facts.reads_neighbours || facts.size > kLargestWalkedQuery;
  }

  bool is_joinable() const override {
    const QueryPlan& own = *plan_without(0);
    const std::vector<const GraphPlan*> graphs = graphs_from_focus(own.root());
    return own.module().is_xpath1() && graphs.size() == 1 && graphs[0]->path.is_one_graph();
  }

  const std::shared_ptr<const QueryPlan>& plan(const Settings& settings) const override {
    return plan_without(settings.disabled_rules);
  }

  Estimate estimate(const Collection* source, const Environment& environment) const override {
    return estimate_query(plan_without(0)->module(), environment, source);
  }

  Estimate estimate_for_each(const Estimate& contexts,
                             const Environment& environment) const override {
    return estimate_query_for_each(plan_without(0)->module(), environment, contexts);
  }

  std::vector<PlanNote> describe(const Settings& settings) const override {
    return settings.optimizer == Optimizer::Off ? std::vector{describe_plain_evaluation()}
                                                : plan(settings)->describe();
  }

 private:
  const FunctionLibrary& library() const { return library_of(options_.language); }

  const std::shared_ptr<const QueryPlan>& plan_without(RuleSet disabled) const {
    auto found = plans_.find(disabled);
    if (found == plans_.end()) {
      found = plans_
                  .emplace(disabled, std::make_shared<QueryPlan>(
                                         normal_form(text_, options_, library(), disabled)))
                  .first;
    }
    return found->second;
  }

  const std::shared_ptr<const QueryPlan>& cautious_plan(const Settings& settings) const {
    return plan(settings)->form().may_fail_early
               ? plan_without(settings.disabled_rules | rule_named(kEarlyConditions))
               : plan(settings);
  }

  // Null when the plan is to run.
  std::shared_ptr<const Module> module_to_evaluate(const Source& source,
                                                   const Settings& settings) const {
    // A batch of documents has one value for each variable of the prolog.
    const bool needs_prolog_for_each =
        options_.is_path && traits_.has_prolog_of_focus && source.collection != nullptr &&
        !source.node && !source.only_document && !source.collection->has_one_document();
    if (settings.optimizer == Optimizer::Off || needs_prolog_for_each) {
      return written_ = written_ ? written_ : compile_module(text_, options_, library());
    }
    if (!source.node || !settings.uses_cost_thresholds) {
      return nullptr;
    }
    const Tree& tree = source.node->tree();
    const bool is_local = plan(settings)->root().facts().is_local;
    const Pre top = is_local ? source.node->pre() : 0;
    if (!is_bounded_ || (!is_local && tree.as_segment() != nullptr) ||
        tree.node(top).last - top >= kLeastNodesForBatches) {
      return nullptr;
    }
    const std::shared_ptr<const QueryPlan>& own = cautious_plan(settings);
    return {own, &own->module()};
  }

  std::string text_;
  CompileOptions options_;
  mutable std::map<RuleSet, std::shared_ptr<const QueryPlan>> plans_;  // by the rules that are off
  mutable std::shared_ptr<const Module> written_;
  std::shared_ptr<const ShortPath> short_path_;  // null for most queries
  bool is_bounded_;
  QueryTraits traits_;
};

}  // namespace

std::shared_ptr<const Query> Query::compile(std::string_view text, const CompileOptions& options) {
  return in_its_language(options, [&](const CompileOptions& own) {
    return std::make_shared<PlannedQuery>(text, own);
  });
}

}  // namespace xmlrox
