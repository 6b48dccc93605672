// Sets of characters, written as the inside of a PCRE2 character class.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

std::string pcre_character(char32_t codepoint);

// The case variants of the characters from `first` to `last`, other than those characters.
std::string pcre_case_variants(char32_t first, char32_t last);

// For the letter after a backslash in \s, \i, \c, \d, \w and their capitals.
std::optional<std::string> pcre_escape_class(char32_t letter);

// For the name in \p{...}: a general category, or "Is" and a block.
std::optional<std::string> pcre_property_class(std::string_view name, bool negated);

}  // namespace xmlrox
