#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>

#include "shred/libxml.hpp"
#include "storage/node.hpp"

namespace xmlrox {

// A document's entities and declared attributes, and the budget for what they add to it.
// libxml2 is never told of an external entity, so it has no address to read.
class DtdReader {
 public:
  explicit DtdReader(const std::optional<std::string>& external_dtd)
      : external_dtd_(external_dtd) {}

  void read_external_subset(xmlParserCtxt& context, const xmlChar* root) const;
  xmlParserInput* open_external_subset(xmlParserCtxt& context) const;

  void declare_entity(xmlParserCtxt& context, const xmlChar* name, int type,
                      const xmlChar* content);
  void declare_attribute(const xmlChar* element, const xmlChar* name, int type, bool has_default);

  IdRole role_of(const NameView& element, const NameView& attribute) const {
    return declares_roles_ ? find_role(element, attribute) : IdRole::None;
  }

  // Null if it is not declared.
  xmlEntity* find_entity(xmlParserCtxt& context, const xmlChar* name, bool is_parameter);

  // Explains why the last entity looked for was not found.
  Error missing_entity() const;

  void note_input(std::size_t bytes) { input_bytes_ = bytes; }
  void charge_expansion(std::size_t bytes);

 private:
  IdRole find_role(const NameView& element, const NameView& attribute) const;
  xmlEntity* form_for_place(xmlParserCtxt& context, xmlEntity* entity) const;

  const std::optional<std::string>& external_dtd_;
  std::set<std::string> external_entities_;  // as referred to: "&name;" or "%name;"
  std::unordered_map<std::string, std::size_t> defaults_by_element_;
  std::unordered_map<std::string, IdRole> roles_;  // by "element attribute", as they are written
  bool declares_roles_ = false;
  std::optional<int> scopes_between_tags_;  // once an entity has a form for attributes
  std::string last_missing_;
  std::size_t input_bytes_ = 0;
  std::size_t expanded_bytes_ = 0;
};

}  // namespace xmlrox
