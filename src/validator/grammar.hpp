#pragma once

#include <libxml/relaxng.h>
#include <libxml/xmlschemas.h>

#include <set>

#include "validator/libxml_host.hpp"

namespace xmlrox::validator {

// One of the three is set, unless libxml2 has refused it.
struct Grammar {
  Grammar(GrammarLanguage language, const std::string& url);

  bool is_compiled() const { return xml_schema || relax_ng || dtd_holder; }

  // Of a tree. False if it is invalid.
  bool accepts(xmlDoc& document) const;

  Owned<xmlSchema, xmlSchemaFree> xml_schema;
  Owned<xmlRelaxNG, xmlRelaxNGFree> relax_ng;
  OwnedDocument dtd_holder;

  // The local names of the attributes to which the XML Schema may give the type xs:ID.
  std::set<std::string, std::less<>> id_attributes;
};

// A document whose external subset is at `url`, and whose internal one is `declarations`. Null if
// they are ill-formed.
OwnedDocument read_dtd(const std::string& url, const std::string& declarations);

// As Message::Done has it: what a parser needs of a DTD, without its content models.
void write_declarations(const xmlDtd& dtd, MessageWriter& out);

}  // namespace xmlrox::validator
