#pragma once

#include "exec/reshaping.hpp"
#include "exec/tuple_stream.hpp"

namespace xmlrox {

// Sorted or grouped tuples lie all over their lists, so each batch of them reads those whole.
inline constexpr std::size_t kMostScatteredRows = std::size_t{1} << 17;

// The tuples that reach an order by or a group by clause: their origins, and the variables that
// are used after it.
class HeldTuples {
 public:
  HeldTuples(LoopRun& run, std::span<const Slot> slots)
      : run_(run), slots_(slots), builders_(slots.size()) {}

  void add(Batch& batch) {
    for (std::size_t index = 0; index < builders_.size(); ++index) {
      builders_[index].append_rows(batch.get(slots_[index]), origins.size(), batch.size());
    }
    origins.append(batch.rows_in(run_.input));
  }

  // One column for each slot. Call it once.
  std::vector<Column> finish() {
    std::vector<Column> columns;
    columns.reserve(builders_.size());
    for (ColumnBuilder& builder : builders_) {
      columns.push_back(builder.finish(origins.size()));
    }
    return columns;
  }

  Selection origins;

 private:
  LoopRun& run_;
  std::span<const Slot> slots_;
  std::vector<ColumnBuilder> builders_;
};

}  // namespace xmlrox
