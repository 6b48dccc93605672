// Compression of single values, after Boncz, Neumann and Leis, "FSST: Fast Random Access String
// Compression", 2020. A code is one byte, and stands for a symbol of up to eight.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace xmlrox {

// A coded value begins with the mark of its table: a byte with which no UTF-8 can begin.
inline constexpr std::size_t kMostSymbolTables = 64;
inline constexpr std::uint8_t kFirstTableMark = 0x80;

// kMostSymbolTables or more for a value that is not coded.
inline std::size_t table_marked_by(char first_byte) {
  return static_cast<std::uint8_t>(static_cast<std::uint8_t>(first_byte) - kFirstTableMark);
}

class SymbolTable {
 public:
  static constexpr std::size_t kLongestSymbol = 8;
  static constexpr std::uint8_t kEscape = 255;  // the next byte stands for itself

  std::size_t size() const { return size_; }
  std::string_view operator[](std::size_t code) const {
    return {reinterpret_cast<const char*>(&words_[code]), lengths_[code]};
  }

  // There must be fewer than kEscape.
  void add(std::string_view symbol);

  // Returns the end of the text. `out` needs room for kLongestSymbol bytes for each code.
  // `is_escaped` carries an escape over from one piece of a value to the next.
  char* decode(std::string_view codes, char* out, bool& is_escaped) const;

 private:
  std::array<std::uint64_t, 256> words_{};
  std::array<std::uint8_t, 256> lengths_{};
  std::size_t size_ = 0;
};

}  // namespace xmlrox
