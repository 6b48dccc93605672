// Characters, XML names and white space, in valid UTF-8.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

// Decodes the character at `position`, which is before the end, and moves past it. Invalid bytes
// give some character, never a read out of bounds.
char32_t next_codepoint(std::string_view text, std::size_t& position);
void append_codepoint(char32_t codepoint, std::string& out);

// Stored bytes may be damaged, so this comes before a library that trusts its input.
bool is_valid_utf8(std::string_view text);

std::size_t count_codepoints(std::string_view text);

// The byte offset after the first `count` characters, or the size.
std::size_t skip_codepoints(std::string_view text, std::size_t count);

// The productions of XML 1.0, fifth edition. The two name tests leave out the colon.
bool is_xml_char(char32_t codepoint);
bool is_name_start_char(char32_t codepoint);
bool is_name_char(char32_t codepoint);
bool is_ncname(std::string_view text);

struct LexicalQName {
  std::string_view prefix;
  std::string_view local;
};
std::optional<LexicalQName> split_qname(std::string_view text);

// Appends a name without letter case, `_` and `-`. Index keys hash the result, so it folds only
// the Latin, Greek and Cyrillic letters, whose cases no version of Unicode will change.
void append_folded_name(std::string_view name, std::string& out);

std::string_view trim_space(std::string_view text);

// fn:normalize-space
std::string collapse_space(std::string_view text);

// Removes the first word, and the white space before it, from `text`. Empty at the end.
std::string_view take_word(std::string_view& text);

// For messages: in quotes, and cut short when long.
std::string quoted_excerpt(std::string_view text);

}  // namespace xmlrox
