#include "shred/undeclared_prefixes.hpp"

namespace xmlrox {

std::string UndeclaredPrefixes::namespace_for(std::string_view prefix) {
  if (prefix == "xsi") {
    return "http://www.w3.org/2001/XMLSchema-instance";
  }
  if (prefix == "xs" || prefix == "xsd") {
    return "http://www.w3.org/2001/XMLSchema";
  }
  return prefix == "xlink" ? "http://www.w3.org/1999/xlink"
                           : "urn:undeclared:" + std::string(prefix);
}

std::pair<std::string_view, bool> UndeclaredPrefixes::bind(std::string_view prefix,
                                                           std::size_t depth) {
  if (const auto known = namespaces_.find(prefix); known != namespaces_.end()) {
    return {known->second, false};
  }
  scopes_.push_back({depth, namespaces_.emplace(prefix, namespace_for(prefix)).first});
  return {scopes_.back().binding->second, true};
}

}  // namespace xmlrox
