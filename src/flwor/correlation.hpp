// Decorrelation: an inner loop or a predicate whose link to the outer tuple is a comparison becomes
// an index of its items, built once, and a probe for each outer tuple.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "flwor/conditions.hpp"
#include "graph/path_plan.hpp"

namespace xmlrox {

// `key op probe`, where only the key depends on the item.
struct Correlation {
  const CompareExpr* comparison = nullptr;
  const Expr* key = nullptr;
  const Expr* probe = nullptr;
  CompareOp op = CompareOp::Equal;

  Anchor anchor;
  std::vector<const Expr*> filters;  // let clauses and conditions that depend on the item alone

  // The items are those that `steps` reach from `start`.
  const Expr* start = nullptr;
  std::vector<const Expr*> steps;

  // All else that the index depends on.
  std::vector<Slot> variables;
  bool uses_item = false;
  bool uses_root = false;
};

std::string describe(const Correlation& correlation);

struct CorrelatedLoop {
  Correlation correlation;
  const ForExpr* clause = nullptr;
  Takeover takeover;
};

std::optional<CorrelatedLoop> plan_correlated_loop(const Expr& flwor, std::size_t clause);

// A Filter, or a Path with such a predicate in one of its steps.
struct CorrelatedPath {
  Correlation correlation;
  std::unique_ptr<StepExpr> bare_step;  // that step with only the predicates before it
  std::vector<const Expr*> conditions;  // to test on each match
  std::span<const Expr* const> later_predicates;
  std::size_t next_part = 0;  // of a Path
};

std::optional<CorrelatedPath> plan_correlated_path(const Expr& expr);

}  // namespace xmlrox
