// fn:serialize, fn:parse-xml and fn:parse-xml-fragment.
#include <array>
#include <set>

#include "eval/functions/options.hpp"
#include "input/xml_text.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"
#include "xdm/atomize.hpp"
#include "xdm/map.hpp"
#include "xdm/nodes.hpp"
#include "xdm/serialize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr std::string_view kOutputNamespace = "http://www.w3.org/2010/xslt-xquery-serialization";
constexpr std::string_view kCharacterMaps = "use-character-maps";

char32_t only_character(std::string_view text, std::string_view error_code) {
  if (count_codepoints(text) != 1) {
    fail_query(error_code, "a character map cannot map " + quoted_excerpt(text));
  }
  std::size_t position = 0;
  return next_codepoint(text, position);
}

// An option's value as SerializationParameters::set takes it.
std::string spelled_parameter(const Sequence& value) {
  std::string text;
  for (const Item& item : value) {
    text += text.empty() ? "" : " ";
    text += item.type() == AtomicType::QName ? expanded_name(item.qname()) : string_value(item);
  }
  return text;
}

SerializationParameters parameters_from_map(const OptionsArgument& options) {
  using TypedOption = std::pair<std::string_view, std::string_view>;
  constexpr auto kOptions = std::to_array<TypedOption>({
      {"allow-duplicate-names", "boolean?"},
      {"byte-order-mark", "boolean?"},
      {"cdata-section-elements", "QName*"},
      {"doctype-public", "string?"},
      {"doctype-system", "string?"},
      {"encoding", "string?"},
      {"escape-uri-attributes", "boolean?"},
      {"html-version", "decimal?"},
      {"include-content-type", "boolean?"},
      {"indent", "boolean?"},
      {"item-separator", "string?"},
      {"json-node-output-method", "anyAtomicType?"},
      {"media-type", "string?"},
      {"method", "anyAtomicType?"},
      {"normalization-form", "string?"},
      {"omit-xml-declaration", "boolean?"},
      {"standalone", "boolean?"},
      {"suppress-indentation", "QName*"},
      {"undeclare-prefixes", "boolean?"},
      {"version", "string?"},
  });
  SerializationParameters parameters;
  for (const auto& [name, type] : kOptions) {
    if (const std::optional<Sequence> value = options.find(name, type); value && !value->empty()) {
      parameters.set(name, spelled_parameter(*value));
    }
  }
  for (const Item& map :
       options.find(kCharacterMaps, "map(string, string)?").value_or(Sequence())) {
    for (const MapEntry* entry : map.map().entries()) {
      parameters.character_map[only_character(entry->key.string(), "SEPM0016")] =
          entry->value.front().string();
    }
  }
  return parameters;
}

[[noreturn]] void fail_parameter_element(const Node& element) {
  fail_query("SEPM0017", "malformed serialization parameter " + lexical_name(element.name()));
}

// The child elements of a parameter, which must have just `attributes` in no namespace.
std::vector<Node> checked_children(const Node& element,
                                   std::initializer_list<std::string_view> attributes) {
  std::vector<Node> children;
  std::size_t own_attributes = 0;
  for (Pre pre = element.pre() + 1; pre <= element.info().last;) {
    check_interrupts();
    const Node child = element.at(pre);
    if (child.kind() == NodeKind::Element) {
      children.push_back(child);
    }
    own_attributes += child.kind() == NodeKind::Attribute && child.name().uri.empty() ? 1 : 0;
    pre = child.info().last + 1;
  }
  if (own_attributes != attributes.size()) {
    fail_parameter_element(element);
  }
  return children;
}

std::string required_attribute(const Node& element, std::string_view name) {
  const std::optional<Node> attribute = find_attribute(element, {}, name);
  if (!attribute) {
    fail_parameter_element(element);
  }
  return string_value(*attribute);
}

void read_character_maps(const Node& maps, SerializationParameters& parameters) {
  for (const Node& map : checked_children(maps, {})) {
    if (map.name().uri != kOutputNamespace || map.name().local != "character-map" ||
        !checked_children(map, {"character", "map-string"}).empty()) {
      fail_parameter_element(map);
    }
    const char32_t character = only_character(required_attribute(map, "character"), "SEPM0017");
    if (!parameters.character_map.emplace(character, required_attribute(map, "map-string"))
             .second) {
      fail_query("SEPM0018", "a character is mapped twice");
    }
  }
}

void read_parameter(const Node& element, SerializationParameters& parameters) {
  const PrefixResolver prefixes = [&](std::string_view prefix) {
    return lookup_prefix(element, prefix);
  };
  try {
    if (!checked_children(element, {"value"}).empty() ||
        !parameters.set(element.name().local, required_attribute(element, "value"), prefixes)) {
      fail_parameter_element(element);
    }
  } catch (Error& error) {
    error.code = error.code == "SEPM0016" ? "SEPM0017" : error.code;
    throw;
  }
}

SerializationParameters parameters_from_element(const Item& item) {
  if (!item.is_node() || item.node().kind() != NodeKind::Element ||
      item.node().name().uri != kOutputNamespace ||
      item.node().name().local != "serialization-parameters") {
    fail_query("XPTY0004",
               "fn:serialize takes a map or an output:serialization-parameters element");
  }
  SerializationParameters parameters;
  std::set<std::string> seen;
  for (const Node& element : checked_children(item.node(), {})) {
    const Name& name = element.name();
    if (!seen.insert(expanded_name(name)).second) {
      fail_query("SEPM0019", "serialization parameter " + name.local + " is given twice");
    }
    if (name.uri.empty()) {
      fail_parameter_element(element);
    }
    if (name.uri == kOutputNamespace && name.local == kCharacterMaps) {
      read_character_maps(element, parameters);
    } else if (name.uri == kOutputNamespace) {
      read_parameter(element, parameters);
    }
  }
  return parameters;
}

Sequence fn_serialize(CallContext& /*context*/, Arguments arguments) {
  SerializationParameters parameters;
  if (arguments.size() > 1 && !arguments[1].empty()) {
    parameters = arguments[1].front().is_map() ? parameters_from_map(OptionsArgument(arguments))
                                               : parameters_from_element(arguments[1].front());
  }
  return Item::from_string(serialize(arguments[0], parameters));
}

std::unique_ptr<MemoryTree> parse_string(std::string_view text) {
  ParseOptions options;
  options.encoding = "UTF-8";
  auto tree = std::make_unique<MemoryTree>();
  try {
    parse_xml(text, {}, options, *tree);
  } catch (const Error& error) {
    if (error.kind != ErrorKind::InvalidDocument) {
      throw;
    }
    fail_query("FODC0006", "the string is not well-formed XML at its line " +
                               std::to_string(error.position.line) + ": " + error.message);
  }
  return tree;
}

Sequence fn_parse_xml(CallContext& context, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  return Node::adopt(parse_string(arguments[0].front().string()),
                     std::string(context.static_base_uri()));
}

Sequence fn_parse_xml_fragment(CallContext& context, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  std::string_view text = arguments[0].front().string();
  const std::string_view declaration = leading_declaration(text);
  if (!declaration.empty() && (declaration.find("encoding") == std::string_view::npos ||
                               declaration.find("standalone") != std::string_view::npos)) {
    fail_query("FODC0006", "the declaration of a fragment needs an encoding and no standalone");
  }
  text.remove_prefix(declaration.size());
  const auto wrapped = parse_string("<fragment>" + std::string(text) + "</fragment>");
  auto tree = std::make_unique<MemoryTree>();
  tree->start_document({});
  for (Pre child = 2; child < wrapped->node_count(); child = wrapped->node(child).last + 1) {
    wrapped->replay(child, *tree);
  }
  tree->end_document();
  return Node::adopt(std::move(tree), std::string(context.static_base_uri()));
}

constexpr auto kSerializationFunctions = std::to_array<Definition>({
    {"fn:serialize(item()*) string", fn_serialize},
    {"fn:serialize(item()*, item()?) string", fn_serialize},
    {"fn:parse-xml(string?) document-node(element())?", fn_parse_xml, kCreatesNodes},
    {"fn:parse-xml-fragment(string?) document-node()?", fn_parse_xml_fragment, kCreatesNodes},
});

}  // namespace

Definitions serialization_functions() {
  return kSerializationFunctions;
}

}  // namespace xmlrox
