#include "pg/parallel/shared_team.hpp"

#include <ctime>

#include "base/host.hpp"
#include "pg/owned.hpp"

extern "C" {
#include <fcntl.h>

#include "access/parallel.h"
#include "optimizer/optimizer.h"
#include "port/atomics.h"
#include "storage/condition_variable.h"
#include "storage/sharedfileset.h"
#include "utils/dsa.h"
#include "utils/wait_event.h"
}

namespace xmlrox::pg {
namespace {

constexpr std::size_t kResultChunkBytes = std::size_t{60} << 10;

// Its bytes follow it.
struct ResultChunk {
  dsa_pointer next;
  std::size_t size;
};

// Only its task's process writes it, and only until `is_done`; then only its one reader does.
struct TaskResult {
  pg_atomic_uint32 is_done;
  dsa_pointer first_chunk;
  std::uint64_t file_bytes;  // that follow the chunks
  double cpu_milliseconds;
};

double process_cpu_milliseconds() {
  return static_cast<double>(std::clock()) * 1000 / CLOCKS_PER_SEC;
}

std::string result_file_name(std::size_t task) {
  return "task" + std::to_string(task);
}

void close_result_file(BufFile*& file) {
  if (file != nullptr) {
    call_pg([&] { BufFileClose(std::exchange(file, nullptr)); });
  }
}

}  // namespace

struct SharedTeam::Board {
  pg_atomic_uint32 next_task;
  pg_atomic_uint32 is_abandoned;
  pg_atomic_uint32 has_collector;
  bool leader_collects;
  pg_atomic_uint64 bytes_in_memory;
  pg_atomic_uint64 spilled_bytes;
  ConditionVariable progress;
  SharedFileSet files;
  std::array<TaskResult, kMostTasks> results;
};

std::size_t SharedTeam::shared_bytes() {
  return sizeof(Board);
}

void SharedTeam::create(void* memory, dsm_segment* segment) {
  board_ = static_cast<Board*>(memory);
  call_pg([&] {
    ConditionVariableInit(&board_->progress);
    SharedFileSetInit(&board_->files, segment);
  });
  clear_board();
}

void SharedTeam::attach(void* memory, dsm_segment* segment) {
  board_ = static_cast<Board*>(memory);
  call_pg([&] { SharedFileSetAttach(&board_->files, segment); });
}

void SharedTeam::clear_board() {
  pg_atomic_init_u32(&board_->next_task, 0);
  pg_atomic_init_u32(&board_->is_abandoned, 0);
  pg_atomic_init_u32(&board_->has_collector, 0);
  pg_atomic_init_u64(&board_->bytes_in_memory, 0);
  pg_atomic_init_u64(&board_->spilled_bytes, 0);
  board_->leader_collects = parallel_leader_participation;
  for (TaskResult& result : board_->results) {
    result = {};
    pg_atomic_init_u32(&result.is_done, 0);
  }
}

void SharedTeam::end_run() {
  close_result_file(written_file_);
  close_result_file(read_file_);
  unflushed_.clear();
  task_.reset();
  parts_ = tasks_ = 0;
  for (std::size_t task = 0; estate_->es_instrument != 0 && task < kMostTasks; ++task) {
    if (is_done(task)) {
      const double time = board_->results.at(task).cpu_milliseconds;
      ++totals_.tasks;
      totals_.cpu_milliseconds += time;
      totals_.longest_milliseconds = std::max(totals_.longest_milliseconds, time);
    }
  }
  totals_.spilled_bytes += static_cast<std::int64_t>(pg_atomic_read_u64(&board_->spilled_bytes));
}

void SharedTeam::restart() {
  end_run();
  call_pg([&] {
    for (TaskResult& result : board_->results) {
      while (DsaPointerIsValid(result.first_chunk)) {
        const auto* chunk =
            static_cast<ResultChunk*>(dsa_get_address(estate_->es_query_dsa, result.first_chunk));
        dsa_free(estate_->es_query_dsa, std::exchange(result.first_chunk, chunk->next));
      }
    }
    SharedFileSetDeleteAll(&board_->files);
  });
  clear_board();
}

void SharedTeam::detach() {
  if (!IsParallelWorker()) {
    pg_atomic_write_u32(&board_->is_abandoned, 1);
    call_pg([&] { ConditionVariableBroadcast(&board_->progress); });
  }
  end_run();
  board_ = nullptr;
}

void SharedTeam::begin(std::size_t parts, std::size_t batches) {
  parts_ = parts;
  tasks_ = parts + batches;
}

// A leader that does not take part may never get here, so then the first to come collects.
void SharedTeam::arrive() {
  collects_ = board_->leader_collects ? !IsParallelWorker()
                                      : pg_atomic_exchange_u32(&board_->has_collector, 1) == 0;
}

std::optional<std::size_t> SharedTeam::claim() {
  check_interrupts();
  if (task_) {
    finish_task();
  }
  if (pg_atomic_read_u32(&board_->is_abandoned) == 0) {
    if (const std::size_t next = pg_atomic_fetch_add_u32(&board_->next_task, 1); next < tasks_) {
      task_ = next;
      task_start_ = process_cpu_milliseconds();
      last_chunk_ = InvalidDsaPointer;
    }
  }
  return task_;
}

void SharedTeam::finish_task() {
  flush();
  close_result_file(written_file_);
  TaskResult& result = board_->results.at(std::exchange(task_, std::nullopt).value());
  result.cpu_milliseconds = process_cpu_milliseconds() - task_start_;
  pg_atomic_exchange_u32(&result.is_done, 1);
  call_pg([&] { ConditionVariableBroadcast(&board_->progress); });
}

void SharedTeam::write(std::string_view bytes) {
  if (unflushed_.size() + bytes.size() > kResultChunkBytes) {
    flush();
  }
  unflushed_ += bytes;
}

void SharedTeam::flush() {
  if (!unflushed_.empty() && (written_file_ != nullptr || !flush_to_memory())) {
    const std::string name = result_file_name(task_.value());
    std::size_t size = unflushed_.size();
    const ContextSwitch in_query(estate_->es_query_cxt);
    call_pg([&] {
      if (written_file_ == nullptr) {
        written_file_ = BufFileCreateFileSet(&board_->files.fs, name.c_str());
      }
      BufFileWrite(written_file_, &size, sizeof size);
      BufFileWrite(written_file_, unflushed_.data(), size);
    });
    board_->results.at(task_.value()).file_bytes += size;
    pg_atomic_fetch_add_u64(&board_->spilled_bytes, static_cast<int64>(size));
  }
  unflushed_.clear();
}

// The budget is that of a shared hash table.
bool SharedTeam::flush_to_memory() {
  const std::size_t size = unflushed_.size();
  if (pg_atomic_read_u64(&board_->bytes_in_memory) + size >
      host.work_memory() * (division_.workers + 1)) {
    return false;
  }
  pg_atomic_fetch_add_u64(&board_->bytes_in_memory, static_cast<int64>(size));
  TaskResult& result = board_->results.at(task_.value());
  call_pg([&] {
    dsa_area* area = estate_->es_query_dsa;
    const dsa_pointer place =
        dsa_allocate_extended(area, sizeof(ResultChunk) + size, DSA_ALLOC_HUGE);
    auto* chunk = static_cast<ResultChunk*>(dsa_get_address(area, place));
    *chunk = {InvalidDsaPointer, size};
    std::copy_n(unflushed_.data(), size, reinterpret_cast<char*>(chunk + 1));
    (DsaPointerIsValid(last_chunk_)
         ? static_cast<ResultChunk*>(dsa_get_address(area, last_chunk_))->next
         : result.first_chunk) = place;
    last_chunk_ = place;
  });
  return true;
}

bool SharedTeam::is_done(std::size_t task) const {
  const bool is_set = pg_atomic_read_u32(&board_->results.at(task).is_done) != 0;
  pg_read_barrier();
  return is_set;
}

bool SharedTeam::wait_for(std::size_t task) {
  while (!is_done(task) && pg_atomic_read_u32(&board_->is_abandoned) == 0) {
    call_pg([&] { ConditionVariableSleep(&board_->progress, PG_WAIT_EXTENSION); });
  }
  call_pg([] { ConditionVariableCancelSleep(); });
  return is_done(task);
}

bool SharedTeam::read_chunk(std::size_t task, std::string& chunk) {
  check_interrupts();
  TaskResult& result = board_->results.at(task);
  if (!DsaPointerIsValid(result.first_chunk)) {
    return read_file_chunk(task, chunk);
  }
  dsa_area* area = estate_->es_query_dsa;
  const auto* stored =
      call_pg([&] { return static_cast<ResultChunk*>(dsa_get_address(area, result.first_chunk)); });
  chunk.assign(reinterpret_cast<const char*>(stored + 1), stored->size);
  call_pg([&] { dsa_free(area, std::exchange(result.first_chunk, stored->next)); });
  pg_atomic_fetch_sub_u64(&board_->bytes_in_memory, static_cast<int64>(chunk.size()));
  return true;
}

bool SharedTeam::read_file_chunk(std::size_t task, std::string& chunk) {
  std::uint64_t& left = board_->results.at(task).file_bytes;
  if (left == 0) {
    return false;
  }
  const std::string name = result_file_name(task);
  const ContextSwitch in_query(estate_->es_query_cxt);
  if (read_file_ == nullptr) {
    read_file_ = call_pg(
        [&] { return BufFileOpenFileSet(&board_->files.fs, name.c_str(), O_RDONLY, false); });
  }
  const auto read = [&](void* bytes, std::size_t count) {
    if (call_pg([&] { return BufFileRead(read_file_, bytes, count); }) != count) {
      fail_sql(ERRCODE_IO_ERROR, "could not read the temporary file of a parallel scan");
    }
  };
  std::size_t size = 0;
  read(&size, sizeof size);
  chunk.resize(size);
  read(chunk.data(), size);
  left -= size;
  if (left == 0) {
    close_result_file(read_file_);
    call_pg([&] { BufFileDeleteFileSet(&board_->files.fs, name.c_str(), false); });
  }
  return true;
}

std::string SharedTeam::take(std::size_t task) {
  std::string bytes;
  std::string chunk;
  if (!wait_for(task)) {
    return bytes;
  }
  while (read_chunk(task, chunk)) {
    bytes += chunk;
  }
  return bytes;
}

void SharedTeam::add_facts(PlanNote& note) const {
  note.facts.emplace_back("Tasks", totals_.tasks);
  note.facts.emplace_back("CPU Time", totals_.cpu_milliseconds);
  note.facts.emplace_back("Longest Task", totals_.longest_milliseconds);
  if (totals_.spilled_bytes > 0) {
    note.facts.emplace_back("Spilled Bytes", totals_.spilled_bytes);
  }
}

}  // namespace xmlrox::pg
