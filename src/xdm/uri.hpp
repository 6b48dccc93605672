#pragma once

#include <string>
#include <string_view>

namespace xmlrox {

bool is_absolute_uri(std::string_view uri);

// False for a bad percent escape, a bad scheme or a second '#'. Anything else can be escaped.
bool is_uri_reference(std::string_view uri);

std::string percent_decoded(std::string_view text);
std::string remove_dot_segments(std::string_view path);

// By RFC 3986, section 5.2.
std::string resolve_uri(std::string_view reference, std::string_view base);

}  // namespace xmlrox
