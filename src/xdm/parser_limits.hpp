// The limits of libxml2 without XML_PARSE_HUGE, which is how the server reads an xml value.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace xmlrox {

// Older versions take one level more, but a dump may be restored under a newer one.
inline constexpr std::size_t kServerXmlDepth = 255;
inline constexpr std::size_t kServerXmlNameBytes = 50'000;
inline constexpr std::size_t kServerXmlValueBytes = 10'000'000;

// From the mildest up.
enum class ParserLimit : std::uint8_t {
  None,
  PlainText,  // a long text of ASCII without references, which some versions take in one piece
  ValueLength,
  NameLength,
  Depth,
};

// The gravest limit that `xml` passes. It must be the serializer's output, which escapes every `>`
// that is no markup, outside comments and processing instructions.
ParserLimit parser_limit_passed_by(std::string_view xml);

}  // namespace xmlrox
