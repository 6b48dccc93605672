// The lexical forms of xs:hexBinary and xs:base64Binary.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

std::optional<std::string> decode_hex(std::string_view text);
std::optional<std::string> decode_base64(std::string_view text);

void append_hex(std::string_view bytes, std::string& out);
void append_base64(std::string_view bytes, std::string& out);

}  // namespace xmlrox
