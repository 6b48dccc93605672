// Small steps for reading lexical forms. Each `take` removes what it reads from `text`.
#pragma once

#include <cstddef>
#include <string_view>

namespace xmlrox {

constexpr bool is_ascii_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr bool is_ascii_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

// Negative for a character that is not a hexadecimal digit.
constexpr int hex_digit_value(char c) {
  if (is_ascii_digit(c)) {
    return c - '0';
  }
  const int letter = c | 0x20;
  return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

inline bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

// An optional sign; true for a minus.
inline bool take_sign(std::string_view& text) {
  return !take_prefix(text, "+") && take_prefix(text, "-");
}

inline std::string_view take_digits(std::string_view& text) {
  std::size_t count = 0;
  while (count < text.size() && is_ascii_digit(text[count])) {
    ++count;
  }
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

// What precedes the first `separator`, or everything. The separator is removed too.
inline std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(part.size() < text.size() ? part.size() + 1 : part.size());
  return part;
}

}  // namespace xmlrox
