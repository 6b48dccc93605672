#pragma once

#include <cstdint>

#include "pg/notice_clock.hpp"

namespace xmlrox::pg {

// Shows a load in pg_stat_progress_copy, and sends the client a notice now and then.
class LoadProgress {
 public:
  // A reader has InvalidOid for the view.
  LoadProgress(Oid documents_view, std::int64_t total_bytes);
  LoadProgress(const LoadProgress&) = delete;
  LoadProgress& operator=(const LoadProgress&) = delete;
  ~LoadProgress();

  void add_bytes(std::int64_t bytes);
  void add_document();

 private:
  void show(int column, std::int64_t value) const;

  std::int64_t total_bytes_;
  std::int64_t bytes_ = 0;
  std::int64_t documents_ = 0;
  NoticeClock notices_;
  bool owns_view_row_;  // false inside a command that reports its own progress
};

}  // namespace xmlrox::pg
