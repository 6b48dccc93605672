// Puts the rows of all processes in order. Gather Merge would not do: it waits for each worker's
// next row, and a worker's queue is both slow to flush and quick to fill, so they would take turns.
#pragma once

#include <optional>
#include <string>

#include "pg/parallel/shared_team.hpp"

namespace xmlrox::pg {

// One process returns all the rows, batch after batch, and the others leave theirs with the team.
// So the Gather above has only one stream to pass on. This raises server errors.
class Collector {
 public:
  using RowSource = TupleTableSlot* (*)(CustomScanState*);

  // `slot` is virtual, and of the node's result type.
  Collector(SharedTeam& team, TupleTableSlot* slot) : team_(team), slot_(slot) {}

  TupleTableSlot* next(CustomScanState* node, RowSource own_rows);

  void restart();

 private:
  void leave_with_team(TupleTableSlot* row);
  bool read_left_row();

  SharedTeam& team_;
  TupleTableSlot* slot_;

  std::size_t batches_returned_ = 0;
  bool is_reading_ = false;  // the next batch's rows, from the team
  std::string chunk_;
  std::size_t offset_ = 0;

  TupleTableSlot* own_row_ = nullptr;
  bool is_out_of_rows_ = false;
  std::optional<std::size_t> early_task_;  // its own, begun before its turn
};

}  // namespace xmlrox::pg
