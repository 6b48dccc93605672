#include "pg/parallel/collector.hpp"

#include "pg/guard.hpp"

extern "C" {
#include "access/htup_details.h"
#include "executor/tuptable.h"
}

namespace xmlrox::pg {

void Collector::restart() {
  batches_returned_ = 0;
  is_reading_ = is_out_of_rows_ = false;
  offset_ = chunk_.size();
  own_row_ = nullptr;
  early_task_.reset();
}

TupleTableSlot* Collector::next(CustomScanState* node, RowSource own_rows) {
  while (!is_reading_ || !read_left_row()) {
    CHECK_FOR_INTERRUPTS();
    if (own_row_ == nullptr && !is_out_of_rows_) {
      own_row_ = own_rows(node);
      is_out_of_rows_ = own_row_ == nullptr;
    }
    const std::size_t due = team_.first_batch() + batches_returned_;
    if (is_out_of_rows_) {
      is_reading_ = team_.collects() && due < team_.end_of_tasks() &&
                    call_cpp([&] { return team_.wait_for(due); });
      if (!is_reading_) {
        return nullptr;
      }
    } else if (!team_.collects() || team_.own_task() == early_task_) {
      leave_with_team(std::exchange(own_row_, nullptr));
    } else if (team_.own_task() == due) {
      return std::exchange(own_row_, nullptr);
    } else if (team_.is_done(due)) {
      is_reading_ = true;
    } else {
      early_task_ = team_.own_task();  // working on is better than waiting
    }
  }
  return slot_;
}

// With padding, so that the next tuple can be read in place too.
void Collector::leave_with_team(TupleTableSlot* row) {
  MinimalTuple tuple = ExecCopySlotMinimalTuple(row);
  const std::size_t size = MAXALIGN(tuple->t_len);
  tuple = static_cast<MinimalTuple>(repalloc(tuple, size));
  char* bytes = reinterpret_cast<char*>(tuple);
  std::fill(bytes + tuple->t_len, bytes + size, 0);
  call_cpp([&] { team_.write({bytes, size}); });
  pfree(tuple);
}

bool Collector::read_left_row() {
  if (offset_ == chunk_.size()) {
    const std::size_t task = team_.first_batch() + batches_returned_;
    if (!call_cpp([&] { return team_.read_chunk(task, chunk_); })) {
      ++batches_returned_;
      return is_reading_ = false;
    }
    offset_ = 0;
  }
  auto* tuple = reinterpret_cast<MinimalTuple>(chunk_.data() + offset_);
  offset_ += MAXALIGN(tuple->t_len);
  ExecForceStoreMinimalTuple(tuple, slot_, false);
  return true;
}

}  // namespace xmlrox::pg
