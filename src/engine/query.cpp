#include "engine/query.hpp"

#include "engine/acceleration.hpp"
#include "engine/path_rows.hpp"
#include "engine/plain_rows.hpp"
#include "engine/short_path.hpp"
#include "estimate/estimate.hpp"
#include "eval/functions/registry.hpp"

namespace xmlrox {
namespace {

// The plain evaluator, handing its larger paths to join graphs.
class AcceleratedRows final : private Acceleration, public PlainRows {
 public:
  AcceleratedRows(const std::shared_ptr<const Plans>& query_plans, const Source& source,
                  const Environment& environment, const RunOptions& options)
      : Acceleration(query_plans, options),
        PlainRows(query_plans->module(), source, environment, options, accelerator()) {}

  void explain(std::vector<PlanNote>& notes) const override {
    PlainRows::explain(notes);
    add_notes(context.notes.children, notes);
  }
};

class PlannedQuery final : public Query {
 public:
  explicit PlannedQuery(std::shared_ptr<const Module> module)
      : plans_(std::make_shared<const Plans>(std::move(module))),
        short_path_(find_short_path(*plans_->module())) {}

  std::unique_ptr<Rows> run(const Source& source, const Environment& environment,
                            const RunOptions& options) const override {
    if (std::unique_ptr<Rows> walked = walk_short_path(short_path_, source, options)) {
      return walked;
    }
    if (scans_paths(source, options)) {
      return std::make_unique<PathRows>(plans_, source, environment, options);
    }
    return evaluate(source, environment, options);
  }

  bool exists(const Source& source, const Environment& environment,
              const RunOptions& options) const override {
    if (const std::optional<Pre> first = walk_to_first(source, options)) {
      return *first != kNoPre;
    }
    if (!scans_paths(source, options)) {
      return evaluate(source, environment, options)->is_true();
    }
    RunOptions first_row = options;
    first_row.wants_first_rows = true;
    return PathRows(plans_, source, environment, first_row).next();
  }

  std::optional<Pre> walk_to_first(const Source& source, const RunOptions& options) const override {
    return first_of_short_path(short_path_.get(), source, options);
  }

  bool is_joinable() const override {
    const auto paths = plans_->top_paths();
    return plans_->module()->is_xpath1() && paths.size() == 1 && paths[0]->plan.is_one_graph();
  }

  const Plans& plans() const override { return *plans_; }

  Estimate estimate(const Collection* source, const Environment& environment) const override {
    return estimate_query(*plans_->module(), environment, source);
  }

  Estimate estimate_for_each(const Estimate& contexts,
                             const Environment& environment) const override {
    return estimate_query_for_each(*plans_->module(), environment, contexts);
  }

  std::vector<PlanNote> describe(const Settings& settings) const override {
    return settings.optimizer == Optimizer::Off ? std::vector{describe_plain_evaluation()}
                                                : plans_->describe();
  }

 private:
  bool scans_paths(const Source& source, const RunOptions& options) const {
    return options.settings.optimizer != Optimizer::Off && !plans_->top_paths().empty() &&
           source.collection != nullptr && !source.node;
  }

  std::unique_ptr<PlainRows> evaluate(const Source& source, const Environment& environment,
                                      const RunOptions& options) const {
    const bool stays_in_memory =
        plans_->module()->is_xpath1() && source.node && source.node->tree().as_segment() == nullptr;
    if (options.settings.optimizer == Optimizer::Off || stays_in_memory) {
      return std::make_unique<PlainRows>(plans_->module(), source, environment, options, nullptr);
    }
    return std::make_unique<AcceleratedRows>(plans_, source, environment, options);
  }

  std::shared_ptr<const Plans> plans_;
  std::shared_ptr<const ShortPath> short_path_;  // null for most queries
};

}  // namespace

std::shared_ptr<const Query> Query::compile(std::string_view text, const CompileOptions& options) {
  const bool is_xpath1 = options.language == Language::XPath1;
  return std::make_shared<PlannedQuery>(
      compile_module(text, options, is_xpath1 ? xpath1_library() : xquery_library()));
}

}  // namespace xmlrox
