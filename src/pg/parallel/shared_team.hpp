// A team in dynamic shared memory. Everything here throws exceptions, so call it outside call_pg.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/plan_note.hpp"
#include "parallel/team.hpp"
#include "pg/postgres.hpp"

extern "C" {
#include "nodes/execnodes.h"
#include "storage/buffile.h"
#include "storage/dsm.h"
}

namespace xmlrox::pg {

// No process ever waits for room: results past the memory budget go to temporary files. So a worker
// always comes to an end, whatever the reader of the rows does.
class SharedTeam final : public Team {
 public:
  static std::size_t shared_bytes();

  SharedTeam(const Division& division, EState* estate) : division_(division), estate_(estate) {}

  // In the leader, before any worker starts.
  void create(void* memory, dsm_segment* segment);
  void restart();

  // In a worker.
  void attach(void* memory, dsm_segment* segment);

  // Once in each process that runs the scan, before it starts.
  void arrive();

  // The leader's going tells the others to claim no more.
  void detach();
  bool is_attached() const { return board_ != nullptr; }

  const Division& division() const override { return division_; }
  void begin(std::size_t parts, std::size_t batches) override;
  std::optional<std::size_t> claim() override;
  void write(std::string_view bytes) override;
  std::string take(std::size_t task) override;
  bool collects() const override { return collects_; }

  // The rest serves the process that collects.

  std::size_t first_batch() const { return parts_; }
  std::size_t end_of_tasks() const { return tasks_; }
  std::optional<std::size_t> own_task() const { return task_; }

  bool is_done(std::size_t task) const;

  // False when the leader has gone instead.
  bool wait_for(std::size_t task);

  // Replaces `chunk` by the next piece of a result. The bytes of one `write` stay in one piece.
  bool read_chunk(std::size_t task, std::string& chunk);

  // Of all runs that have ended.
  void add_facts(PlanNote& note) const;

 private:
  struct Board;

  struct Totals {
    std::int64_t tasks = 0;
    std::int64_t spilled_bytes = 0;
    double cpu_milliseconds = 0;
    double longest_milliseconds = 0;
  };

  void finish_task();
  void flush();
  bool flush_to_memory();
  bool read_file_chunk(std::size_t task, std::string& chunk);
  void end_run();
  void clear_board();

  Division division_;
  EState* estate_;
  Board* board_ = nullptr;
  Totals totals_;

  std::size_t parts_ = 0;
  std::size_t tasks_ = 0;
  bool collects_ = false;

  std::optional<std::size_t> task_;
  double task_start_ = 0;
  std::string unflushed_;
  dsa_pointer last_chunk_ = InvalidDsaPointer;
  BufFile* written_file_ = nullptr;
  BufFile* read_file_ = nullptr;
};

}  // namespace xmlrox::pg
