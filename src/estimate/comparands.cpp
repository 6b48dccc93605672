// The part of a QueryEstimator that evaluates what is constant and cheap.
#include "estimate/cheap_expression.hpp"
#include "estimate/query_estimator.hpp"
#include "graph/run_context.hpp"
#include "graph/value_conditions.hpp"

namespace xmlrox {

Evaluator& QueryEstimator::evaluator() {
  if (!evaluator_) {
    evaluator_ = std::make_unique<Evaluator>(module_, environment_, nullptr);
  }
  return *evaluator_;
}

const Comparand& QueryEstimator::comparand(const Expr& expr) {
  if (const auto known = comparands_.find(&expr); known != comparands_.end()) {
    return known->second;
  }
  Comparand found;
  std::optional<ValueTest> test;
  if (!expr.facts.uses_focus() && is_cheap_expression(expr, module_, environment_)) {
    attempt([&] {
      test = value_test_of({CompareOp::Equal, &expr}, evaluator().evaluate(expr, {}), module_);
    });
  }
  if (test && test->is_numeric()) {
    found.numbers = test->numbers();
  } else if (test) {
    found.strings = test->strings();
  } else {
    const Items items = estimate(expr, roots_);
    found.count = items.count;
    found.values = items.population.values();
  }
  return comparands_[&expr] = std::move(found);
}

bool QueryEstimator::keep_by_name(const Expr& filter, const Segment& segment, PathSet& paths) {
  PathSet kept = paths;
  const bool is_known = is_cheap_expression(filter, module_, environment_) && attempt([&] {
                          keep_named_paths(filter, segment, kept, [&](const Item& node) {
                            return evaluator().test(filter, {&node});
                          });
                        });
  if (is_known) {
    paths = std::move(kept);
  }
  return is_known;
}

}  // namespace xmlrox
