// Temporary files as memory. A disk that fails under a mapping raises SIGBUS, which is handled
// here: see the host's hooks for the two outcomes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace xmlrox {

void* map_spill_file(std::size_t bytes);
void unmap_spill_file(void* data, std::size_t bytes) noexcept;

// A new file costs a fault for each page, which is several times the work that fills it. So while
// one of these exists, a few released files stay mapped.
class SpillFileReuse {
 public:
  SpillFileReuse() { ++depth; }
  SpillFileReuse(const SpillFileReuse&) = delete;
  SpillFileReuse& operator=(const SpillFileReuse&) = delete;
  ~SpillFileReuse() {
    if (--depth == 0 && idle_count > 0) [[unlikely]] {
      drop_up_to(SIZE_MAX);
    }
  }

  // Of at least `bytes`, or empty. Then those that are too small are dropped.
  static std::span<char> take(std::size_t bytes) noexcept;
  static bool keep(std::span<char> file) noexcept;

 private:
  static void drop_up_to(std::size_t bytes) noexcept;

  static inline constinit std::size_t depth = 0;
  static inline constinit std::size_t idle_count = 0;
};

// Throws, once, if a write has failed since the last call.
void check_spill_files();

// For a host that is reporting another error already.
void forget_spill_failure() noexcept;

}  // namespace xmlrox
