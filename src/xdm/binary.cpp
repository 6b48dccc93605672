#include "xdm/binary.hpp"

#include <cstdint>

#include "base/host.hpp"
#include "base/number.hpp"
#include "xdm/scan.hpp"

namespace xmlrox {
namespace {

constexpr std::string_view kHexDigits = "0123456789ABCDEF";
constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

}  // namespace

std::optional<std::string> decode_hex(std::string_view text) {
  std::string bytes;
  for (; text.size() >= 2; text.remove_prefix(2)) {
    check_interrupts();
    const int high = hex_digit_value(text[0]);
    const int low = hex_digit_value(text[1]);
    if (high < 0 || low < 0) {
      return std::nullopt;
    }
    bytes += static_cast<char>(high * 16 + low);
  }
  return text.empty() ? std::optional(std::move(bytes)) : std::nullopt;
}

std::optional<std::string> decode_base64(std::string_view text) {
  std::string bytes;
  std::size_t pending = 0;
  std::size_t pending_bits = 0;
  std::size_t padding = 0;
  for (const char c : text) {
    check_interrupts();
    if (c == '=') {
      ++padding;
    } else if (!is_xml_space(c)) {
      const std::size_t digit = kBase64Digits.find(c);
      if (digit == std::string_view::npos || padding > 0) {
        return std::nullopt;
      }
      pending = (pending << 6U) | digit;
      pending_bits += 6;
    }
    if (pending_bits >= 8) {
      pending_bits -= 8;
      bytes += static_cast<char>(pending >> pending_bits);
      pending &= (std::size_t{1} << pending_bits) - 1;
    }
  }
  // Each '=' stands for two unused bits, which must be zero.
  const bool valid = padding <= 2 && pending_bits == 2 * padding && pending == 0;
  return valid ? std::optional(std::move(bytes)) : std::nullopt;
}

void append_hex(std::string_view bytes, std::string& out) {
  for (const char byte : bytes) {
    check_interrupts();
    out += kHexDigits[static_cast<unsigned char>(byte) / 16U];
    out += kHexDigits[static_cast<unsigned char>(byte) % 16U];
  }
}

void append_base64(std::string_view bytes, std::string& out) {
  for (std::size_t offset = 0; offset < bytes.size(); offset += 3) {
    check_interrupts();
    const std::string_view group = bytes.substr(offset, 3);
    std::uint32_t bits = 0;
    for (std::size_t index = 0; index < 3; ++index) {
      bits = (bits << 8U) | (index < group.size() ? static_cast<unsigned char>(group[index]) : 0U);
    }
    for (std::size_t index = 0; index < 4; ++index) {
      out += index <= group.size() ? kBase64Digits[(bits >> (18 - 6 * index)) & 63U] : '=';
    }
  }
}

}  // namespace xmlrox
