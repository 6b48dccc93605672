// XSLT and XQuery Serialization 3.1. The result is always UTF-8 text: `encoding` only decides which
// characters are escaped.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xdm/cast.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

enum class OutputMethod : std::uint8_t { Xml, Xhtml, Html, Text, Json, Adaptive };

struct SerializationParameters {
  // Takes a value as `declare option output:name` spells it. Raises SEPM0016 for a bad value, and
  // returns false for an unknown name.
  bool set(std::string_view name, std::string_view value, const PrefixResolver& prefixes = {});

  OutputMethod method = OutputMethod::Xml;
  OutputMethod json_node_output_method = OutputMethod::Xml;
  bool allow_duplicate_names = false;
  bool byte_order_mark = false;
  bool escape_uri_attributes = true;
  bool include_content_type = true;
  bool indent = false;
  bool omit_xml_declaration = true;
  bool undeclare_prefixes = false;
  std::optional<bool> standalone;
  std::optional<double> html_version;
  std::optional<std::string> item_separator;
  std::string doctype_public;
  std::string doctype_system;
  std::string encoding = "UTF-8";
  std::string media_type = "text/html";
  std::string normalization_form = "none";
  std::string version;
  std::vector<QName> cdata_section_elements;
  std::vector<QName> suppress_indentation;
  std::map<char32_t, std::string> character_map;
};

// `Q{uri}local`, `prefix:local` or `local`. Nothing when it is malformed or its prefix is unbound.
std::optional<QName> parse_eqname(std::string_view word, const PrefixResolver& prefixes);

std::string serialize(const Sequence& value, const SerializationParameters& parameters);

// The rest append XML content, as an SQL xml value holds it.

// An element comes with the namespaces in scope; an attribute or namespace gives its value.
void serialize_node(const Tree& tree, Pre pre, std::string& out);

// An atomic value gives its string value; a map, array or function its adaptive form.
void serialize_item(const Item& item, std::string& out);

void serialize_text(std::string_view text, std::string& out);

}  // namespace xmlrox
