// A Schematron schema as it is written, brought to the standard's minimal syntax.
#pragma once

#include <map>

#include "schema/schema.hpp"

namespace xmlrox::schematron {

struct Element {
  // Empty when it is absent.
  const std::string& operator[](std::string_view attribute) const;
  bool has(std::string_view attribute) const { return attributes.contains(attribute); }

  std::string name;  // empty for text, and "foreign" in another namespace
  std::string text;
  std::map<std::string, std::string, std::less<>> attributes;
  std::vector<Element> children;
};

// Without includes, abstract patterns and abstract rules.
Element read_source(const Resource& resource, Resources& resources);

}  // namespace xmlrox::schematron
