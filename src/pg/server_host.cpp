#include "pg/server_host.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <chrono>
#include <utility>

#include "base/host.hpp"
#include "pg/guard.hpp"
#include "pg/settings.hpp"

extern "C" {
#include "access/xact.h"
#include "commands/tablespace.h"
#include "executor/nodeHash.h"
#include "storage/fd.h"
#include "utils/wait_event.h"
}

namespace xmlrox::pg {
namespace {

// Watches the heap outside memory contexts, which holds what the core and its libraries allocate.
class MemoryWatch {
 public:
  void check(std::size_t bytes) {
    const Clock::time_point start = Clock::now();
    const bool is_new_statement = statement_ != GetCurrentStatementStartTimestamp();
    granted_ += std::min(bytes, query_memory_limit() + 1);
    if (!is_new_statement && start < next_measurement_ && granted_ <= query_memory_limit()) {
      return;
    }
    const std::size_t used = heap_outside_contexts();
    floor_ = is_new_statement ? used : std::min(floor_, used);
    statement_ = GetCurrentStatementStartTimestamp();
    next_measurement_ = start + (Clock::now() - start) * kRestRatio;
    granted_ = used - floor_ + std::min(bytes, query_memory_limit() + 1);
    has_grown_ |= granted_ > kKeptBytes;
    if (granted_ > query_memory_limit()) {
      fail(ErrorKind::OutOfMemory, "the query needs more memory than xmlrox.max_query_memory");
    }
  }

  // free() shrinks the heap only from its end, so one live block there would keep all of a large
  // query's memory in an idle connection.
  void end_transaction() {
    if (std::exchange(has_grown_, false)) {
      malloc_trim(0);
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  // Measuring walks the allocator's free lists, so it gets only a small share of the time.
  static constexpr int kRestRatio = 50;
  static constexpr std::size_t kKeptBytes = std::size_t{16} << 20;

  static std::size_t heap_outside_contexts() {
    const auto heap = mallinfo2();
    const std::size_t total = heap.uordblks + heap.hblkhd;
    return total - std::min(total, MemoryContextMemAllocated(TopMemoryContext, true));
  }

  TimestampTz statement_ = 0;
  std::size_t floor_ = 0;    // the least use seen in this statement
  std::size_t granted_ = 0;  // growth when last measured, and the requests since
  Clock::time_point next_measurement_;
  bool has_grown_ = false;
};

MemoryWatch memory_watch;
std::size_t live_spill_bytes = 0;

// The server checks temp_file_limit and keeps its statistics when a temporary file grows, so one
// byte is written where this file would end if it followed all the other live ones.
void charge_temporary_file(File file, std::size_t bytes) {
  char last = 0;
  const auto end = static_cast<off_t>(live_spill_bytes + std::max<std::size_t>(bytes, 1));
  if (FileWrite(file, &last, 1, end - 1, PG_WAIT_EXTENSION) != 1 ||
      FileTruncate(file, static_cast<off_t>(bytes), PG_WAIT_EXTENSION) != 0) {
    ereport(ERROR, (errcode_for_file_access(), errmsg("could not extend a temporary file: %m")));
  }
}

int open_server_spill_file(std::size_t bytes) {
  PrepareTempTablespaces();
  const File file = OpenTemporaryFile(false);
  charge_temporary_file(file, bytes);
  errno = bytes == 0 ? 0 : posix_fallocate(FileGetRawDesc(file), 0, static_cast<off_t>(bytes));
  const int descriptor = errno == 0 ? fcntl(FileGetRawDesc(file), F_DUPFD_CLOEXEC, 0) : -1;
  if (descriptor < 0) {
    ereport(ERROR, (errcode_for_file_access(), errmsg("could not reserve a temporary file: %m")));
  }
  FileClose(file);
  live_spill_bytes += bytes;
  return descriptor;
}

}  // namespace

void install_server_host() {
  host.interrupt_pending = &InterruptPending;
  host.process_interrupts = [] { call_pg([] { CHECK_FOR_INTERRUPTS(); }); };
  host.check_stack = [] {
    if (stack_is_too_deep()) {
      call_pg([] { check_stack_depth(); });
    }
  };
  host.check_memory = [](std::size_t bytes) { memory_watch.check(bytes); };
  RegisterXactCallback([](XactEvent, void*) { memory_watch.end_transaction(); }, nullptr);
  host.work_memory = [] { return get_hash_memory_limit(); };
  host.open_spill_file = [](std::size_t bytes) {
    return call_pg([&] { return open_server_spill_file(bytes); });
  };
  host.release_spill_file = [](std::size_t bytes) { live_spill_bytes -= bytes; };
}

}  // namespace xmlrox::pg
