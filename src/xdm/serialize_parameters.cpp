#include <algorithm>
#include <array>
#include <utility>

#include "base/error.hpp"
#include "xdm/decimal.hpp"
#include "xdm/serialize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

using OutputParameters = SerializationParameters;

template <typename Field>
using NamedField = std::pair<std::string_view, Field OutputParameters::*>;

constexpr std::array<NamedField<bool>, 7> kFlagParameters = {{
    {"allow-duplicate-names", &OutputParameters::allow_duplicate_names},
    {"byte-order-mark", &OutputParameters::byte_order_mark},
    {"escape-uri-attributes", &OutputParameters::escape_uri_attributes},
    {"include-content-type", &OutputParameters::include_content_type},
    {"indent", &OutputParameters::indent},
    {"omit-xml-declaration", &OutputParameters::omit_xml_declaration},
    {"undeclare-prefixes", &OutputParameters::undeclare_prefixes},
}};

constexpr std::array<NamedField<std::string>, 6> kTextParameters = {{
    {"doctype-public", &OutputParameters::doctype_public},
    {"doctype-system", &OutputParameters::doctype_system},
    {"encoding", &OutputParameters::encoding},
    {"media-type", &OutputParameters::media_type},
    {"normalization-form", &OutputParameters::normalization_form},
    {"version", &OutputParameters::version},
}};

[[noreturn]] void fail_parameter_value(std::string_view name, std::string_view value) {
  fail_query("SEPM0016", quoted_excerpt(value) + " is not a value of the serialization parameter " +
                             std::string(name));
}

bool parse_yes_or_no(std::string_view name, std::string_view value) {
  const bool yes = value == "yes" || value == "true" || value == "1";
  if (!yes && value != "no" && value != "false" && value != "0") {
    fail_parameter_value(name, value);
  }
  return yes;
}

OutputMethod parse_output_method(std::string_view name, std::string_view value, bool is_for_nodes) {
  using enum OutputMethod;
  constexpr EnumNames<OutputMethod, 6> kMethods = {{{Xml, "xml"},
                                                    {Xhtml, "xhtml"},
                                                    {Html, "html"},
                                                    {Text, "text"},
                                                    {Json, "json"},
                                                    {Adaptive, "adaptive"}}};
  const std::optional<OutputMethod> method =
      find_named(kMethods, value.starts_with("Q{}") ? value.substr(3) : value);
  if (!method || (is_for_nodes && is_any_of(*method, Json, Adaptive))) {
    fail_parameter_value(name, value);
  }
  return *method;
}

std::vector<QName> parse_element_names(std::string_view name, std::string_view value,
                                       const PrefixResolver& prefixes) {
  std::vector<QName> names;
  for (std::string_view word = take_word(value); !word.empty(); word = take_word(value)) {
    std::optional<QName> element = parse_eqname(word, prefixes);
    if (!element) {
      fail_parameter_value(name, word);
    }
    names.push_back(std::move(*element));
  }
  return names;
}

bool is_public_identifier(std::string_view text) {
  return std::ranges::all_of(text, [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= '?' && c <= 'Z') || (c >= '\'' && c <= ';') ||
           std::string_view(" \r\n=!#$_%").find(c) != std::string_view::npos;
  });
}

void check_text_parameter(std::string_view name, std::string_view value) {
  const bool has_both_quotes =
      value.find('"') != std::string_view::npos && value.find('\'') != std::string_view::npos;
  if ((name == "doctype-public" && !is_public_identifier(value)) ||
      (name == "doctype-system" && has_both_quotes)) {
    fail_parameter_value(name, value);
  }
}

}  // namespace

std::optional<QName> parse_eqname(std::string_view word, const PrefixResolver& prefixes) {
  if (const std::size_t close = word.find('}');
      word.starts_with("Q{") && close != std::string_view::npos) {
    QName name{std::string(word.substr(2, close - 2)), std::string(word.substr(close + 1)), {}};
    return is_ncname(name.local) ? std::optional(name) : std::nullopt;
  }
  const std::optional<LexicalQName> parts = split_qname(word);
  const std::optional<std::string> uri = parts && prefixes ? prefixes(parts->prefix) : std::nullopt;
  if (!parts || (!uri && !parts->prefix.empty())) {
    return std::nullopt;
  }
  return QName{uri.value_or(""), std::string(parts->local), {}};
}

bool SerializationParameters::set(std::string_view name, std::string_view value,
                                  const PrefixResolver& prefixes) {
  const std::string_view word = trim_space(value);
  const auto* flag = std::ranges::find(kFlagParameters, name, &NamedField<bool>::first);
  const auto* text = std::ranges::find(kTextParameters, name, &NamedField<std::string>::first);
  if (flag != kFlagParameters.end()) {
    this->*flag->second = parse_yes_or_no(name, word);
  } else if (text != kTextParameters.end()) {
    check_text_parameter(name, word);
    this->*text->second = word;
  } else if (name == "method") {
    method = parse_output_method(name, word, false);
  } else if (name == "json-node-output-method") {
    json_node_output_method = parse_output_method(name, word, true);
  } else if (name == "standalone") {
    standalone = word == "omit" ? std::nullopt : std::optional(parse_yes_or_no(name, word));
  } else if (name == "html-version") {
    const std::optional<Decimal> number = Decimal::parse(word);
    if (!number) {
      fail_parameter_value(name, value);
    }
    html_version = number->to_double();
  } else if (name == "item-separator") {
    item_separator = value;
  } else if (name == "cdata-section-elements") {
    cdata_section_elements = parse_element_names(name, value, prefixes);
  } else if (name == "suppress-indentation") {
    suppress_indentation = parse_element_names(name, value, prefixes);
  } else {
    return false;
  }
  return true;
}

}  // namespace xmlrox
