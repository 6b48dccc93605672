// A column of a table: the value of a path for each row of another query.
#pragma once

#include "engine/planned_rows.hpp"

namespace xmlrox {

// It evaluates the path for the current row and for those that follow, all at once.
class Cells final : private ColumnRows {
 public:
  // The environment must outlive it.
  Cells(const std::shared_ptr<const Query>& path, const Environment& environment,
        const RunOptions& options);

  // Whether the current row comes with so many other stored nodes that this pays.
  static bool suits(const Query& path, Rows& table);

  // The items for the current row of `table`, valid until the next call. Null when the path must
  // be run for that row alone.
  Rows* at(Rows& table);

 private:
  bool read_more() override { return false; }
  void explain(std::vector<PlanNote>& /*notes*/) const override {}

  PlanRun run_;
  BatchSizer sizer_;
  std::uint64_t piece_ = 0;  // of the table
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::optional<Column> values_;  // nothing after an error
};

}  // namespace xmlrox
