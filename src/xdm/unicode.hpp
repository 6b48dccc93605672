// Case, normalization and searching.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

// Flips the case of the 26 letters from `first` on.
std::string flip_ascii_case(std::string_view text, char first);

// As std::string_view::find, but in linear time whatever the strings are.
std::size_t find_bytes(std::string_view text, std::string_view part);

std::string to_upper_case(std::string_view text);
std::string to_lower_case(std::string_view text);

// `form` is NFC, NFD, NFKC or NFKD; any other gives nothing.
std::optional<std::string> normalize_unicode(std::string_view text, std::string_view form);

// Fails for more than 1,000 combining characters in a row. ICU takes quadratic time to order them
// or to collate them, and can't be interrupted meanwhile.
void check_combining_runs(std::string_view text);

std::u16string to_utf16(std::string_view text);

// The size of a string that is about to be handed to ICU, which counts in 32 bits.
std::int32_t icu_size(std::string_view text);

// Takes a UErrorCode.
void expect_icu_success(int status);

}  // namespace xmlrox
