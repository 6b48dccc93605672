#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "base/plan_note.hpp"
#include "parallel/team.hpp"
#include "parallel/transfer.hpp"

namespace xmlrox {

// The tasks of a divided query, as one process sees them. `R` is Rows or JoinRows.
template <typename R>
class Work {
 public:
  virtual ~Work() = default;

  virtual std::size_t parts() const { return 0; }
  virtual std::size_t batches() const = 0;

  virtual void run_part(std::size_t /*part*/) {}

  // Valid until the next call.
  virtual R& open_batch(std::size_t batch) = 0;

  virtual void explain(std::vector<PlanNote>& notes) const = 0;
};

// The rows of the batches that this process claims.
template <typename R>
class ClaimedRows : public R {
 public:
  ClaimedRows(std::unique_ptr<Work<R>> work, Team& team) : work_(std::move(work)), team_(team) {
    team.begin(work_->parts(), work_->batches());
  }

  bool next() final {
    while (batch_ == nullptr || !batch_->next()) {
      if (!claim_batch()) {
        return false;
      }
    }
    return true;
  }

  // Of all the batches in the process that collects, and zero in the others.
  std::uint64_t count() final {
    while (claim_batch()) {
      write_count(batch_->count(), team_);
    }
    std::uint64_t rows = 0;
    for (std::size_t batch = 0; team_.collects() && batch < work_->batches(); ++batch) {
      rows = add_counts(rows, read_count(team_.take(work_->parts() + batch)));
    }
    return rows;
  }

  void explain(std::vector<PlanNote>& notes) const final { work_->explain(notes); }

 protected:
  R& batch() { return *batch_; }

 private:
  bool claim_batch() {
    batch_ = nullptr;
    while (const std::optional<std::size_t> task = team_.claim()) {
      if (*task >= work_->parts()) {
        batch_ = &work_->open_batch(*task - work_->parts());
        return true;
      }
      work_->run_part(*task);
    }
    return false;
  }

  std::unique_ptr<Work<R>> work_;
  Team& team_;
  R* batch_ = nullptr;
};

}  // namespace xmlrox
