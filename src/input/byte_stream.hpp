// What the stages that turn a file's bytes into UTF-8 pass to each other.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

namespace xmlrox {

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Returns zero only at the end. May throw.
  virtual std::size_t read(char* buffer, std::size_t capacity) = 0;
};

inline constexpr std::size_t kStreamChunkBytes = std::size_t{64} << 10;

// How much of its beginning is looked at, to tell what a file or a document is.
inline constexpr std::size_t kHeadBytes = kStreamChunkBytes / 2;

// Bytes whose beginning can be looked at. At first `unread` holds their head.
class ByteStream {
 public:
  explicit ByteStream(std::string_view bytes) : unread(bytes) {}
  explicit ByteStream(ByteSource& source);
  explicit ByteStream(std::unique_ptr<ByteSource> stage);

  // Makes `unread` non-empty, or returns false at the end.
  bool refill() { return !peek(1).empty(); }

  // Makes `unread` hold at least this much, unless the bytes end sooner, and returns it.
  std::string_view peek(std::size_t bytes) {
    if (unread.size() < bytes && source_ != nullptr) {
      read_more(bytes);
    }
    return unread;
  }

  // Makes these the next bytes.
  void put_back(std::string_view bytes);

  std::string_view unread;

 private:
  void read_more(std::size_t bytes);
  void move_unread(std::size_t offset, std::size_t least_capacity);

  std::unique_ptr<ByteSource> stage_;
  ByteSource* source_ = nullptr;    // null once it has ended
  std::unique_ptr<char[]> buffer_;  // holds `unread`, unless it is null
  std::size_t capacity_ = 0;
};

}  // namespace xmlrox
