// Arithmetic coding with a fixed model keeps the order, and spends few bits on what is usual.
#include "storage/order_key.hpp"

#include <algorithm>
#include <array>

namespace xmlrox {
namespace {

constexpr int kShareBits = 16;

// What the byte before makes likely.
enum ByteContext : std::uint8_t { kAtStart, kAfterLetter, kAfterDigit, kAfterDateField };

constexpr bool is_digit_byte(std::size_t byte) {
  return byte >= '0' && byte <= '9';
}

// Out of 65,536, of which the end of the text has what is left.
constexpr std::uint32_t share_of_byte(ByteContext context, std::size_t byte) {
  struct Shares {
    std::uint32_t digit, small, capital, hyphen, other_ascii, high;
  };
  constexpr std::array<Shares, 4> kShares = {{{1500, 800, 800, 200, 60, 40},
                                              {700, 1500, 400, 900, 100, 24},
                                              {5600, 40, 40, 2000, 100, 4},
                                              {1400, 20, 20, 46000, 60, 4}}};
  const Shares& shares = kShares.at(context);
  if (byte < ' ' || byte >= 0x80) {
    return byte < ' ' ? 1 : shares.high;
  }
  if (is_digit_byte(byte) || byte == '-') {
    return byte == '-' ? shares.hyphen : shares.digit;
  }
  if (byte >= 'a' && byte <= 'z') {
    return shares.small;
  }
  return byte >= 'A' && byte <= 'Z' ? shares.capital : shares.other_ascii;
}

// Where the share of each byte begins, and where the last one ends.
constexpr auto kShareBegins = [] {
  std::array<std::array<std::uint32_t, 257>, 4> begins{};
  for (std::size_t context = 0; context < begins.size(); ++context) {
    begins.at(context).back() = 1U << kShareBits;
    for (std::size_t byte = 256; byte-- > 0;) {
      begins.at(context).at(byte) =
          begins.at(context).at(byte + 1) - share_of_byte(static_cast<ByteContext>(context), byte);
    }
  }
  return begins;
}();
static_assert(std::ranges::all_of(kShareBegins, [](const auto& begins) {
  return begins.front() > 0 && begins.front() < begins.back();
}));

}  // namespace

std::uint32_t order_key(std::string_view text, std::string_view prefix) {
  if (!text.starts_with(prefix)) {
    return text < prefix ? 0 : UINT32_MAX;
  }
  text = text.substr(prefix.size(), kOrderedBytes - kLongestOrderPrefix);
  constexpr int kBitsBelowKey = 31;
  std::uint64_t low = 0;
  std::uint64_t width = std::uint64_t{1} << (32 + kBitsBelowKey);
  ByteContext context = kAtStart;
  for (std::size_t at = 0; at < text.size() && width >> kBitsBelowKey != 0; ++at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const std::uint32_t* begin = &kShareBegins[context][byte];
    const std::uint64_t unit = width >> kShareBits;
    low += unit * begin[0];
    width = unit * (begin[1] - begin[0]);
    if (is_digit_byte(byte)) {
      context = (at == 3 && is_digit_byte(static_cast<unsigned char>(text[0]))) ||
                        (at == 6 && text[4] == '-')
                    ? kAfterDateField
                    : kAfterDigit;
    } else {
      context = context == kAfterDateField ? kAfterDigit : kAfterLetter;
    }
  }
  return static_cast<std::uint32_t>(low >> kBitsBelowKey);
}

bool begins_with_date(std::string_view text) {
  constexpr std::string_view kForm = "0000-00-00";
  return text.size() >= kForm.size() &&
         std::equal(kForm.begin(), kForm.end(), text.begin(), [](char wanted, char c) {
           return wanted == '-' ? c == '-' : c >= '0' && c <= '9';
         });
}

}  // namespace xmlrox
