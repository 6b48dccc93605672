// What XML forbids a constructor to name.
#pragma once

#include <string_view>

#include "xdm/qname.hpp"

namespace xmlrox {

// xmlns and its namespace are never bound, and xml and its namespace only to each other.
inline bool misuses_reserved_namespace(std::string_view prefix, std::string_view uri) {
  return prefix == "xmlns" || uri == ns::kXmlns || (prefix == "xml") != (uri == ns::kXml);
}

// "xml" in any case.
inline bool is_reserved_target(std::string_view target) {
  constexpr char kLowerCase = 0x20;
  return target.size() == 3 && (target[0] | kLowerCase) == 'x' && (target[1] | kLowerCase) == 'm' &&
         (target[2] | kLowerCase) == 'l';
}

}  // namespace xmlrox
