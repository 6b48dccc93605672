#include "base/host.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "base/error.hpp"
#include "base/spill_file.hpp"

namespace xmlrox {
namespace {

#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kStackBytes = std::size_t{6} << 20;  // its frames are several times as large
#else
constexpr std::size_t kStackBytes = std::size_t{2} << 20;
#endif
constexpr std::size_t kMemoryBytes = std::size_t{2} << 30;

volatile std::sig_atomic_t has_spill_failed = 0;

void check_own_stack() {
  static std::uintptr_t top = 0;
  const auto here = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  top = here > top ? here : top;
  if (top - here > kStackBytes) {
    fail(ErrorKind::LimitExceeded, "stack depth limit exceeded");
  }
}

int open_own_spill_file(std::size_t bytes) {
  std::FILE* file = std::tmpfile();
  const int descriptor = file == nullptr ? -1 : dup(fileno(file));
  if (file != nullptr) {
    (void)std::fclose(file);
  }
  if (descriptor >= 0 && posix_fallocate(descriptor, 0, static_cast<off_t>(bytes)) == 0) {
    return descriptor;
  }
  if (descriptor >= 0) {
    close(descriptor);
  }
  fail(ErrorKind::Io, "could not create a temporary file");
}

}  // namespace

Host host = {
    .interrupt_pending = &has_spill_failed,
    .process_interrupts =
        [] {
          has_spill_failed = 0;
          check_spill_files();
        },
    .check_stack = check_own_stack,
    .memory_limit = [] { return kMemoryBytes; },
    .work_memory = [] { return std::size_t{256} << 20; },
    .open_spill_file = open_own_spill_file,
    .release_spill_file = [](std::size_t) {},
    .on_spill_unwritable = [] { has_spill_failed = 1; },
    .on_spill_lost = [] { std::abort(); },
    .stop_words = [](const std::string& /*language*/) { return std::string(); },
};

}  // namespace xmlrox
