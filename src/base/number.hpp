#pragma once

#include <string_view>

namespace xmlrox {

inline bool is_xml_space(char c) {
  return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}

// XPath 1.0's number(): optional white space, minus sign, digits and a point. NaN otherwise.
double parse_xpath_number(std::string_view text);

}  // namespace xmlrox
