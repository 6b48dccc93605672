#include "base/spill_file.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <map>
#include <utility>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/memory.hpp"

namespace xmlrox {
namespace {

// A multiple of every page size in use.
constexpr std::size_t kRescuedBytes = std::size_t{256} << 10;

// Their sizes by address. The handler may read this, since a fault in a mapping never interrupts
// the code that changes it. Never destroyed: a buffer may be released during exit.
std::map<char*, std::size_t, std::greater<>>* mappings = nullptr;

std::array<std::span<char>, 16> idle_files;

struct sigaction outer_bus_action;
volatile std::sig_atomic_t is_rescuing = 0;
volatile std::sig_atomic_t has_write_failed = 0;

// Puts private memory with the same content in the place of a part of a file. If the content can't
// be read, that faults again.
bool move_to_memory(char* part, std::size_t bytes) {
  static std::array<char, kRescuedBytes> content;
  is_rescuing = 1;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  std::memcpy(content.data(), part, bytes);
  if (mmap(part, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) ==
      MAP_FAILED) {
    return false;
  }
  std::memcpy(part, content.data(), bytes);
  is_rescuing = 0;
  return true;
}

// No exception can leave the faulting instruction. So it is made to succeed, and the work goes on
// with the right data until the host raises the error.
void on_bus_error(int signal, siginfo_t* fault, void* /*context*/) {
  auto* address = static_cast<char*>(fault->si_addr);
  const auto mapping = mappings->lower_bound(address);
  if (fault->si_code <= 0 || mapping == mappings->end() ||
      address >= mapping->first + mapping->second) {
    sigaction(signal, &outer_bus_action, nullptr);
    if (fault->si_code <= 0) {  // it was sent, and won't come again by itself
      (void)raise(signal);
    }
    return;
  }
  const int outer_errno = errno;
  const auto [data, bytes] = *mapping;
  const std::size_t offset = static_cast<std::size_t>(address - data) & ~(kRescuedBytes - 1);
  if (is_rescuing != 0 || !move_to_memory(data + offset, std::min(kRescuedBytes, bytes - offset))) {
    host.on_spill_lost();
  }
  has_write_failed = 1;
  host.on_spill_unwritable();
  errno = outer_errno;
}

void watch_mapping(void* data, std::size_t bytes) {
  const AccountScope unlimited(nullptr);
  if (mappings == nullptr) {
    mappings = new std::map<char*, std::size_t, std::greater<>>();
    struct sigaction action = {};
    action.sa_sigaction = on_bus_error;
    action.sa_flags = SA_SIGINFO | SA_NODEFER;
    sigaction(SIGBUS, &action, &outer_bus_action);
  }
  mappings->emplace(static_cast<char*>(data), bytes);
}

}  // namespace

void* map_spill_file(std::size_t bytes) {
  check_spill_files();
  const int file = host.open_spill_file(bytes);
  void* data = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  close(file);
  if (data == MAP_FAILED) {
    host.release_spill_file(bytes);
    fail(ErrorKind::OutOfMemory, "could not map a temporary file");
  }
  try {
    watch_mapping(data, bytes);
  } catch (const std::bad_alloc&) {
    unmap_spill_file(data, bytes);
    throw;
  }
  return data;
}

void unmap_spill_file(void* data, std::size_t bytes) noexcept {
  if (mappings != nullptr) {
    mappings->erase(static_cast<char*>(data));
  }
  munmap(data, bytes);
  host.release_spill_file(bytes);
}

std::span<char> SpillFileReuse::take(std::size_t bytes) noexcept {
  constexpr std::size_t kMostOversize = 8;
  std::span<char>* best = nullptr;
  for (std::span<char>& file : std::span(idle_files).first(idle_count)) {
    if (file.size() >= bytes && file.size() / kMostOversize <= bytes &&
        (best == nullptr || file.size() < best->size())) {
      best = &file;
    }
  }
  if (best == nullptr) {
    drop_up_to(bytes);
    return {};
  }
  return std::exchange(*best, idle_files[--idle_count]);
}

bool SpillFileReuse::keep(std::span<char> file) noexcept {
  constexpr std::size_t kLargestIdle = std::size_t{16} << 20;
  const bool has_room = depth > 0 && idle_count < idle_files.size() && file.size() <= kLargestIdle;
  if (has_room) {
    idle_files[idle_count++] = file;
  }
  return has_room;
}

void SpillFileReuse::drop_up_to(std::size_t bytes) noexcept {
  for (std::size_t index = idle_count; index-- > 0;) {
    if (std::span<char>& file = idle_files[index]; file.size() <= bytes) {
      unmap_spill_file(file.data(), file.size());
      file = idle_files[--idle_count];
    }
  }
}

void check_spill_files() {
  if (has_write_failed != 0) [[unlikely]] {
    forget_spill_failure();
    fail(ErrorKind::Io, "could not write to a temporary file",
         "The disk that holds temporary files is full or failing.");
  }
}

void forget_spill_failure() noexcept {
  has_write_failed = 0;
}

}  // namespace xmlrox
