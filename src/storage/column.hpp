// A column of numbers with random access: u32 base, u8 width, then each number less the base in
// `width` bits. A block with columns ends in kBlockPadding zero bytes, so reads can be 8 bytes
// wide.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "storage/bytes.hpp"

namespace xmlrox {

inline constexpr std::size_t kBlockPadding = 8;
inline constexpr std::size_t kColumnHeaderBytes = 5;

class PackedColumn {
 public:
  PackedColumn() = default;
  PackedColumn(ByteReader& reader, std::size_t size);

  std::size_t size() const { return size_; }
  bool is_constant() const { return width_ == 0; }

  std::uint32_t operator[](std::size_t index) const {
    const std::size_t bit = index * width_;
    return base_ +
           (static_cast<std::uint32_t>(load<std::uint64_t>(bits_ + bit / 8) >> (bit % 8)) & mask_);
  }

  // Writes the numbers at [begin, end) to `out`.
  void unpack(std::size_t begin, std::size_t end, std::uint32_t* out) const;

  // In a sorted column, the first index from `begin` on whose number is at least `value`.
  std::size_t lower_bound(std::size_t begin, std::uint32_t value) const;

 private:
  const char* bits_ = nullptr;
  std::uint32_t size_ = 0;
  std::uint32_t base_ = 0;
  std::uint32_t width_ = 0;
  std::uint32_t mask_ = 0;
};

// The stored size of `count` numbers whose greatest and least differ by `spread`.
inline std::size_t column_bytes(std::size_t count, std::uint32_t spread) {
  return kColumnHeaderBytes + (count * std::bit_width(spread) + 7) / 8;
}

void put_column(std::string& out, std::span<const std::uint32_t> values);

}  // namespace xmlrox
