#include "shred/dtd_reader.hpp"

#include <libxml/SAX2.h>
#include <libxml/entities.h>

#include <algorithm>
#include <new>

#include "base/host.hpp"
#include "input/html_entities.hpp"
#include "input/xml_text.hpp"
#include "shred/document_input.hpp"
#include "shred/libxml_internals.hpp"
#include "shred/refusals.hpp"
#include "shred/sink_feeder.hpp"
#include "shred/xml_limits.hpp"

namespace xmlrox {
namespace {

// What a reference costs besides its text, so that empty entities are not free.
constexpr std::size_t kReferenceCost = 32;

std::string reference_to(const xmlChar* name, bool is_parameter) {
  return (is_parameter ? "%" : "&") + std::string(view_of(name)) + ";";
}

xmlEntity* declared_entity(xmlParserCtxt& context, const xmlChar* name, bool is_parameter) {
  if (context.myDoc == nullptr) {
    return nullptr;
  }
  return is_parameter ? xmlGetParameterEntity(context.myDoc, name)
                      : xmlGetDocEntity(context.myDoc, name);
}

// libxml2 parses an entity's text without a pause in which a tag's size could be checked.
void check_tags_of_entity(std::string_view text) {
  std::size_t attributes = 0;
  for (const char c : text.substr(std::min(text.find('<'), text.size()))) {
    attributes = c == '<' ? 0 : attributes + static_cast<std::size_t>(c == '=');
    if (attributes > kMaxXmlAttributes) {
      fail_xml_limit("attributes on one element", kMaxXmlAttributes);
    }
  }
}

// libxml2 would take a carriage return in an entity's text for a line end.
std::string with_returns_escaped(std::string_view text) {
  const bool has_markup = text.find('<') != std::string_view::npos;
  std::string escaped;
  for (const char c : text) {
    if (c == '\r' && !has_markup) {
      escaped += "&#13;";
    } else {
      escaped += c;
    }
  }
  return escaped;
}

// From 2.13 on, libxml2 keeps an escaped return in an attribute, where it should become a space.
// So the entity's own text is declared as well, under a name that no document can have.
constexpr bool kAttributesKeepEscapedReturns = LIBXML_VERSION >= 21300;

std::string name_in_attributes(const xmlChar* name) {
  return std::string(view_of(name)) + ' ';
}

void declare_internal(xmlParserCtxt& context, const xmlChar* name, int type, std::string text) {
  xmlSAX2EntityDecl(&context, name, type, nullptr, nullptr,
                    reinterpret_cast<xmlChar*>(text.data()));
}

std::string parameter_declaration(std::string_view name, std::string_view text) {
  std::string declaration = "<!ENTITY % " + std::string(name) + " \"";
  for (const char c : text) {
    declaration +=
        c == '&' || c == '%' || c == '"' ? "&#" + std::to_string(c) + ';' : std::string(1, c);
  }
  return declaration + "\">";
}

IdRole role_of_type(int type) {
  if (type == XML_ATTRIBUTE_IDREF || type == XML_ATTRIBUTE_IDREFS) {
    return IdRole::Reference;
  }
  return type == XML_ATTRIBUTE_ID ? IdRole::Id : IdRole::None;
}

std::string as_written(const NameView& name) {
  return std::string(name.prefix).append(name.prefix.empty() ? "" : ":").append(name.local);
}

}  // namespace

const ExternalDtd* DtdReader::find_dtd(std::string_view system_id) {
  std::shared_ptr<const ExternalDtd> dtd = source_ != nullptr && !system_id.empty()
                                               ? source_->find_dtd(system_id, parameters_)
                                               : nullptr;
  if (dtd == nullptr) {
    return nullptr;
  }
  if (found_dtds_.size() >= kMaxEntityDepth) {
    fail_xml_limit("external DTD files in one DOCTYPE", kMaxEntityDepth);
  }
  found_bytes_ += dtd->attribute_lists.size();
  expansion_.input_bytes += dtd->attribute_lists.size();
  return found_dtds_.emplace_back(std::move(dtd)).get();
}

const ExternalDtd::Entity* DtdReader::entity_of_found_dtds(std::string_view name) const {
  for (const std::shared_ptr<const ExternalDtd>& dtd : found_dtds_) {
    if (const auto found = dtd->entities.find(name); found != dtd->entities.end()) {
      return &found->second;
    }
  }
  return nullptr;
}

void DtdReader::declare_from_source(xmlParserCtxt& context, const xmlChar* name,
                                    bool is_parameter) {
  const std::string reference = reference_to(name, is_parameter);
  const ExternalDtd::Entity* known = is_parameter || external_entities_.contains(reference)
                                         ? nullptr
                                         : entity_of_found_dtds(view_of(name));
  std::optional<std::string> text;
  if (known != nullptr && !known->is_external) {
    text = known->text;
  } else if (known != nullptr) {
    external_entities_.emplace(reference, known->text);
  }
  if (const auto external = external_entities_.find(reference);
      external != external_entities_.end()) {
    if (!is_parameter) {
      text = external->second.empty() ? std::nullopt : source_->find_entity(external->second);
    } else if (const ExternalDtd* dtd = find_dtd(external->second)) {
      declare_internal(context, name, XML_INTERNAL_PARAMETER_ENTITY, dtd->attribute_lists);
    }
    if (text) {
      text->resize(LineEndNormalizer().normalize(*text));
      // Or else a document could multiply a large text by declaring it under many names.
      expansion_.input_bytes += read_entities_.insert(external->second).second ? text->size() : 0;
    }
  }
  if (text) {
    check_tags_of_entity(*text);
    xmlAddDocEntity(context.myDoc, name, XML_INTERNAL_GENERAL_ENTITY, nullptr, nullptr,
                    xml_chars(with_returns_escaped(*text).c_str()));
  }
}

void DtdReader::read_external_subset(xmlParserCtxt& context, const xmlChar* root,
                                     const xmlChar* system_id) {
  if (external_dtd_ || find_dtd(view_of(system_id)) != nullptr) {
    xmlSAX2ExternalSubset(&context, root, nullptr, xml_chars("dtd"));
  } else {
    missing_dtd_ = view_of(system_id);
  }
}

xmlParserInput* DtdReader::open_external_subset(xmlParserCtxt& context) const {
  std::string text =
      (external_dtd_ ? without_declaration(*external_dtd_) : found_dtds_.back()->attribute_lists) +
      '\n';
  text.resize(LineEndNormalizer().normalize(text));
  if (text.size() > kMaxXmlValueBytes) {
    fail_value_too_long();
  }
  xmlParserInputBuffer* buffer = xmlParserInputBufferCreateMem(
      text.data(), static_cast<int>(text.size()), XML_CHAR_ENCODING_NONE);
  xmlParserInput* input =
      buffer == nullptr ? nullptr : xmlNewIOInputStream(&context, buffer, XML_CHAR_ENCODING_NONE);
  if (input == nullptr) {
    throw std::bad_alloc();
  }
  return input;
}

void DtdReader::declare_entity(xmlParserCtxt& context, const xmlChar* name, int type,
                               const xmlChar* content) {
  const bool is_parameter =
      type == XML_INTERNAL_PARAMETER_ENTITY || type == XML_EXTERNAL_PARAMETER_ENTITY;
  std::string reference = reference_to(name, is_parameter);
  if (external_entities_.contains(reference) ||
      declared_entity(context, name, is_parameter) != nullptr ||
      (!is_parameter && entity_of_found_dtds(view_of(name)) != nullptr)) {
    return;  // the first declaration binds
  }
  if (type == XML_INTERNAL_GENERAL_ENTITY) {
    check_tags_of_entity(view_of(content));
    std::string text = with_returns_escaped(view_of(content));
    if (kAttributesKeepEscapedReturns && text != view_of(content)) {
      scopes_between_tags_ = scopes_without_name(context);
      declare_internal(context, xml_chars(name_in_attributes(name).c_str()), type,
                       std::string(view_of(content)));
    }
    declare_internal(context, name, type, std::move(text));
  } else if (type == XML_INTERNAL_PARAMETER_ENTITY || (is_parameter && external_dtd_)) {
    // The dtd option stands for all external declarations, which leaves an external one empty.
    std::string text(type == XML_INTERNAL_PARAMETER_ENTITY ? view_of(content) : "");
    if (text.size() > kMaxParameterEntityBytes) {
      fail_xml_limit("bytes in a parameter entity", kMaxParameterEntityBytes);
    }
    if (source_ != nullptr) {
      parameters_ += parameter_declaration(view_of(name), text);
    }
    declare_internal(context, name, XML_INTERNAL_PARAMETER_ENTITY, std::move(text));
  } else {
    external_entities_.emplace(std::move(reference), view_of(content));
  }
}

void DtdReader::declare_attribute(const xmlChar* element, const xmlChar* name, int type,
                                  bool has_default) {
  const IdRole role = role_of_type(type);
  // The first declaration binds.
  roles_.try_emplace(std::string(view_of(element)).append(" ").append(view_of(name)), role);
  declares_roles_ = declares_roles_ || role != IdRole::None;
  if (has_default && ++defaults_by_element_[std::string(view_of(element))] > kMaxXmlAttributes) {
    fail_xml_limit("attributes on one element", kMaxXmlAttributes);
  }
}

IdRole DtdReader::find_role(const NameView& element, const NameView& attribute) const {
  const auto found = roles_.find(as_written(element).append(" ").append(as_written(attribute)));
  return found == roles_.end() ? IdRole::None : found->second;
}

xmlEntity* DtdReader::find_entity(xmlParserCtxt& context, const xmlChar* name, bool is_parameter) {
  check_stack();
  xmlEntity* entity = declared_entity(context, name, is_parameter);
  if (entity == nullptr && source_ != nullptr && context.myDoc != nullptr) {
    declare_from_source(context, name, is_parameter);
    entity = declared_entity(context, name, is_parameter);
  }
  if (entity == nullptr) {
    last_missing_ = reference_to(name, is_parameter);
    return nullptr;
  }
  if (entity_depth(context) > kMaxEntityDepth) {
    fail(ErrorKind::InvalidDocument, "entity \"" + std::string(view_of(name)) +
                                         "\" refers to itself, or is nested more than " +
                                         std::to_string(kMaxEntityDepth) + " deep");
  }
  // For each reference, libxml2 may copy the prefix and the name of every namespace in scope.
  charge_expansion(static_cast<std::size_t>(entity->length) + kReferenceCost +
                   2 * namespaces_in_scope(context));
  return is_parameter ? entity : form_for_place(context, entity);
}

xmlEntity* DtdReader::form_for_place(xmlParserCtxt& context, xmlEntity* entity) const {
  if (!scopes_between_tags_ ||
      (context.inSubset == 0 && scopes_without_name(context) == *scopes_between_tags_)) {
    return entity;
  }
  xmlEntity* own_text =
      declared_entity(context, xml_chars(name_in_attributes(entity->name).c_str()), false);
  return own_text != nullptr ? own_text : entity;
}

Error DtdReader::missing_entity() const {
  const bool is_external = external_entities_.contains(last_missing_);
  Error error(ErrorKind::InvalidDocument,
              is_external ? "external entity \"" + last_missing_ + "\" is refused"
                          : "entity \"" + last_missing_ + "\" is not defined");
  const std::string& wanted = is_external ? external_entities_.at(last_missing_) : missing_dtd_;
  if (source_ != nullptr && !wanted.empty()) {
    error.hint =
        "Files and URLs are never read. Store " + std::string(is_external ? "" : "the DTD ") + '"' +
        wanted.substr(0, kMaxXmlNameBytes) +
        "\" among the collection's resources, under that uri if its file name is not unique" +
        (last_missing_.starts_with('&') && is_external ? "."
                                                       : ", or pass its text in the dtd option.");
  } else if (is_external && last_missing_.starts_with('&')) {
    error.hint = "Files and URLs that a document names are never read. Put the text in its place.";
  } else if (external_dtd_) {
    error.hint = "Add its declaration to the text in the dtd option.";
  } else {
    error.hint = "External DTDs are never fetched. Pass the text of the DTD in the dtd option.";
  }
  const std::string_view name =
      last_missing_.empty() ? "" : leading_name(std::string_view(last_missing_).substr(1));
  if (!is_external && !html_entity_references(name).empty()) {
    add_repair_hint(error);
  }
  return error;
}

void DtdReader::charge_expansion(std::size_t bytes) {
  expansion_.added_bytes += bytes;
  if (expansion_.added_bytes > kFreeExpansionBytes + kMaxExpansionRatio * expansion_.input_bytes) {
    fail(ErrorKind::LimitExceeded,
         "entity expansion and default attributes make the document "
         "more than " +
             std::to_string(kMaxExpansionRatio) + " times as large");
  }
}

}  // namespace xmlrox
