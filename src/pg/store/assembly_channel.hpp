// What a writing backend and its assembly worker share: this header, and a queue in each direction.
#pragma once

#include <array>
#include <cstdint>

#include "pg/postgres.hpp"
#include "storage/block_store.hpp"

extern "C" {
#include "storage/shm_mq.h"
}

namespace xmlrox::pg {

// The first byte of a message.
enum class AssemblyMessage : char {
  Start,   // BuildOptions
  Events,  // of shred/node_events.hpp
  Finish,  // the ranges of retired segments
  Blocks,  // in reply: for each a BlockKey and a string
  Facts,   // in reply to Finish, after the last block
};

struct AssemblyChannel {
  static constexpr std::size_t kHeaderBytes = 4096;
  static constexpr std::size_t kRequestBytes = std::size_t{4} << 20;
  static constexpr std::size_t kReplyBytes = std::size_t{2} << 20;
  static constexpr std::size_t kBytes = kHeaderBytes + kRequestBytes + kReplyBytes;

  char* requests() { return reinterpret_cast<char*>(this) + kHeaderBytes; }
  char* replies() { return requests() + kRequestBytes; }

  // The worker joins no database, so that it can wait for no lock. These stand for the session.
  int writer_pid = 0;
  std::size_t memory_limit = 0;
  int temp_file_limit = 0;
  int log_temp_files = 0;
  int temp_tablespace_count = 0;
  std::array<Oid, 64> temp_tablespaces = {};

  // Set before the worker leaves, if an error is the reason.
  int sqlstate = 0;
  std::array<char, 1024> message = {};
  std::array<char, 1024> hint = {};
};

static_assert(sizeof(AssemblyChannel) <= AssemblyChannel::kHeaderBytes);

template <typename Plain>
std::string_view bytes_of_plain(const Plain& value) {
  static_assert(std::is_trivially_copyable_v<Plain>);
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// May raise a server error. After SHM_MQ_WOULD_BLOCK the same message must be sent again.
inline shm_mq_result send_assembly_message(shm_mq_handle* queue, AssemblyMessage kind,
                                           std::string_view body, bool may_wait) {
  std::array<shm_mq_iovec, 2> parts = {
      {{reinterpret_cast<const char*>(&kind), sizeof kind}, {body.data(), body.size()}}};
  return shm_mq_sendv(queue, parts.data(), body.empty() ? 1 : 2, !may_wait, /*force_flush=*/true);
}

}  // namespace xmlrox::pg
