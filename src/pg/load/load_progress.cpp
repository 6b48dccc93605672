#include "pg/load/load_progress.hpp"

#include "pg/guard.hpp"

extern "C" {
#include "commands/progress.h"
#include "utils/backend_progress.h"
#include "utils/backend_status.h"
}

namespace xmlrox::pg {

LoadProgress::LoadProgress(Oid documents_view, std::int64_t total_bytes)
    : total_bytes_(total_bytes),
      owns_view_row_(MyBEEntry != nullptr &&
                     MyBEEntry->st_progress_command == PROGRESS_COMMAND_INVALID) {
  if (owns_view_row_) {
    pgstat_progress_start_command(PROGRESS_COMMAND_COPY, documents_view);
  }
  show(PROGRESS_COPY_COMMAND, PROGRESS_COPY_COMMAND_FROM);
  show(PROGRESS_COPY_TYPE, PROGRESS_COPY_TYPE_CALLBACK);
  show(PROGRESS_COPY_BYTES_TOTAL, total_bytes);
}

LoadProgress::~LoadProgress() {
  if (owns_view_row_) {
    pgstat_progress_end_command();
  }
}

void LoadProgress::show(int column, std::int64_t value) const {
  if (owns_view_row_) {
    pgstat_progress_update_param(column, value);
  }
}

void LoadProgress::add_bytes(std::int64_t bytes) {
  bytes_ += bytes;
  show(PROGRESS_COPY_BYTES_PROCESSED, bytes_);
  notices_.report_if_due([&] {
    return "loading: " + std::to_string(bytes_ >> 20) + " of " +
           std::to_string(total_bytes_ >> 20) + " MB read";
  });
}

void LoadProgress::add_document() {
  show(PROGRESS_COPY_TUPLES_PROCESSED, ++documents_);
}

}  // namespace xmlrox::pg
