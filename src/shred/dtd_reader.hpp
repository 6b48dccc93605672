#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "shred/libxml.hpp"
#include "shred/xml_parser.hpp"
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
  DtdReader(const ParseOptions& options, Expansion& expansion)
      : external_dtd_(options.dtd),
        source_(options.dtd ? nullptr : options.dtd_source.get()),
        expansion_(expansion) {
    expansion.input_bytes += external_bytes();
  }

  std::size_t external_bytes() const {
    return external_dtd_ ? external_dtd_->size() : found_bytes_;
  }

  void read_external_subset(xmlParserCtxt& context, const xmlChar* root, const xmlChar* system_id);
  xmlParserInput* open_external_subset(xmlParserCtxt& context) const;

  // `content` is the system identifier of an external entity, or null if it is unparsed.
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

  const ExternalDtd* find_dtd(std::string_view system_id);
  const ExternalDtd::Entity* entity_of_found_dtds(std::string_view name) const;
  void declare_from_source(xmlParserCtxt& context, const xmlChar* name, bool is_parameter);

  const std::optional<std::string>& external_dtd_;
  DtdSource* source_;
  Expansion& expansion_;
  // The system identifiers, by the reference: "&name;" or "%name;".
  std::map<std::string, std::string> external_entities_;
  std::set<std::string> read_entities_;
  std::string parameters_;  // the declarations of the parameter entities so far

  // Their entities are declared as they are used, since a document uses few of thousands.
  std::vector<std::shared_ptr<const ExternalDtd>> found_dtds_;
  std::size_t found_bytes_ = 0;
  std::string missing_dtd_;  // its system identifier
  std::unordered_map<std::string, std::size_t> defaults_by_element_;
  std::unordered_map<std::string, IdRole> roles_;  // by "element attribute", as they are written
  bool declares_roles_ = false;
  std::optional<int> scopes_between_tags_;  // once an entity has a form for attributes
  std::string last_missing_;
};

}  // namespace xmlrox
