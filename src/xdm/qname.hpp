#pragma once

#include <string>
#include <string_view>

#include "storage/node.hpp"

namespace xmlrox {

using QName = Name;

namespace ns {
inline constexpr std::string_view kXml = "http://www.w3.org/XML/1998/namespace";
inline constexpr std::string_view kXmlns = "http://www.w3.org/2000/xmlns/";
inline constexpr std::string_view kSchema = "http://www.w3.org/2001/XMLSchema";
inline constexpr std::string_view kSchemaInstance = "http://www.w3.org/2001/XMLSchema-instance";
inline constexpr std::string_view kFunctions = "http://www.w3.org/2005/xpath-functions";
inline constexpr std::string_view kMath = "http://www.w3.org/2005/xpath-functions/math";
inline constexpr std::string_view kMap = "http://www.w3.org/2005/xpath-functions/map";
inline constexpr std::string_view kArray = "http://www.w3.org/2005/xpath-functions/array";
inline constexpr std::string_view kErrors = "http://www.w3.org/2005/xqt-errors";
}  // namespace ns

inline bool same_expanded_name(const QName& left, const QName& right) {
  return left.local == right.local && left.uri == right.uri;
}

// "prefix:local", or "local".
inline std::string lexical_name(const QName& name) {
  return name.prefix.empty() ? name.local : name.prefix + ':' + name.local;
}

// "Q{uri}local"
inline std::string expanded_name(const QName& name) {
  return "Q{" + name.uri + '}' + name.local;
}

}  // namespace xmlrox
