// What the html and xhtml output methods know of HTML. Names are in lower case.
#pragma once

#include <string>
#include <string_view>

namespace xmlrox::html {

inline constexpr std::string_view kXhtmlNamespace = "http://www.w3.org/1999/xhtml";

// XHTML, SVG and MathML, whose elements HTML5 writes without a prefix.
bool is_unprefixed_namespace(std::string_view uri);

bool is_void_element(std::string_view name, bool is_html5);
bool is_inline_element(std::string_view name);
bool is_formatted_element(std::string_view name);
bool is_raw_text_element(std::string_view name);
bool is_boolean_attribute(std::string_view name);
bool is_uri_attribute(std::string_view element, std::string_view name);

std::string lower_case(std::string_view name);

// Percent-encodes all but printable ASCII.
std::string escape_uri(std::string_view uri);

}  // namespace xmlrox::html
