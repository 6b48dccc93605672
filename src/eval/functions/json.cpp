#include <algorithm>
#include <array>
#include <unordered_set>

#include "eval/functions/json_reader.hpp"
#include "eval/functions/options.hpp"
#include "eval/functions/resources.hpp"
#include "storage/memory_tree.hpp"
#include "xdm/array.hpp"
#include "xdm/cast.hpp"
#include "xdm/map.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

// What parse-json and json-to-xml have in common.
class JsonParse {
 public:
  // `policies` are the values of the option `duplicates`, the default first.
  JsonParse(std::string_view text, const OptionsArgument& options,
            std::initializer_list<std::string_view> policies)
      : keeps_escapes_(options.flag("escape")),
        duplicates_(*policies.begin()),
        reader_(text, keeps_escapes_, fallback_of(options)) {
    options.flag("liberal");  // checked, though no deviation is accepted
    if (const std::optional<Sequence> policy = options.find("duplicates", "string")) {
      duplicates_ = policy->front().string();
    }
    if (std::ranges::find(policies, duplicates_) == policies.end()) {
      fail_query("FOJS0005", quoted_excerpt(duplicates_) + " is not a policy for duplicates");
    }
  }

  Sequence to_items() {
    Sequence result = read_items();
    reader_.finish();
    return result;
  }

  std::unique_ptr<MemoryTree> to_xml() {
    auto tree = std::make_unique<MemoryTree>();
    tree->start_document({});
    read_element(*tree, nullptr);
    tree->end_document();
    reader_.finish();
    return tree;
  }

 private:
  Sequence fallback_of(const OptionsArgument& options) const {
    Sequence fallback = options.find("fallback", "function(string) string").value_or(Sequence());
    if (keeps_escapes_ && !fallback.empty()) {
      fail_query("FOJS0005", "the options escape and fallback exclude each other");
    }
    return fallback;
  }

  bool keeps_duplicate(std::string_view key) const {
    if (duplicates_ == "reject") {
      fail_query("FOJS0003", "the JSON object has two members named " + quoted_excerpt(key));
    }
    return duplicates_ != "use-first";
  }

  Sequence read_items() {
    const JsonValue value = reader_.value();
    switch (value.kind) {
      case JsonKind::Object:
        return read_map();
      case JsonKind::Array:
        return read_array();
      case JsonKind::String:
        return Item::from_string(value.text);
      case JsonKind::Number:
        return Item::from_double(text_to_double(value.text));
      case JsonKind::Boolean:
        return Item::from_boolean(value.text == "true");
      default:
        return {};
    }
  }

  Sequence read_map() {
    const auto map = make_ref<Map>();
    while (reader_.has_member(JsonKind::Object)) {
      const Item key = Item::from_string(reader_.key());
      Sequence value = read_items();
      if (map->find(key) == nullptr || keeps_duplicate(key.string())) {
        map->put(key, std::move(value));
      }
    }
    return Item::from_function(map);
  }

  Sequence read_array() {
    const auto array = make_ref<Array>();
    while (reader_.has_member(JsonKind::Array)) {
      array->push_back(read_items());
    }
    return Item::from_function(array);
  }

  void mark_if_escaped(MemoryTree& tree, std::string_view attribute, std::string_view text) const {
    if (keeps_escapes_ && text.find('\\') != std::string_view::npos) {
      tree.attribute({{}, attribute, {}}, "true");
    }
  }

  void read_element(MemoryTree& tree, const std::string* key) {
    const JsonValue value = reader_.value();
    const bool is_root = tree.node_count() == 1;
    tree.start_element({ns::kFunctions, name_in(kJsonElements, value.kind), {}});
    if (is_root) {
      tree.declare_namespace({}, ns::kFunctions);
    }
    if (key != nullptr) {
      tree.attribute({{}, "key", {}}, *key);
      mark_if_escaped(tree, "escaped-key", *key);
    }
    mark_if_escaped(tree, "escaped", value.text);
    tree.text(value.text);
    if (value.kind == JsonKind::Object) {
      read_members(tree);
    }
    while (value.kind == JsonKind::Array && reader_.has_member(JsonKind::Array)) {
      read_element(tree, nullptr);
    }
    tree.end_element();
  }

  void read_members(MemoryTree& tree) {
    std::unordered_set<std::string> keys;
    while (reader_.has_member(JsonKind::Object)) {
      const std::string key = reader_.key();
      if (keys.insert(key).second || keeps_duplicate(key)) {
        read_element(tree, &key);
      } else {
        read_items();
      }
    }
  }

  bool keeps_escapes_;
  std::string duplicates_;
  JsonReader reader_;
};

Sequence fn_parse_json(CallContext& /*context*/, Arguments arguments) {
  JsonParse parse(string_or_empty(arguments[0]), OptionsArgument(arguments),
                  {"use-first", "use-last", "reject"});
  return arguments[0].empty() ? Sequence() : parse.to_items();
}

// By its definition: fn:parse-json of fn:unparsed-text.
Sequence fn_json_doc(CallContext& context, Arguments arguments) {
  if (!arguments[0].empty()) {
    arguments[0] = Item::from_string(read_resource(context, arguments[0].front().string()));
  }
  return fn_parse_json(context, arguments);
}

Sequence fn_json_to_xml(CallContext& context, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  const OptionsArgument options(arguments);
  JsonParse parse(arguments[0].front().string(), options, {"retain", "use-first", "reject"});
  if (options.flag("validate")) {
    fail_query("FOJS0004", "schema validation is not supported");
  }
  return Node::adopt(parse.to_xml(), std::string(context.static_base_uri()));
}

Sequence fn_xml_to_json(CallContext& /*context*/, Arguments arguments) {
  const bool indents = OptionsArgument(arguments).flag("indent");
  return arguments[0].empty() ? Sequence()
                              : Item::from_string(xml_to_json(arguments[0].front(), indents));
}

constexpr auto kJsonFunctions = std::to_array<Definition>({
    {"fn:parse-json(string?) item()?", fn_parse_json},
    {"fn:parse-json(string?, map(*)) item()?", fn_parse_json, kCallsFunctions},
    {"fn:json-doc(string?) item()?", fn_json_doc, kReadsCollections},
    {"fn:json-doc(string?, map(*)) item()?", fn_json_doc, kReadsCollections | kCallsFunctions},
    {"fn:json-to-xml(string?) document-node()?", fn_json_to_xml, kCreatesNodes},
    {"fn:json-to-xml(string?, map(*)) document-node()?", fn_json_to_xml,
     kCreatesNodes | kCallsFunctions},
    {"fn:xml-to-json(node()?) string?", fn_xml_to_json},
    {"fn:xml-to-json(node()?, map(*)) string?", fn_xml_to_json},
});

}  // namespace

Definitions json_functions() {
  return kJsonFunctions;
}

}  // namespace xmlrox
