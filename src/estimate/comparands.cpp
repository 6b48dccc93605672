// The part of a QueryEstimator that evaluates what is constant and cheap.
#include <algorithm>

#include "estimate/query_estimator.hpp"
#include "graph/constants.hpp"

namespace xmlrox {
namespace {

// A longer list is estimated by its length.
constexpr std::size_t kMostKnownItems = 256;

bool is_cheap_function(const Expr& call) {
  constexpr std::array kNames = {"local-name", "name",      "namespace-uri", "not",    "string",
                                 "contains",   "ends-with", "starts-with",   "number", "concat"};
  return std::ranges::any_of(kNames, [&](const char* name) { return call.calls(name); });
}

}  // namespace

// It takes time in proportion to its text, and reads nothing but a name.
bool QueryEstimator::is_cheap(const Expr& expr) const {
  check_stack();
  switch (expr.kind) {
    case ExprKind::Global: {
      const auto& name = module_.globals[expr.as<VariableExpr>().slot].host_name;
      const auto given = environment_.variables.find(name.value_or(""));
      return given != environment_.variables.end() && given->second.size() <= kMostKnownItems;
    }
    case ExprKind::BuiltinCall:
      if (!is_cheap_function(expr)) {
        return false;
      }
      [[fallthrough]];
    case ExprKind::Literal:
    case ExprKind::ContextItem:
    case ExprKind::Comma:
    case ExprKind::Arithmetic:
    case ExprKind::Negate:
    case ExprKind::And:
    case ExprKind::Or:
    case ExprKind::GeneralCompare:
    case ExprKind::ValueCompare:
      return std::ranges::all_of(expr.children, [&](const Expr* part) { return is_cheap(*part); });
    default:
      return false;
  }
}

Evaluator& QueryEstimator::evaluator() {
  if (!evaluator_) {
    evaluator_ = std::make_unique<Evaluator>(module_, environment_, nullptr, nullptr);
  }
  return *evaluator_;
}

const Comparand& QueryEstimator::comparand(const Expr& expr) {
  if (const auto known = comparands_.find(&expr); known != comparands_.end()) {
    return known->second;
  }
  Comparand found;
  const bool is_known = !expr.facts.uses_focus() && is_cheap(expr) && attempt([&] {
    const ValueTest test = value_test_of({CompareOp::Equal, &expr}, {{}, &evaluator(), {}});
    if (test.is_numeric()) {
      found.numbers = test.numbers();
    } else {
      found.strings = test.strings();
    }
  });
  if (!is_known) {
    const Items items = estimate(expr, roots_);
    found.count = items.count;
    found.values = items.population.values();
  }
  return comparands_[&expr] = std::move(found);
}

bool QueryEstimator::keep_by_name(const Expr& filter, const Segment& segment, PathSet& paths) {
  PathSet kept = paths;
  const bool is_known =
      is_cheap(filter) && attempt([&] { keep_named_paths(filter, segment, evaluator(), kept); });
  if (is_known) {
    paths = std::move(kept);
  }
  return is_known;
}

}  // namespace xmlrox
