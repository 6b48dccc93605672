#include "eval/functions/json_reader.hpp"

#include <unicode/utf16.h>

#include <utility>

#include "base/number.hpp"
#include "eval/functions/arguments.hpp"
#include "xdm/scan.hpp"
#include "xdm/serialize_output.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

std::optional<char32_t> take_utf16_escape(std::string_view& text) {
  if (!text.starts_with("\\u") || text.size() < 6) {
    return std::nullopt;
  }
  char32_t unit = 0;
  for (const char c : text.substr(2, 4)) {
    if (hex_digit_value(c) < 0) {
      return std::nullopt;
    }
    unit = unit * 16 + static_cast<char32_t>(hex_digit_value(c));
  }
  text.remove_prefix(6);
  return unit;
}

}  // namespace

std::optional<char32_t> take_json_escape(std::string_view& text) {
  const std::size_t index =
      text.size() < 2 ? std::string_view::npos : kJsonEscapeLetters.find(text[1]);
  if (index != std::string_view::npos) {
    text.remove_prefix(2);
    return kJsonEscapedCharacters[index];
  }
  const std::optional<char32_t> unit = take_utf16_escape(text);
  std::string_view after_pair = text;
  const char32_t trail = take_utf16_escape(after_pair).value_or(0);
  if (unit && U16_IS_LEAD(*unit) && U16_IS_TRAIL(trail)) {
    text = after_pair;
    return U16_GET_SUPPLEMENTARY(*unit, trail);
  }
  return unit;
}

JsonReader::JsonReader(std::string_view text, bool keeps_escapes, Sequence fallback)
    : text_(text), rest_(text), keeps_escapes_(keeps_escapes), fallback_(std::move(fallback)) {
  take_prefix(rest_, "\uFEFF");
}

void JsonReader::fail_at_cursor(std::string_view expected) const {
  const std::size_t position = count_codepoints(text_.substr(0, text_.size() - rest_.size())) + 1;
  fail_query("FOJS0001", "malformed JSON: expected " + std::string(expected) + " at character " +
                             std::to_string(position));
}

void JsonReader::skip_space() {
  while (!rest_.empty() && is_xml_space(rest_.front())) {
    rest_.remove_prefix(1);
  }
}

void JsonReader::expect(std::string_view token) {
  skip_space();
  if (!take_prefix(rest_, token)) {
    fail_at_cursor("'" + std::string(token) + "'");
  }
}

JsonValue JsonReader::value() {
  check_stack();
  check_interrupts();
  skip_space();
  if (const bool is_object = take_prefix(rest_, "{"); is_object || take_prefix(rest_, "[")) {
    is_first_member_ = true;
    return {is_object ? JsonKind::Object : JsonKind::Array, {}};
  }
  if (rest_.starts_with('"')) {
    return {JsonKind::String, string()};
  }
  if (const bool is_true = take_prefix(rest_, "true"); is_true || take_prefix(rest_, "false")) {
    return {JsonKind::Boolean, is_true ? "true" : "false"};
  }
  if (take_prefix(rest_, "null")) {
    return {JsonKind::Null, {}};
  }
  return {JsonKind::Number, number()};
}

bool JsonReader::has_member(JsonKind container) {
  const bool is_first = std::exchange(is_first_member_, false);
  skip_space();
  if (take_prefix(rest_, container == JsonKind::Object ? "}" : "]")) {
    return false;
  }
  expect(is_first ? "" : ",");
  return true;
}

std::string JsonReader::key() {
  std::string name = string();
  expect(":");
  return name;
}

void JsonReader::finish() {
  skip_space();
  if (!rest_.empty()) {
    fail_at_cursor("the end");
  }
}

std::string JsonReader::number() {
  const std::string_view start = rest_;
  take_prefix(rest_, "-");
  if (!take_prefix(rest_, "0") && take_digits(rest_).empty()) {
    fail_at_cursor("a value");
  }
  if (take_prefix(rest_, ".") && take_digits(rest_).empty()) {
    fail_at_cursor("a digit");
  }
  if (take_prefix(rest_, "e") || take_prefix(rest_, "E")) {
    take_sign(rest_);
    if (take_digits(rest_).empty()) {
      fail_at_cursor("a digit");
    }
  }
  return std::string(start.substr(0, start.size() - rest_.size()));
}

std::string JsonReader::string() {
  expect("\"");
  std::string out;
  while (!take_prefix(rest_, "\"")) {
    check_interrupts();
    const std::string_view start = rest_;
    std::optional<char32_t> codepoint;
    if (rest_.starts_with('\\')) {
      codepoint = take_json_escape(rest_);
    } else if (!rest_.empty() && static_cast<unsigned char>(rest_.front()) >= ' ') {
      std::size_t size = 0;
      codepoint = next_codepoint(rest_, size);
      rest_.remove_prefix(size);
    }
    if (!codepoint) {
      fail_at_cursor("a character, an escape sequence or the end of the string");
    }
    append_character(*codepoint, start.substr(0, start.size() - rest_.size()), out);
  }
  return out;
}

void JsonReader::append_character(char32_t codepoint, std::string_view spelling,
                                  std::string& out) const {
  const bool is_allowed = is_xml_char(codepoint);
  if (keeps_escapes_ && (!is_allowed || codepoint == '\\' || is_control_character(codepoint))) {
    append_json_escape(codepoint, out);
  } else if (is_allowed || fallback_.empty()) {
    append_codepoint(is_allowed ? codepoint : U'\uFFFD', out);
  } else {
    out += string_or_empty(call_function(fallback_, Item::from_string(spelling)));
  }
}

}  // namespace xmlrox
