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

// What entities and default attributes have added to the documents of one file.
struct Expansion {
  std::size_t input_bytes = 0;
  std::size_t added_bytes = 0;
};

// A document's entities and declared attributes, and the budget for what they add to it.
// libxml2 is never told of an external entity, so it has no address to read.
class DtdReader {
 public:
  DtdReader(const std::optional<std::string>& external_dtd, Expansion& expansion)
      : external_dtd_(external_dtd), expansion_(expansion) {
    expansion.input_bytes += external_bytes();
  }

  std::size_t external_bytes() const { return external_dtd_ ? external_dtd_->size() : 0; }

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

  void charge_expansion(std::size_t bytes);

 private:
  IdRole find_role(const NameView& element, const NameView& attribute) const;
  xmlEntity* form_for_place(xmlParserCtxt& context, xmlEntity* entity) const;

  const std::optional<std::string>& external_dtd_;
  Expansion& expansion_;
  std::set<std::string> external_entities_;  // as referred to: "&name;" or "%name;"
  std::unordered_map<std::string, std::size_t> defaults_by_element_;
  std::unordered_map<std::string, IdRole> roles_;  // by "element attribute", as they are written
  bool declares_roles_ = false;
  std::optional<int> scopes_between_tags_;  // once an entity has a form for attributes
  std::string last_missing_;
};

}  // namespace xmlrox
