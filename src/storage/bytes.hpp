// Little-endian numbers in stored bytes. Every read is checked.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "base/error.hpp"

namespace xmlrox {

static_assert(std::endian::native == std::endian::little, "blocks are read in place");

template <typename T>
T load(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

template <typename T>
void put_fixed(std::string& out, T value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

// Seven bits to a byte, lowest first; the top bit says that more follow.
inline void put_varint(std::string& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) {
    out.push_back(static_cast<char>(value | 0x80));
  }
  out.push_back(static_cast<char>(value));
}

inline void put_string(std::string& out, std::string_view text) {
  put_varint(out, text.size());
  out.append(text);
}

class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view rest() const { return rest_; }

  std::string_view take(std::uint64_t count) {
    expect_intact(count <= rest_.size(), "a block is cut short");
    const std::string_view taken(rest_.data(), count);
    rest_.remove_prefix(count);
    return taken;
  }

  template <typename T>
  T fixed() {
    return load<T>(take(sizeof(T)).data());
  }

  std::uint64_t varint() {
    std::uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const std::uint64_t byte = fixed<std::uint8_t>();
      value |= (byte & 0x7F) << shift;
      if (byte < 0x80) {
        return value;
      }
    }
    fail_corrupt("a number is too long");
  }

  std::uint32_t below(std::uint64_t limit) {
    const std::uint64_t value = varint();
    expect_intact(value < limit && value <= UINT32_MAX, "a number is out of range");
    return static_cast<std::uint32_t>(value);
  }

  // The number of items that follow, each at least a byte long.
  std::uint32_t count() { return below(rest_.size()); }

  std::string_view string() { return take(varint()); }

 private:
  std::string_view rest_;
};

}  // namespace xmlrox
