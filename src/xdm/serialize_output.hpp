// What the output methods share.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "xdm/serialize.hpp"

struct USet;

namespace xmlrox {

enum class Escaping : std::uint8_t { None, XmlText, XmlAttribute, HtmlAttribute, Json };

// Appends to the result, applying character maps, Unicode normalization and escaping.
class CharacterOutput {
 public:
  CharacterOutput(const SerializationParameters& parameters, std::string& out);

  void markup(std::string_view text);
  // Names, comments and the like, in which nothing can be escaped.
  void verbatim(std::string_view text);
  void characters(std::string_view text, Escaping escaping);
  void cdata(std::string_view text);

  // These skip the character map.
  void unmapped(std::string_view text, Escaping escaping);
  std::string normalized(std::string_view text) const;

 private:
  bool can_encode(char32_t codepoint) const;
  void escape(char32_t codepoint, std::string_view following, Escaping escaping);

  const SerializationParameters& parameters_;
  std::string& out_;
  std::shared_ptr<USet> repertoire_;  // null when the encoding has all of Unicode
  bool normalizes_;
};

// The punctuation and indentation of JSON.
class JsonLayout {
 public:
  JsonLayout(bool indents, std::string& out) : indents_(indents), out_(out) {}

  void open(char bracket);
  void start_member();
  void end_key() { out_ += indents_ ? ": " : ":"; }
  void close(char bracket);

 private:
  void start_line();

  bool indents_;
  std::string& out_;
  std::size_t depth_ = 0;
  bool is_empty_ = false;
};

// JSON's short escapes: a backslash and the letter at the character's index.
inline constexpr std::string_view kJsonEscapedCharacters = "\"\\/\b\f\n\r\t";
inline constexpr std::string_view kJsonEscapeLetters = "\"\\/bfnrt";

// Appends one character of a JSON string as an escape sequence.
void append_json_escape(char32_t codepoint, std::string& out);

inline bool is_control_character(char32_t codepoint) {
  return codepoint < 0x20 || (codepoint >= 0x7F && codepoint <= 0x9F);
}

inline bool needs_json_escape(char32_t codepoint) {
  return codepoint == '"' || codepoint == '\\' || codepoint == '/' ||
         is_control_character(codepoint);
}

// The xml, xhtml and html methods, for the document at pre 0.
void write_markup(const Tree& document, const SerializationParameters& parameters,
                  std::string& out);
void write_json(const Sequence& value, const SerializationParameters& parameters, std::string& out);
void write_adaptive(const Sequence& value, const SerializationParameters& parameters,
                    std::string& out);

}  // namespace xmlrox
