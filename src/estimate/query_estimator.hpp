#pragma once

#include <map>
#include <optional>

#include "estimate/estimate.hpp"
#include "estimate/path_estimator.hpp"
#include "eval/evaluator.hpp"

namespace xmlrox {

// Walks a query once, with an average value in the place of each real one.
class QueryEstimator final : private Comparands {
 public:
  // What one evaluation yields.
  struct Items {
    double count = 1;
    Population population;
  };

  // `roots` is what `/` yields. The query runs `runs` times.
  QueryEstimator(const Module& module, const Environment& environment, const Collection* source,
                 Items roots, double runs);

  Items estimate(const Expr& expr, const Items& focus);
  double nanoseconds() const { return nanoseconds_; }

 private:
  using Exprs = std::span<const Expr* const>;

  // query_estimator.cpp
  Items estimate_path(const Expr& path, const Items& focus);
  Items take_steps(Items items, Exprs steps);
  Items estimate_each(const Expr& expr, const Items& items);
  Items estimate_call(const Expr& call, const Items& focus);
  Items estimate_documents(const Expr& call);
  Items estimate_sum(Exprs parts, const Items& focus);
  double filter(const Expr& condition, Slot anchor, Population& population);

  // flwor_estimates.cpp
  double estimate_clauses(Exprs clauses, const Items& focus);
  Items estimate_flwor(const Expr& flwor, const Items& focus);
  double selectivity(const Expr& condition, const Items& focus);
  double estimate_groups(const KeysExpr& clause, double tuples);

  // comparands.cpp
  const Comparand& comparand(const Expr& expr) override;
  bool keep_by_name(const Expr& filter, const Segment& segment, PathSet& paths) override;
  Language language() const override { return module_.language; }
  Evaluator& evaluator();

  const Module& module_;
  const Environment& environment_;
  const Collection* source_;
  Items roots_;
  double evaluations_;  // of the expression being estimated, over the whole query
  double nanoseconds_ = 0;
  std::map<Slot, Items> variables_;
  std::map<Slot, Items> globals_;
  std::map<const Expr*, Comparand> comparands_;
  std::map<const Collection*, Population> collections_;
  std::unique_ptr<Evaluator> evaluator_;
};

}  // namespace xmlrox
