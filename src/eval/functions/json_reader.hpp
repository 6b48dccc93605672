#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/enums.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

enum class JsonKind : std::uint8_t { Object, Array, String, Number, Boolean, Null };

// The element that stands for each kind.
inline constexpr EnumNames<JsonKind, 6> kJsonElements = {{{JsonKind::Object, "map"},
                                                          {JsonKind::Array, "array"},
                                                          {JsonKind::String, "string"},
                                                          {JsonKind::Number, "number"},
                                                          {JsonKind::Boolean, "boolean"},
                                                          {JsonKind::Null, "null"}}};

struct JsonValue {
  JsonKind kind;
  std::string text;  // of a string, number or boolean
};

// Reads JSON a value at a time, and raises FOJS0001 where it is malformed.
class JsonReader {
 public:
  // With `keeps_escapes`, special characters come in their canonical escaped form. Without it,
  // `fallback`, which may be empty, replaces the characters that XML does not allow.
  JsonReader(std::string_view text, bool keeps_escapes, Sequence fallback);

  // After an object or array, read its members until `has_member` is false.
  JsonValue value();
  bool has_member(JsonKind container);
  std::string key();

  void finish();

 private:
  [[noreturn]] void fail_at_cursor(std::string_view expected) const;
  void skip_space();
  void expect(std::string_view token);
  std::string number();
  std::string string();
  void append_character(char32_t codepoint, std::string_view spelling, std::string& out) const;

  std::string_view text_;
  std::string_view rest_;
  bool keeps_escapes_;
  Sequence fallback_;
  bool is_first_member_ = false;
};

// Removes an escape sequence, or a surrogate pair of them, from `text`. Nothing if it is malformed.
std::optional<char32_t> take_json_escape(std::string_view& text);

// fn:xml-to-json
std::string xml_to_json(const Item& node, bool indents);

}  // namespace xmlrox
