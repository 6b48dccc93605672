// The json and adaptive output methods.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <unordered_set>
#include <utility>

#include "base/error.hpp"
#include "xdm/array.hpp"
#include "xdm/atomize.hpp"
#include "xdm/map.hpp"
#include "xdm/serialize_output.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

class JsonOutput {
 public:
  JsonOutput(const SerializationParameters& parameters, std::string& out)
      : parameters_(parameters), output_(parameters, out), layout_(parameters.indent, out) {
    node_parameters_.method = parameters.json_node_output_method;
  }

  void write(const Sequence& value) {
    check_stack();
    if (value.size() > 1) {
      fail_query("SERE0023", "JSON cannot hold a sequence of more than one item");
    }
    if (value.empty()) {
      return output_.markup("null");
    }
    const Item& item = value.front();
    if (item.is_map()) {
      write_object(item.map());
    } else if (item.is_array()) {
      write_array(item.array());
    } else if (item.is_function()) {
      fail_query("SERE0021", "JSON cannot hold a function");
    } else if (item.is_node()) {
      write_string(serialize(value, node_parameters_));
    } else {
      write_atomic(item);
    }
  }

 private:
  void write_atomic(const Item& item) {
    const std::string text = string_value(item);
    if (is_floating(item.type()) && !std::isfinite(item.number())) {
      fail_query("SERE0020", "JSON cannot hold the number " + text);
    }
    if (is_numeric(item.type()) || item.type() == AtomicType::Boolean) {
      output_.markup(text);
    } else {
      write_string(text);
    }
  }

  void write_string(std::string_view text) {
    output_.markup("\"");
    output_.characters(text, Escaping::Json);
    output_.markup("\"");
  }

  void write_object(const Map& map) {
    std::unordered_set<std::string> names;
    layout_.open('{');
    for (const MapEntry* entry : map.entries()) {
      const std::string name = string_value(entry->key);
      if (!parameters_.allow_duplicate_names && !names.insert(output_.normalized(name)).second) {
        fail_query("SERE0022", "two keys have the same name " + quoted_excerpt(name));
      }
      layout_.start_member();
      write_string(name);
      layout_.end_key();
      write(entry->value);
    }
    layout_.close('}');
  }

  void write_array(const Array& array) {
    layout_.open('[');
    for (std::size_t i = 0; i < array.size(); ++i) {
      layout_.start_member();
      write(array[i]);
    }
    layout_.close(']');
  }

  const SerializationParameters& parameters_;
  SerializationParameters node_parameters_;
  CharacterOutput output_;
  JsonLayout layout_;
};

// As format-number with the picture 0.0##########################e0.
std::string adaptive_double(const Item& item) {
  if (!std::isfinite(item.number())) {
    return string_value(item);
  }
  std::array<char, 32> buffer{};
  const char* end =
      std::to_chars(buffer.begin(), buffer.end(), item.number(), std::chars_format::scientific).ptr;
  const std::string text(buffer.cbegin(), end);
  const std::size_t exponent = text.find('e');
  return text.substr(0, exponent) + (text.find('.') == std::string::npos ? ".0e" : "e") +
         std::to_string(std::stoi(text.substr(exponent + 1)));
}

std::string adaptive_function_name(const QName* name) {
  using Convention = std::pair<std::string_view, std::string_view>;
  constexpr std::array<Convention, 5> kPrefixes = {{{ns::kFunctions, "fn:"},
                                                    {ns::kMath, "math:"},
                                                    {ns::kMap, "map:"},
                                                    {ns::kArray, "array:"},
                                                    {ns::kSchema, "xs:"}}};
  if (name == nullptr) {
    return "(anonymous-function)";
  }
  const auto* known = std::ranges::find(kPrefixes, name->uri, &Convention::first);
  return known == kPrefixes.end() ? expanded_name(*name) : std::string(known->second) + name->local;
}

class AdaptiveOutput {
 public:
  AdaptiveOutput(const SerializationParameters& parameters, std::string& out)
      : node_parameters_(parameters), output_(parameters, out) {
    node_parameters_.method = OutputMethod::Xml;
  }

  void write_items(const Sequence& items, std::string_view separator) {
    check_stack();
    bool is_first = true;
    for (const Item& item : items) {
      output_.markup(std::exchange(is_first, false) ? "" : separator);
      write(item);
    }
  }

 private:
  void write(const Item& item) {
    if (item.is_atomic()) {
      write_atomic(item);
    } else if (item.is_node()) {
      write_node(item.node());
    } else if (item.is_map()) {
      write_map(item.map());
    } else if (item.is_array()) {
      output_.markup("[");
      for (std::size_t i = 0; i < item.array().size(); ++i) {
        output_.markup(i == 0 ? "" : ",");
        write_member(item.array()[i]);
      }
      output_.markup("]");
    } else {
      output_.verbatim(adaptive_function_name(item.function().name()) + "#" +
                       std::to_string(item.function().arity()));
    }
  }

  void write_map(const Map& map) {
    output_.markup("map{");
    bool is_first = true;
    for (const MapEntry* entry : map.entries()) {
      output_.markup(std::exchange(is_first, false) ? "" : ",");
      write_atomic(entry->key);
      output_.markup(":");
      write_member(entry->value);
    }
    output_.markup("}");
  }

  void write_member(const Sequence& value) {
    output_.markup(value.size() == 1 ? "" : "(");
    write_items(value, ",");
    output_.markup(value.size() == 1 ? "" : ")");
  }

  void write_node(const Node& node) {
    if (!is_attached(node.kind())) {
      return output_.markup(serialize(node, node_parameters_));
    }
    const Name& name = node.name();
    if (node.kind() == NodeKind::Attribute) {
      output_.verbatim(lexical_name(name));
    } else {
      output_.verbatim(name.local.empty() ? "xmlns" : "xmlns:" + name.local);
    }
    output_.markup("=\"");
    output_.characters(string_value(node), Escaping::XmlAttribute);
    output_.markup("\"");
  }

  void write_atomic(const Item& item) {
    const AtomicType type = item.type();
    if (is_textual(type)) {
      write_quoted(item.string());
    } else if (type == AtomicType::Boolean) {
      output_.markup(item.boolean() ? "true()" : "false()");
    } else if (type == AtomicType::Double) {
      output_.markup(adaptive_double(item));
    } else if (primitive_type(type) == AtomicType::Decimal) {
      output_.markup(string_value(item));
    } else if (type == AtomicType::QName) {
      output_.verbatim(expanded_name(item.qname()));
    } else {
      output_.markup(describe(primitive_type(type)) + "(\"" + string_value(item) + "\")");
    }
  }

  void write_quoted(std::string_view text) {
    output_.markup("\"");
    for (std::size_t quote = text.find('"'); quote != std::string_view::npos;
         quote = text.find('"')) {
      output_.characters(text.substr(0, quote), Escaping::None);
      output_.markup("\"\"");
      text.remove_prefix(quote + 1);
    }
    output_.characters(text, Escaping::None);
    output_.markup("\"");
  }

  SerializationParameters node_parameters_;
  CharacterOutput output_;
};

}  // namespace

void write_json(const Sequence& value, const SerializationParameters& parameters,
                std::string& out) {
  JsonOutput(parameters, out).write(value);
}

void write_adaptive(const Sequence& value, const SerializationParameters& parameters,
                    std::string& out) {
  AdaptiveOutput(parameters, out).write_items(value, parameters.item_separator.value_or("\n"));
}

}  // namespace xmlrox
