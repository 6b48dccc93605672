#include "pg/tables/json_converter.hpp"

#include "pg/options.hpp"
#include "pg/tables/jsonb_writer.hpp"
#include "pg/text.hpp"
#include "xdm/text.hpp"

namespace xmlrox::pg {
namespace {

// Text that begins as an object, an array or a string is meant as one, even if it is faulty.
bool is_meant_as_json(std::string_view text) {
  if (text.find_first_of("{[\"") == 0 || is_any_of(text, "true", "false", "null")) {
    return true;
  }
  const auto take = [&](std::string_view any_of, std::size_t most) {
    const std::size_t count = std::min({text.find_first_not_of(any_of), text.size(), most});
    text.remove_prefix(count);
    return count > 0;
  };
  constexpr std::string_view kDigits = "0123456789";
  take("-", 1);
  bool is_number = take("0", 1) || take(kDigits, SIZE_MAX);
  if (take(".", 1)) {
    is_number = is_number && take(kDigits, SIZE_MAX);
  }
  if (take("eE", 1)) {
    take("+-", 1);
    is_number = is_number && take(kDigits, SIZE_MAX);
  }
  return is_number && text.empty();
}

}  // namespace

bool holds_json_text(const Item& item) {
  if (!item.is_node() || !has_children(item.node_kind())) {
    return true;
  }
  const Node node = item.node();
  const Tree& tree = node.tree();
  bool has_attribute = false;
  for (Pre pre = node.pre() + 1, last = tree.node(node.pre()).last; pre <= last; ++pre) {
    const NodeInfo child = tree.node(pre);
    if (child.kind == NodeKind::Element) {
      return false;
    }
    has_attribute = has_attribute || (child.kind == NodeKind::Attribute &&
                                      !is_nil_attribute(child.kind, child.name->view()));
  }
  std::string scratch;
  const std::string_view text = trim_space(node.value(scratch));
  return text.empty() ? !has_attribute : is_meant_as_json(text);
}

void JsonConverter::set_options(Datum options) {
  const std::string_view bytes = bytes_of(options);
  if (bytes == options_argument_) {
    return;
  }
  options_argument_.clear();
  listed_ = {};
  nodes_.reset();
  for_each_option(options, "JSON", [&](const Option& option) {
    if (option.name != "arrays" && option.name != "objects") {
      option.refuse_name("arrays and objects");
    }
    for (const std::string& name : option.strings()) {
      if (!split_qname(name)) {
        option.refuse_value("names of elements, and " + quoted_excerpt(name) + " is none");
      }
      option.name == "arrays" ? listed_.add_array(name) : listed_.add_object(name);
    }
  });
  options_argument_ = bytes;
}

// Null when the node itself tells all that there is.
const JsonShape* JsonConverter::shape_around(const Node& node, const Call& call, JsonNodes& nodes) {
  const StoredCollection* stored = call.stored();
  const std::optional<Node>& value = call.source().node;
  if (stored == nullptr &&
      (!value || (&value->tree() == &node.tree() && value->pre() == node.pre()))) {
    return nullptr;
  }
  const std::uint64_t serial = stored != nullptr ? stored->serial() : call.source_serial();
  if (source_serial_ != serial) {
    if (stored != nullptr) {
      of_source_ = JsonShape::of_collection(stored->collection());
    } else if (value) {
      Survey survey({});
      value->tree().replay(value->pre(), survey);
      of_source_ = JsonShape::of_survey(survey);
    }
    source_serial_ = serial;
    nodes.forget_shapes();
  }
  return &of_source_;
}

Datum JsonConverter::convert(const Node& node, const Call& call) {
  // Taken out while it works, so that an error leaves nothing half done behind.
  std::unique_ptr<JsonNodes> nodes = nodes_ ? std::move(nodes_) : std::make_unique<JsonNodes>();
  nodes->read(node, listed_, shape_around(node, call, *nodes));
  const Datum json = write_jsonb(*nodes);
  nodes_ = std::move(nodes);
  return json;
}

}  // namespace xmlrox::pg
