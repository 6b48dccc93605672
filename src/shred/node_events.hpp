// The nodes of a segment as bytes, on their way from its builder to its assembler, which may be in
// another process. They are never stored. An event is a u32 with its kind and a number, and for the
// kinds from Text on a u32 length and a value.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string_view>

#include "storage/bytes.hpp"

namespace xmlrox {

enum class NodeEvent : std::uint8_t {
  StartElement,  // the number is the path, as for all nodes
  EndElement,
  EndDocument,
  Text,
  LastText,  // and the end of its element
  Attribute,
  Namespace,
  OtherChild,
  StartDocument,  // the value is its id
  Uri,
  NewName,  // the value is its namespace, local name and prefix as strings, and its role
  NewPath,  // the number is its parent; the value its kind and its name's number
};

inline constexpr unsigned kNodeEventBits = 4;

class EventWriter {
 public:
  std::string_view bytes() const { return {bytes_.get(), size_}; }

  void clear() {
    constexpr std::size_t kKeptBytes = std::size_t{256} << 10;
    size_ = 0;
    if (capacity_ > kKeptBytes) {
      bytes_ = nullptr;
      capacity_ = 0;
    }
  }

  void put(NodeEvent kind, std::uint32_t number = 0) { put_word(head_of(kind, number)); }

  void put(NodeEvent kind, std::uint32_t number, std::string_view value) {
    put(kind, number);
    put_word(static_cast<std::uint32_t>(value.size()));
    append(value);
  }

  // For a value that comes in pieces, between which no other event may be put.
  void begin_value() {
    open_value_ = size_;
    extend(2 * sizeof(std::uint32_t));
  }
  void append(std::string_view piece) {
    std::copy(piece.begin(), piece.end(), extend(piece.size()));
  }
  std::size_t value_bytes() const { return size_ - open_value_ - 2 * sizeof(std::uint32_t); }
  void end_value(NodeEvent kind, std::uint32_t number) {
    const std::array words = {head_of(kind, number), static_cast<std::uint32_t>(value_bytes())};
    std::memcpy(bytes_.get() + open_value_, words.data(), sizeof words);
  }

 private:
  struct Free {
    void operator()(char* block) const { ::operator delete(block); }
  };

  static std::uint32_t head_of(NodeEvent kind, std::uint32_t number) {
    return number << kNodeEventBits | static_cast<std::uint32_t>(kind);
  }

  void put_word(std::uint32_t word) { std::memcpy(extend(sizeof word), &word, sizeof word); }

  char* extend(std::size_t bytes) {
    if (size_ + bytes > capacity_) [[unlikely]] {
      grow(size_ + bytes);
    }
    size_ += bytes;
    return bytes_.get() + size_ - bytes;
  }

  [[gnu::noinline]] void grow(std::size_t bytes) {
    constexpr std::size_t kFirstBytes = 1000;
    const std::size_t capacity = std::max({bytes, 2 * capacity_, kFirstBytes});
    std::unique_ptr<char, Free> larger(static_cast<char*>(::operator new(capacity)));
    std::copy_n(bytes_.get(), size_, larger.get());
    bytes_ = std::move(larger);
    capacity_ = capacity;
  }

  std::unique_ptr<char, Free> bytes_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
  std::size_t open_value_ = 0;
};

// Calls `visit(kind, number, value)` for each.
template <typename Visit>
void read_events(std::string_view events, const Visit& visit) {
  for (const char *at = events.data(), *end = at + events.size(); at < end;) {
    const auto head = load<std::uint32_t>(at);
    const auto kind = static_cast<NodeEvent>(head & ((1U << kNodeEventBits) - 1));
    std::string_view value;
    at += sizeof head;
    if (kind >= NodeEvent::Text) {
      value = {at + sizeof head, load<std::uint32_t>(at)};
      at = value.data() + value.size();
    }
    visit(kind, head >> kNodeEventBits, value);
  }
}

}  // namespace xmlrox
