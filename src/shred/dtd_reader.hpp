#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>

#include "shred/libxml.hpp"

namespace xmlrox {

// A document's entities and attribute defaults, and the budget for what they add to it.
// libxml2 is never told of an external entity, so it has no address to read.
class DtdReader {
 public:
  explicit DtdReader(const std::optional<std::string>& external_dtd)
      : external_dtd_(external_dtd) {}

  void read_external_subset(xmlParserCtxt& context, const xmlChar* root) const;
  xmlParserInput* open_external_subset(xmlParserCtxt& context) const;

  void declare_entity(xmlParserCtxt& context, const xmlChar* name, int type,
                      const xmlChar* content);
  void declare_default(const xmlChar* element);

  // Null if it is not declared.
  xmlEntity* find_entity(xmlParserCtxt& context, const xmlChar* name, bool is_parameter);

  // Explains why the last entity looked for was not found.
  Error missing_entity() const;

  void note_input(std::size_t bytes) { input_bytes_ = bytes; }
  void charge_expansion(std::size_t bytes);

 private:
  const std::optional<std::string>& external_dtd_;
  std::set<std::string> external_entities_;  // as referred to: "&name;" or "%name;"
  std::unordered_map<std::string, std::size_t> defaults_by_element_;
  std::string last_missing_;
  std::size_t input_bytes_ = 0;
  std::size_t expanded_bytes_ = 0;
};

}  // namespace xmlrox
