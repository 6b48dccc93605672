// Functions that read resources. Those are text already, so an encoding changes nothing.
#include <array>

#include "eval/functions/arguments.hpp"
#include "eval/functions/options.hpp"
#include "eval/functions/resources.hpp"
#include "input/xml_text.hpp"
#include "xdm/map.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

bool holds_only_xml_characters(std::string_view text) {
  for (std::size_t position = 0; position < text.size();) {
    if (!is_xml_char(next_codepoint(text, position))) {
      return false;
    }
  }
  return true;
}

std::string read_xml_characters(CallContext& context, Arguments arguments) {
  std::string text = read_resource(context, arguments[0].front().string());
  if (arguments.size() > 1 && !is_encoding_label(arguments[1].front().string())) {
    fail_query("FOUT1190", quoted_excerpt(arguments[1].front().string()) + " is no encoding");
  }
  if (!holds_only_xml_characters(text)) {
    fail_query("FOUT1190", "the resource holds a character that XML does not allow");
  }
  return text;
}

Sequence fn_unparsed_text(CallContext& context, Arguments arguments) {
  return arguments[0].empty() ? Sequence()
                              : Item::from_string(read_xml_characters(context, arguments));
}

Sequence fn_unparsed_text_lines(CallContext& context, Arguments arguments) {
  const std::string text = arguments[0].empty() ? "" : read_xml_characters(context, arguments);
  Sequence lines;
  for (std::string_view rest = text; !rest.empty();) {
    check_interrupts();
    const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
    lines.push_back(Item::from_string(line));
    rest.remove_prefix(line.size());
    rest.remove_prefix(rest.starts_with("\r\n") ? 2 : std::min<std::size_t>(rest.size(), 1));
  }
  return lines;
}

Sequence fn_unparsed_text_available(CallContext& context, Arguments arguments) {
  try {
    return Item::from_boolean(!fn_unparsed_text(context, arguments).empty());
  } catch (const Error& error) {
    if (!error.code.starts_with("FOUT")) {
      throw;
    }
    return Item::from_boolean(false);
  }
}

void read_module_variables(const Map& given, ModuleRequest& request) {
  for (const MapEntry* entry : given.entries()) {
    if (entry->key.type() != AtomicType::QName) {
      fail_query("XPTY0004", "a key of this option must be an xs:QName");
    }
    const QName& name = entry->key.qname();
    request.variables["Q{" + name.uri + '}' + name.local] = entry->value;
  }
}

Sequence fn_load_xquery_module(CallContext& context, Arguments arguments) {
  ModuleRequest request;
  request.target_namespace = arguments[0].front().string();
  if (request.target_namespace.empty()) {
    fail_query("FOQM0001", "the namespace of a module must not be empty");
  }
  const OptionsArgument options(arguments);
  if (const auto version = options.find("xquery-version", "decimal");
      version && version->front().number() > 3.1) {
    fail_query("FOQM0006", "no version of XQuery after 3.1 is supported");
  }
  for (const Item& hint : options.find("location-hints", "string*").value_or(Sequence())) {
    request.locations.emplace_back(hint.string());
  }
  if (const auto item = options.find("context-item", "item()?"); item && !item->empty()) {
    request.context_item = item->front();
  }
  if (const auto vendors = options.find("vendor-options", "map(*)")) {
    ModuleRequest unused;
    read_module_variables(vendors->front().map(), unused);
  }
  if (const auto variables = options.find("variables", "map(*)")) {
    read_module_variables(variables->front().map(), request);
  }
  return context.load_module(request);
}

constexpr BuiltinFlags kLoadsModule = kReadsCollections | kReadsClock | kCreatesNodes;

constexpr auto kResourceFunctions = std::to_array<Definition>({
    {"fn:unparsed-text(string?) string?", fn_unparsed_text, kReadsCollections},
    {"fn:unparsed-text(string?, string) string?", fn_unparsed_text, kReadsCollections},
    {"fn:unparsed-text-lines(string?) string*", fn_unparsed_text_lines, kReadsCollections},
    {"fn:unparsed-text-lines(string?, string) string*", fn_unparsed_text_lines, kReadsCollections},
    {"fn:unparsed-text-available(string?) boolean", fn_unparsed_text_available, kReadsCollections},
    {"fn:unparsed-text-available(string?, string) boolean", fn_unparsed_text_available,
     kReadsCollections},
    {"fn:load-xquery-module(string) map(*)", fn_load_xquery_module, kLoadsModule},
    {"fn:load-xquery-module(string, map(*)) map(*)", fn_load_xquery_module, kLoadsModule},
});

}  // namespace

std::string read_resource(CallContext& context, std::string_view uri) {
  std::optional<std::string> text = context.resource_text(uri);
  if (!text) {
    Error error(ErrorKind::Query, "there is no resource " + quoted_excerpt(uri));
    error.code = "FOUT1170";
    error.hint =
        "A query reads no files. Write \"collection/uri\", for a row of its table resources.";
    throw std::move(error);
  }
  text->erase(0, text->starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0);
  return std::move(*text);
}

Definitions resource_functions() {
  return kResourceFunctions;
}

}  // namespace xmlrox
