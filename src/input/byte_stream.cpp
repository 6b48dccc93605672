#include "input/byte_stream.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/host.hpp"

namespace xmlrox {
namespace {

// A stage may need room for a whole character, so the last few bytes of a chunk stay unused.
constexpr std::size_t kSmallestRead = 16;

}  // namespace

ByteStream::ByteStream(ByteSource& source) : source_(&source) {
  read_more(kHeadBytes);
}

ByteStream::ByteStream(std::unique_ptr<ByteSource> stage) : ByteStream(*stage) {
  stage_ = std::move(stage);
}

void ByteStream::move_unread(std::size_t offset, std::size_t least_capacity) {
  std::unique_ptr<char[]> old;
  if (capacity_ < least_capacity) {
    old = std::exchange(buffer_, std::make_unique_for_overwrite<char[]>(least_capacity));
    capacity_ = least_capacity;
  }
  if (!unread.empty()) {
    std::memmove(buffer_.get() + offset, unread.data(), unread.size());
  }
  unread = {buffer_.get() + offset, unread.size()};
}

void ByteStream::read_more(std::size_t bytes) {
  move_unread(0, std::max(kStreamChunkBytes, bytes + kSmallestRead));
  while (source_ != nullptr && capacity_ - unread.size() >= kSmallestRead) {
    check_interrupts();
    const std::size_t count =
        source_->read(buffer_.get() + unread.size(), capacity_ - unread.size());
    unread = {buffer_.get(), unread.size() + count};
    if (count == 0) {
      source_ = nullptr;
    }
  }
}

void ByteStream::put_back(std::string_view bytes) {
  if (bytes.empty()) {
    return;
  }
  if (buffer_ == nullptr || std::cmp_less(unread.data() - buffer_.get(), bytes.size())) {
    move_unread(bytes.size(), bytes.size() + unread.size());
  }
  char* begin = buffer_.get() + (unread.data() - buffer_.get()) - bytes.size();
  bytes.copy(begin, bytes.size());
  unread = {begin, bytes.size() + unread.size()};
}

}  // namespace xmlrox
