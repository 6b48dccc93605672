#include "base/memory.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <utility>

#include "base/host.hpp"

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size)
#define ASAN_UNPOISON_MEMORY_REGION(address, size)
#endif

namespace xmlrox {
namespace {

using detail::Ledger;

// A sanitizer must see every block freed.
#ifdef __SANITIZE_ADDRESS__
constexpr bool kIsSanitized = true;
#elif defined(__has_feature)
constexpr bool kIsSanitized = __has_feature(address_sanitizer);
#else
constexpr bool kIsSanitized = false;
#endif

// Sums of a few of these cannot overflow.
constexpr std::size_t kLargestCharge = std::numeric_limits<std::size_t>::max() / 4;
constexpr std::size_t kGrantBytes = std::size_t{1} << 20;

struct alignas(std::max_align_t) BlockHeader {
  Ledger* ledger;
  std::size_t charge;
};

// With malloc's own header and rounding.
constexpr std::size_t kBlockOverhead = 2 * sizeof(BlockHeader);

std::size_t peak_bytes = 0;

// Freed small blocks, by size. A batch frees thousands at once and the next takes as many, which is
// far more than malloc keeps at hand.
class SmallBlocks {
 public:
  void* take(std::size_t bytes) {
    if (bytes > kLargestBytes) {
      return std::malloc(bytes);
    }
    Link*& first = lists_[size_class(bytes)];
    if (first == nullptr) {
      return std::malloc(size_class(bytes) * kStepBytes);
    }
    kept_bytes_ -= size_class(bytes) * kStepBytes;
    return std::exchange(first, first->next);
  }

  void give_back(void* memory, std::size_t bytes) noexcept {
    if (bytes > kLargestBytes || kept_bytes_ >= kMostKeptBytes) {
      std::free(memory);
      return;
    }
    Link*& first = lists_[size_class(bytes)];
    first = new (memory) Link{first};
    kept_bytes_ += size_class(bytes) * kStepBytes;
  }

 private:
  struct Link {
    Link* next;
  };

  static constexpr std::size_t kStepBytes = 16;
  static constexpr std::size_t kLargestBytes = kIsSanitized ? 0 : 512;
  static constexpr std::size_t kMostKeptBytes = std::size_t{1} << 20;

  static std::size_t size_class(std::size_t bytes) { return (bytes + kStepBytes - 1) / kStepBytes; }

  std::array<Link*, kLargestBytes / kStepBytes + 1> lists_ = {};
  std::size_t kept_bytes_ = 0;
};

constinit SmallBlocks small_blocks;

[[gnu::noinline]] void ask_host_for(Ledger& ledger, std::size_t bytes) {
  if (&ledger == &detail::unlimited_ledger) {
    throw std::bad_alloc();
  }
  const std::size_t limit = std::min(host.memory_limit(), kLargestCharge) + ledger.allowance;
  if (bytes > limit || ledger.used + bytes > limit) {
    throw MemoryLimitExceeded();
  }
  ledger.granted = std::min(limit, ledger.used + bytes + kGrantBytes);
  peak_bytes = std::max(peak_bytes, ledger.granted);
}

[[gnu::always_inline]] inline void make_room(Ledger& ledger, std::size_t bytes) {
  if (bytes > kLargestCharge || ledger.used + bytes > ledger.granted) [[unlikely]] {
    ask_host_for(ledger, bytes);
  }
}

// To a sanitizer the header is out of bounds, as the bytes before any other block are.
BlockHeader read_header(void* block) {
  auto* header = static_cast<BlockHeader*>(block) - 1;
  ASAN_UNPOISON_MEMORY_REGION(header, sizeof *header);
  const BlockHeader copy = *header;
  ASAN_POISON_MEMORY_REGION(header, sizeof *header);
  return copy;
}

void assign_block(void* block, Ledger& ledger, std::size_t charge) {
  auto* header = static_cast<BlockHeader*>(block) - 1;
  ASAN_UNPOISON_MEMORY_REGION(header, sizeof *header);
  *header = {&ledger, charge};
  ASAN_POISON_MEMORY_REGION(header, sizeof *header);
  ledger.used += charge;
}

void move_block(void* block, Ledger& ledger) {
  const BlockHeader old = read_header(block);
  assign_block(block, ledger, old.charge);
  detail::credit(old.ledger, old.charge);
}

[[gnu::always_inline]] inline void* allocate_block(std::size_t bytes) {
  Ledger& ledger = *detail::current_ledger;
  make_room(ledger, bytes);
  auto* header = static_cast<BlockHeader*>(small_blocks.take(sizeof(BlockHeader) + bytes));
  if (header == nullptr) [[unlikely]] {
    throw std::bad_alloc();
  }
  assign_block(header + 1, ledger, bytes + kBlockOverhead);
  return header + 1;
}

void* allocate_block_or_null(std::size_t bytes) noexcept {
  try {
    return allocate_block(bytes);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

[[gnu::always_inline]] inline void free_block(void* block) noexcept {
  if (block != nullptr) {
    const BlockHeader header = read_header(block);
    detail::credit(header.ledger, header.charge);
    small_blocks.give_back(static_cast<BlockHeader*>(block) - 1,
                           sizeof(BlockHeader) + header.charge - kBlockOverhead);
  }
}

}  // namespace

constinit Ledger detail::unlimited_ledger = {1, 3 * kLargestCharge, 0};
constinit Ledger* detail::current_ledger = &detail::unlimited_ledger;

[[gnu::noinline]] void detail::free_ledger(Ledger* ledger) noexcept {
  std::free(ledger);
}

MemoryAccount::MemoryAccount(std::size_t allowance)
    : ledger_(static_cast<Ledger*>(std::malloc(sizeof(Ledger)))) {
  if (ledger_ == nullptr) {
    throw std::bad_alloc();
  }
  *ledger_ = {1, 0, allowance};
}

void MemoryCharge::set(std::size_t bytes) {
  if (bytes > bytes_) {
    make_room(*ledger_, bytes - bytes_);
  }
  ledger_->used += bytes - std::exchange(bytes_, bytes);
}

void disown_block(void* block) noexcept {
  move_block(block, detail::unlimited_ledger);
}

void adopt_block(void* block) {
  make_room(*detail::current_ledger, read_header(block).charge);
  move_block(block, *detail::current_ledger);
}

std::size_t take_peak_memory() {
  return std::exchange(peak_bytes, 0);
}

}  // namespace xmlrox

// A sanitizer has its own of every form, so none is left to the default. They are never inlined,
// since a tool that replaces them by name must get both ends of each block.
[[gnu::noinline]] void* operator new(std::size_t bytes) {
  return xmlrox::allocate_block(bytes);
}
[[gnu::noinline]] void* operator new[](std::size_t bytes) {
  return xmlrox::allocate_block(bytes);
}
[[gnu::noinline]] void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  return xmlrox::allocate_block_or_null(bytes);
}
[[gnu::noinline]] void* operator new[](std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  return xmlrox::allocate_block_or_null(bytes);
}
[[gnu::noinline]] void operator delete(void* block) noexcept {
  xmlrox::free_block(block);
}
[[gnu::noinline]] void operator delete[](void* block) noexcept {
  xmlrox::free_block(block);
}
[[gnu::noinline]] void operator delete(void* block, std::size_t /*bytes*/) noexcept {
  xmlrox::free_block(block);
}
[[gnu::noinline]] void operator delete[](void* block, std::size_t /*bytes*/) noexcept {
  xmlrox::free_block(block);
}
[[gnu::noinline]] void operator delete(void* block, const std::nothrow_t& /*tag*/) noexcept {
  xmlrox::free_block(block);
}
[[gnu::noinline]] void operator delete[](void* block, const std::nothrow_t& /*tag*/) noexcept {
  xmlrox::free_block(block);
}
