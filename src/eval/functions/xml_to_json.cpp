// Functions and Operators 3.1, section 17.5.4.
#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "base/error.hpp"
#include "eval/functions/json_reader.hpp"
#include "xdm/atomize.hpp"
#include "xdm/cast.hpp"
#include "xdm/serialize_output.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

[[noreturn]] void fail_json_shape(const std::string& problem) {
  fail_query("FOJS0006", "the XML does not represent JSON: " + problem);
}

bool parse_json_flag(std::string_view text) {
  const std::string_view word = trim_space(text);
  if (word != "true" && word != "1" && word != "false" && word != "0") {
    fail_json_shape(quoted_excerpt(text) + " is not a boolean");
  }
  return word == "true" || word == "1";
}

struct JsonElement {
  JsonKind kind = JsonKind::Null;
  std::optional<std::string> key;
  bool is_key_escaped = false;
  bool is_escaped = false;
  std::string text;
  std::vector<Pre> children;
};

class XmlToJson {
 public:
  XmlToJson(const Tree& tree, bool indents) : tree_(tree), layout_(indents, out_) {}

  std::string convert(Pre pre) && {
    if (tree_.node(pre).kind == NodeKind::Document) {
      const JsonElement document = read_content(pre);
      if (document.children.size() != 1 || !trim_space(document.text).empty()) {
        fail_json_shape("the document needs exactly one element");
      }
      pre = document.children.front();
    }
    write(read_element(pre));
    return std::move(out_);
  }

 private:
  JsonElement read_content(Pre parent) {
    JsonElement element;
    const Pre last = tree_.node(parent).last;
    for (Pre pre = parent + 1; pre <= last; pre = tree_.node(pre).last + 1) {
      check_interrupts();
      const NodeInfo node = tree_.node(pre);
      if (node.kind == NodeKind::Element) {
        element.children.push_back(pre);
      } else if (node.kind == NodeKind::Text) {
        element.text += tree_.value(pre, scratch_);
      } else if (node.kind == NodeKind::Attribute) {
        read_attribute(*node.name, tree_.value(pre, scratch_), element);
      }
    }
    return element;
  }

  static void read_attribute(const Name& name, std::string_view value, JsonElement& element) {
    const std::string_view local = name.uri.empty() ? name.local : std::string_view();
    if (local == "key") {
      element.key = value;
    } else if (local == "escaped-key") {
      element.is_key_escaped = parse_json_flag(value);
    } else if (local == "escaped") {
      element.is_escaped = parse_json_flag(value);
    } else if (name.uri.empty() || name.uri == ns::kFunctions) {
      fail_json_shape("attribute " + lexical_name(name) + " is not allowed");
    }
  }

  JsonElement read_element(Pre pre) {
    const NodeInfo node = tree_.node(pre);
    const std::optional<JsonKind> kind = find_named(kJsonElements, node.name->local);
    if (node.kind != NodeKind::Element || node.name->uri != ns::kFunctions || !kind) {
      fail_json_shape("there is no element " + expanded_name(*node.name));
    }
    JsonElement element = read_content(pre);
    element.kind = *kind;
    const bool is_container = element.kind == JsonKind::Object || element.kind == JsonKind::Array;
    const bool has_text = !trim_space(element.text).empty();
    if ((!is_container && !element.children.empty()) ||
        (has_text && (is_container || element.kind == JsonKind::Null))) {
      fail_json_shape("element " + node.name->local + " has the wrong kind of content");
    }
    return element;
  }

  void write(const JsonElement& element) {
    check_stack();
    if (element.kind == JsonKind::Object || element.kind == JsonKind::Array) {
      write_members(element);
    } else if (element.kind == JsonKind::String) {
      write_string(element.text, element.is_escaped);
    } else if (element.kind == JsonKind::Boolean) {
      out_ += parse_json_flag(element.text) ? "true" : "false";
    } else if (element.kind == JsonKind::Null) {
      out_ += "null";
    } else if (const auto number = parse_double(element.text); number && std::isfinite(*number)) {
      out_ += string_value(Item::from_double(*number));
    } else {
      fail_json_shape(quoted_excerpt(element.text) + " is not a finite number");
    }
  }

  void write_members(const JsonElement& container) {
    const bool is_object = container.kind == JsonKind::Object;
    std::unordered_set<std::u32string> keys;
    layout_.open(is_object ? '{' : '[');
    for (const Pre child : container.children) {
      const JsonElement member = read_element(child);
      layout_.start_member();
      if (is_object) {
        if (!member.key || !keys.insert(write_string(*member.key, member.is_key_escaped)).second) {
          fail_json_shape("each member of a map needs a key of its own");
        }
        layout_.end_key();
      }
      write(member);
    }
    layout_.close(is_object ? '}' : ']');
  }

  // Returns the characters that the string stands for.
  std::u32string write_string(std::string_view text, bool is_escaped) {
    std::u32string meaning;
    out_ += '"';
    while (!text.empty()) {
      check_interrupts();
      meaning += is_escaped && text.starts_with('\\') ? copy_escape(text) : write_character(text);
    }
    out_ += '"';
    return meaning;
  }

  char32_t copy_escape(std::string_view& text) {
    const std::string_view start = text;
    const std::optional<char32_t> codepoint = take_json_escape(text);
    if (!codepoint) {
      fail_query("FOJS0007", "malformed JSON escape sequence in " + quoted_excerpt(start));
    }
    out_ += start.substr(0, start.size() - text.size());
    return *codepoint;
  }

  char32_t write_character(std::string_view& text) {
    std::size_t size = 0;
    const char32_t codepoint = next_codepoint(text, size);
    text.remove_prefix(size);
    if (needs_json_escape(codepoint)) {
      append_json_escape(codepoint, out_);
    } else {
      append_codepoint(codepoint, out_);
    }
    return codepoint;
  }

  const Tree& tree_;
  std::string out_;
  JsonLayout layout_;
  std::string scratch_;
};

}  // namespace

std::string xml_to_json(const Item& node, bool indents) {
  return XmlToJson(node.tree(), indents).convert(node.pre());
}

}  // namespace xmlrox
