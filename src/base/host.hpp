// What the core needs from the process that runs it. The defaults suit tests and fuzzers.
#pragma once

#ifdef POSTGRES_H
#ifndef XMLROX_PG_ROOM
#error "only src/pg may include postgres.h"
#endif
#endif

#include <csignal>
#include <cstddef>
#include <cstdint>

namespace xmlrox {

// Each hook may throw.
struct Host {
  const volatile std::sig_atomic_t* interrupt_pending;
  void (*process_interrupts)();

  // Throws when the stack is nearly full.
  void (*check_stack)();

  // Throws when the running query may not grow by `bytes`. Also called now and then with zero.
  void (*check_memory)(std::size_t bytes);

  // Bytes that join intermediates may hold in memory before they move to temporary files.
  std::size_t (*work_memory)();

  // A descriptor of a new, already unlinked file of `bytes` reserved bytes. The caller closes it.
  int (*open_spill_file)(std::size_t bytes);

  // Called once for each such file when its space is freed. Never throws.
  void (*release_spill_file)(std::size_t bytes);
};

extern Host host;

namespace detail {
extern std::uint32_t ticks;
extern std::size_t unchecked_bytes;
}  // namespace detail

// Call in every loop whose length the input decides.
inline void check_interrupts() {
  if (*host.interrupt_pending != 0) [[unlikely]] {
    host.process_interrupts();
  }
  if ((++detail::ticks & 0xFFFFU) == 0) [[unlikely]] {
    host.check_memory(0);
  }
}

// Call in every recursion whose depth the input decides.
inline void check_stack() {
  host.check_stack();
}

// Call before an allocation whose size a query decides.
inline void check_allocation(std::size_t bytes) {
  constexpr std::size_t kBytesBetweenChecks = std::size_t{4} << 20;
  detail::unchecked_bytes += bytes;
  if (bytes >= kBytesBetweenChecks / 4 || detail::unchecked_bytes >= kBytesBetweenChecks)
      [[unlikely]] {
    detail::unchecked_bytes = 0;
    host.check_memory(bytes);
  }
}

}  // namespace xmlrox
