#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "input/byte_stream.hpp"

namespace xmlrox {

inline constexpr std::string_view kUtf8Name = "UTF-8";

// Stands in decoded text where the bytes were not of their encoding, so that a later stage can
// tell the place.
inline constexpr char kNeverUtf8 = '\xFF';

struct Encoding {
  std::string name;
  bool is_from_label = false;  // or from the lack of one
};

// With `is_lenient`, the label may come after other text.
Encoding find_encoding(std::string_view head, const std::optional<std::string>& forced,
                       bool is_lenient);

// The text ends after a kNeverUtf8. With `is_lenient` it goes on, with the character that a wider
// encoding has there.
ByteStream decode(ByteStream bytes, const std::string& encoding, bool is_lenient);

// The encoding that a declaration at the start of `head` names; empty if none does.
std::string labelled_encoding(std::string_view head);

bool is_same_encoding(std::string_view one, std::string_view other);

// What producers mostly write under this label when it is wrong; empty if there is no telling.
std::string_view wider_encoding(std::string_view encoding);

}  // namespace xmlrox
