#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "storage/symbol_table.hpp"

namespace xmlrox {

// Chooses the symbols for a kind of text, and finds them in it. No symbol has a zero byte.
class SymbolEncoder {
 public:
  static constexpr std::size_t kLongestText = 4096;
  static constexpr std::size_t kPadding = SymbolTable::kLongestSymbol;

  // The values of the sample are divided by zero bytes, and kPadding more must follow it.
  explicit SymbolEncoder(std::string_view sample);

  const SymbolTable& table() const { return table_; }

  // Valid until the next call.
  std::string_view encode(std::string_view text);

 private:
  // A code, and above it the number of bytes that it stands for.
  using Match = std::uint16_t;

  struct LongSymbol {
    std::uint64_t high_bytes = 1;  // which no shifted word equals
    std::uint32_t shift = 8;
    Match match = 0;
  };

  static constexpr unsigned kBucketBits = 11;

  static std::size_t bucket_of(std::uint64_t word) {
    return static_cast<std::uint32_t>(word) * (0x9E3779U << 8U) >> (32 - kBucketBits);
  }

  Match match(std::uint64_t word) const;
  void encode_next(const char*& in, char*& out) const;
  void clear();
  void add(std::string_view symbol);
  void improve(std::string_view sample, bool joins_symbols);

  SymbolTable table_;
  std::array<LongSymbol, 1U << kBucketBits> long_symbols_;  // one for each hash of three bytes
  std::array<Match, 1U << 16U> short_symbols_;              // by the next two bytes
  std::array<char, kLongestText + 2 * kPadding> padded_;
  std::array<char, 2 * kLongestText> codes_;
};

}  // namespace xmlrox
