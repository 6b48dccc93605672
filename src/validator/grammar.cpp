#include "validator/grammar.hpp"

#include <libxml/entities.h>
#include <libxml/valid.h>

#include <map>
#include <sstream>
#include <vector>

namespace xmlrox::validator {
namespace {

// Goes by local names alone, so it may find too many.
class IdAttributeFinder {
 public:
  void read(std::string_view schema) {
    const auto outer = std::exchange(on_error, nullptr);
    const OwnedDocument document(xmlReadMemory(schema.data(), static_cast<int>(schema.size()),
                                               nullptr, nullptr, XML_PARSE_NOBLANKS));
    on_error = outer;
    if (document) {
      visit(xmlDocGetRootElement(document.get()), {});
    }
  }

  std::set<std::string, std::less<>> attributes() const {
    std::set<std::string, std::less<>> found;
    std::set<std::string> seen = {"ID"};
    for (std::vector<std::string> open = {"ID"}; !open.empty();) {
      const auto [begin, end] = users_.equal_range(open.back());
      open.pop_back();
      for (auto use = begin; use != end; ++use) {
        if (use->second.starts_with('@')) {
          found.insert(use->second.substr(1));
        } else if (seen.insert(use->second).second) {
          open.push_back(use->second);
        }
      }
    }
    return found;
  }

 private:
  static std::string property(const xmlNode* element, const char* name) {
    xmlChar* value = xmlGetNoNsProp(element, as_xml(name));
    std::string copy(as_view(value));
    xmlFree(value);
    return copy;
  }

  // `user` is the type or the @attribute that is being declared.
  void visit(xmlNode* element, std::string user) {
    const std::string_view kind = as_view(element->name);
    if (const std::string name = property(element, "name"); !name.empty()) {
      user = kind == "attribute" ? '@' + name : (kind == "simpleType" ? name : "");
    }
    if (!user.empty()) {
      for (const char* reference : {"type", "base", "itemType", "memberTypes"}) {
        std::istringstream types(property(element, reference));
        for (std::string type; types >> type;) {
          users_.emplace(type.substr(type.find(':') + 1), user);
        }
      }
    }
    for (xmlNode* child = xmlFirstElementChild(element); child != nullptr;
         child = xmlNextElementSibling(child)) {
      visit(child, user);
    }
  }

  std::multimap<std::string, std::string> users_;  // by the type that they use
};

std::string attribute_literal(std::string_view value) {
  std::string literal = "\"";
  for (const char c : value) {
    const bool is_special = std::string_view("&<\"\t\n\r").find(c) != std::string_view::npos;
    literal += is_special ? "&#" + std::to_string(c) + ';' : std::string(1, c);
  }
  return literal + '"';
}

// To a parser, all the other types that are not CDATA are alike.
const char* type_for_parser(xmlAttributeType type) {
  switch (type) {
    case XML_ATTRIBUTE_CDATA:
      return "CDATA";
    case XML_ATTRIBUTE_ID:
      return "ID";
    case XML_ATTRIBUTE_IDREF:
    case XML_ATTRIBUTE_IDREFS:
      return "IDREFS";
    default:
      return "NMTOKENS";
  }
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

std::string attribute_lists(const xmlDtd& dtd) {
  std::string lists;
  for (const xmlNode* node = dtd.children; node != nullptr; node = node->next) {
    const auto* attribute = reinterpret_cast<const xmlAttribute*>(node);
    if (node->type == XML_ATTRIBUTE_DECL &&
        (attribute->atype != XML_ATTRIBUTE_CDATA || attribute->defaultValue != nullptr)) {
      lists.append("<!ATTLIST ").append(as_view(attribute->elem)).append(" ");
      lists.append(as_view(attribute->prefix)).append(attribute->prefix != nullptr ? ":" : "");
      lists.append(as_view(attribute->name)).append(" ").append(type_for_parser(attribute->atype));
      lists.append(" ").append(attribute->defaultValue != nullptr
                                   ? attribute_literal(as_view(attribute->defaultValue))
                                   : "#IMPLIED");
      lists.append(">");
    }
  }
  return lists;
}

}  // namespace

void write_declarations(const xmlDtd& dtd, MessageWriter& out) {
  out.text(attribute_lists(dtd));
  for (const xmlNode* node = dtd.children; node != nullptr; node = node->next) {
    const auto* entity = reinterpret_cast<const xmlEntity*>(node);
    if (node->type == XML_ENTITY_DECL && (entity->etype == XML_INTERNAL_GENERAL_ENTITY ||
                                          entity->etype == XML_EXTERNAL_GENERAL_PARSED_ENTITY)) {
      const bool is_external = entity->etype != XML_INTERNAL_GENERAL_ENTITY;
      out.text(as_view(entity->name)).byte(is_external);
      out.text(as_view(is_external ? entity->URI : entity->content));
    }
  }
}

#pragma GCC diagnostic pop

OwnedDocument read_dtd(const std::string& url, const std::string& declarations) {
  const std::string text = "<!DOCTYPE d SYSTEM \"" + url + "\" [" + declarations + "]><d/>";
  OwnedDocument holder(xmlReadMemory(text.data(), static_cast<int>(text.size()), nullptr, nullptr,
                                     XML_PARSE_DTDLOAD | XML_PARSE_NOENT));
  return holder && holder->extSubset != nullptr ? std::move(holder) : nullptr;
}

Grammar::Grammar(GrammarLanguage language, const std::string& url) {
  if (language == GrammarLanguage::XmlSchema) {
    IdAttributeFinder ids;
    on_text = [&](std::string_view text) { ids.read(text); };
    const Owned<xmlSchemaParserCtxt, xmlSchemaFreeParserCtxt> parser(
        xmlSchemaNewParserCtxt(url.c_str()));
    xml_schema.reset(xmlSchemaParse(parser.get()));
    on_text = nullptr;
    id_attributes = ids.attributes();
  } else if (language == GrammarLanguage::RelaxNg) {
    const Owned<xmlRelaxNGParserCtxt, xmlRelaxNGFreeParserCtxt> parser(
        xmlRelaxNGNewParserCtxt(url.c_str()));
    relax_ng.reset(xmlRelaxNGParse(parser.get()));
  } else {
    dtd_holder = read_dtd(url, "");
  }
}

bool Grammar::accepts(xmlDoc& document) const {
  if (xml_schema) {
    const Owned<xmlSchemaValidCtxt, xmlSchemaFreeValidCtxt> context(
        xmlSchemaNewValidCtxt(xml_schema.get()));
    return xmlSchemaValidateDoc(context.get(), &document) == 0;
  }
  if (relax_ng) {
    const Owned<xmlRelaxNGValidCtxt, xmlRelaxNGFreeValidCtxt> context(
        xmlRelaxNGNewValidCtxt(relax_ng.get()));
    return xmlRelaxNGValidateDoc(context.get(), &document) == 0;
  }
  const Owned<xmlValidCtxt, xmlFreeValidCtxt> context(xmlNewValidCtxt());
  return xmlValidateDtd(context.get(), &document, dtd_holder->extSubset) == 1;
}

}  // namespace xmlrox::validator
