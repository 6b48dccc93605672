// The rows of a query as its plan gives them.
#pragma once

#include "engine/column_rows.hpp"
#include "exec/executor.hpp"
#include "join/value_test.hpp"

namespace xmlrox {

// An executor with all that it needs.
struct PlanRun {
  PlanRun(std::shared_ptr<const QueryPlan> query_plan, const Collection* source,
          const Environment& environment, const RunOptions& options);

  std::shared_ptr<const QueryPlan> plan;
  RunContext context;
  Executor executor;
};

class PlannedRows final : public ColumnRows {
 public:
  PlannedRows(std::shared_ptr<const QueryPlan> plan, const Source& source,
              const Environment& environment, RunOptions options);

  bool next() override;
  std::uint64_t count() override;
  void explain(std::vector<PlanNote>& notes) const override;
  // Instead of `next`: whether the effective boolean value is true for any context.
  bool is_true();

  // For a parallel query. Both keep what the operators have built.
  Executor& executor() { return run_.executor; }
  void restart();
  // An XPath, with each of these as its context.
  void restart(Column documents);

 private:
  bool read_more() override;
  std::unique_ptr<ItemStream> open(Need need, bool are_truths = false);

  PlanRun run_;
  Source source_;
  RunOptions options_;
  std::optional<Column> documents_;
  std::optional<ValueTest> test_;  // of RunOptions::values, when a scan applies it
  std::unique_ptr<ItemStream> stream_;
};

}  // namespace xmlrox
