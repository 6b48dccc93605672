#pragma once

#include <chrono>
#include <cstdint>

#include "pg/postgres.hpp"

namespace xmlrox::pg {

// Shows a load in pg_stat_progress_copy, and sends the client a notice now and then.
class LoadProgress {
 public:
  LoadProgress(Oid documents_view, std::int64_t total_bytes);
  LoadProgress(const LoadProgress&) = delete;
  LoadProgress& operator=(const LoadProgress&) = delete;
  ~LoadProgress();

  void add_bytes(std::int64_t bytes);
  void add_document();

 private:
  using Clock = std::chrono::steady_clock;

  void show(int column, std::int64_t value) const;

  std::int64_t total_bytes_;
  std::int64_t bytes_ = 0;
  std::int64_t documents_ = 0;
  Clock::time_point next_notice_;
  bool owns_view_row_;  // false inside a command that reports its own progress
};

}  // namespace xmlrox::pg
