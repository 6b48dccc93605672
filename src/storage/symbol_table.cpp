#include "storage/symbol_table.hpp"

#include <cstring>
#include <utility>

#include "storage/bytes.hpp"

namespace xmlrox {
namespace {

bool has_escape(std::uint64_t codes) {
  constexpr std::uint64_t kOnes = 0x0101'0101'0101'0101;
  return ((~codes - kOnes) & codes & (kOnes << 7U)) != 0;
}

}  // namespace

void SymbolTable::add(std::string_view symbol) {
  expect_intact(size_ < kEscape && !symbol.empty() && symbol.size() <= kLongestSymbol,
                "a symbol does not fit its table");
  std::memcpy(&words_[size_], symbol.data(), symbol.size());
  lengths_[size_++] = static_cast<std::uint8_t>(symbol.size());
}

char* SymbolTable::decode(std::string_view codes, char* out, bool& is_escaped) const {
  const char* in = codes.data();
  const char* const end = in + codes.size();
  const auto put = [&](std::uint8_t code) {
    const std::size_t length = lengths_[code];
    std::memcpy(out, &words_[code], kLongestSymbol);
    out += length;
  };
  const auto put_eight = [&](std::uint64_t eight) {
#pragma GCC unroll 8
    for (unsigned shift = 0; shift < 64; shift += 8) {
      put(static_cast<std::uint8_t>(eight >> shift));
    }
  };
  if (in != end && std::exchange(is_escaped, false)) {
    *out++ = *in++;
  }
  while (in != end) {
    for (; end - in > 8 && !has_escape(load<std::uint64_t>(in)); in += 8) {
      put_eight(load<std::uint64_t>(in));
    }
    // The last few go together too, filled up with escapes, whose symbol is empty.
    if (end - in <= 8 && codes.size() >= 8) {
      const auto spare_bits = static_cast<unsigned>(64 - 8 * (end - in));
      if (const std::uint64_t last = load<std::uint64_t>(end - 8) >> spare_bits;
          !has_escape(last)) {
        put_eight(last | ~(UINT64_MAX >> spare_bits));
        return out;
      }
    }
    while (in != end && static_cast<std::uint8_t>(*in) != kEscape) {
      put(static_cast<std::uint8_t>(*in++));
    }
    if (in != end) {
      is_escaped = ++in == end;
      if (!is_escaped) {
        *out++ = *in++;
      }
    }
  }
  return out;
}

}  // namespace xmlrox
