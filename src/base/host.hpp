// What the core needs from the process that runs it. The defaults suit tests and fuzzers.
#pragma once

#ifdef POSTGRES_H
#ifndef XMLROX_SERVER_CODE
#error "only src/pg may include postgres.h"
#endif
#endif

#include <csignal>
#include <cstddef>
#include <cstdint>
#include <string>

namespace xmlrox {

// A hook may throw unless it says otherwise.
struct Host {
  const volatile std::sig_atomic_t* interrupt_pending;
  void (*process_interrupts)();

  // Throws when the stack is nearly full.
  void (*check_stack)();

  // Bytes that one account of base/memory.hpp may hold. Never throws or allocates.
  std::size_t (*memory_limit)();

  // Bytes that join intermediates may hold in memory before they move to temporary files.
  std::size_t (*work_memory)();

  // A descriptor of a new, already unlinked file of `bytes` reserved bytes. The caller closes it.
  int (*open_spill_file)(std::size_t bytes);

  // Called once for each such file when its space is freed. Never throws.
  void (*release_spill_file)(std::size_t bytes);

  // These two are called in a signal handler, and never throw. After the first, the data is safe
  // in memory, and the host must soon call check_spill_files. After the second it is gone, and the
  // host must end the process.
  void (*on_spill_unwritable)();
  void (*on_spill_lost)();

  // The stop words of a language such as "english", with white space between them.
  std::string (*stop_words)(const std::string& language);
};

extern Host host;

// Call in every loop whose length the input decides.
inline void check_interrupts() {
  if (*host.interrupt_pending != 0) [[unlikely]] {
    host.process_interrupts();
  }
}

// Call in every recursion whose depth the input decides.
inline void check_stack() {
  host.check_stack();
}

}  // namespace xmlrox
