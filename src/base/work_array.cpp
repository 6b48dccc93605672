#include "base/work_array.hpp"

#include <array>
#include <bit>
#include <new>

#include "base/host.hpp"
#include "base/memory.hpp"
#include "base/spill_file.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kSmallestBuffer = 64;
constexpr std::size_t kSmallestSpill = std::size_t{256} << 10;
constexpr std::size_t kSpillGrain = std::size_t{64} << 10;
constexpr std::size_t kLargestPooled = std::size_t{4} << 20;

// malloc hands large blocks back to the kernel, and faulting them in again costs more than the
// join that fills them. So a few are kept, except where a sanitizer should see each free.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kPoolBytes = 0;
#else
constexpr std::size_t kPoolBytes = std::size_t{16} << 20;
#endif

struct FreeBuffer {
  FreeBuffer* next;
};

std::array<FreeBuffer*, std::bit_width(kLargestPooled) + 1> free_buffers{};
std::size_t pooled_bytes = 0;
std::size_t resident_bytes = 0;
std::size_t bytes_ever_spilled = 0;

}  // namespace

Buffer::Buffer(std::size_t bytes) {
  if (bytes == 0) {
    return;
  }
  if (bytes >= kSmallestSpill && resident_bytes + bytes > host.work_memory()) {
    // Rounded, so that buffers of nearly one size can follow each other in a file.
    bytes += (kSpillGrain - bytes % kSpillGrain) % kSpillGrain;
    if (const std::span<char> idle = SpillFileReuse::take(bytes); !idle.empty()) {
      data_ = idle.data();
      bytes_ = idle.size();
      mapped_ = true;
    } else {
      *this = in_file(bytes);
    }
    return;
  }
  if (bytes <= kLargestPooled) {
    bytes = std::bit_ceil(std::max(bytes, kSmallestBuffer));
    FreeBuffer*& head = free_buffers[std::bit_width(bytes)];
    if (head != nullptr) {
      adopt_block(head);
      data_ = std::exchange(head, head->next);
      pooled_bytes -= bytes;
    }
  }
  if (data_ == nullptr) {
    data_ = ::operator new(bytes);
  }
  bytes_ = bytes;
  resident_bytes += bytes;
}

Buffer Buffer::in_file(std::size_t bytes) {
  Buffer buffer;
  buffer.data_ = map_spill_file(bytes);
  bytes_ever_spilled += bytes;
  buffer.bytes_ = bytes;
  buffer.mapped_ = true;
  return buffer;
}

std::size_t Buffer::spilled_bytes() {
  return bytes_ever_spilled;
}

void Buffer::release() noexcept {
  if (mapped_) {
    if (!SpillFileReuse::keep({static_cast<char*>(data_), bytes_})) {
      unmap_spill_file(data_, bytes_);
    }
    return;
  }
  resident_bytes -= bytes_;
  if (bytes_ > kLargestPooled || pooled_bytes + bytes_ > kPoolBytes) {
    ::operator delete(data_);
    return;
  }
  FreeBuffer*& head = free_buffers[std::bit_width(bytes_)];
  disown_block(data_);
  head = new (data_) FreeBuffer{head};
  pooled_bytes += bytes_;
}

}  // namespace xmlrox
