// Reads the signatures in the tables of functions, which are trusted text.
#include <memory>
#include <stdexcept>

#include "eval/functions/definition.hpp"
#include "xdm/scan.hpp"

namespace xmlrox {
namespace {

Signature take_signature(std::string_view& text);
SequenceType take_sequence_type(std::string_view& text);

std::shared_ptr<const Signature> take_map_signature(std::string_view& text) {
  auto signature = std::make_shared<Signature>();
  signature->parameters.push_back(take_sequence_type(text));
  take_prefix(text, ", ");
  signature->result = take_sequence_type(text);
  take_prefix(text, ")");
  return signature;
}

ItemType take_item_type(std::string_view& text) {
  ItemType type;
  if (take_prefix(text, "item()")) {
    type.kind = ItemKind::Absent;
  } else if (take_prefix(text, "map(")) {
    type.kind = ItemKind::Map;
    if (!take_prefix(text, "*)")) {
      type.signature = take_map_signature(text);
    }
  } else if (take_prefix(text, "array(*)")) {
    type.kind = ItemKind::Array;
  } else if (take_prefix(text, "function")) {
    type.kind = ItemKind::Function;
    if (!take_prefix(text, "(*)")) {
      type.signature = std::make_shared<Signature>(take_signature(text));
    }
  } else if (take_prefix(text, "node()")) {
    type.kind = ItemKind::Node;
  } else if (take_prefix(text, "element()") || take_prefix(text, "element(*)")) {
    type.kind = ItemKind::Node;
    type.node.kind = NodeKind::Element;
  } else if (take_prefix(text, "document-node(")) {
    type.kind = ItemKind::Node;
    type.node.kind = NodeKind::Document;
    type.has_document_element = !take_prefix(text, ")") && take_prefix(text, "element(*))");
  } else {
    const std::string_view name = text.substr(0, text.find_first_of("?*+,.) "));
    text.remove_prefix(name.size());
    const std::optional<AtomicType> atomic = find_atomic_type(name);
    if (!atomic) {
      throw std::logic_error("unknown type in a signature: " + std::string(name));
    }
    type = atomic_sequence_type(*atomic).item;
  }
  return type;
}

SequenceType take_sequence_type(std::string_view& text) {
  SequenceType type = {take_item_type(text), Occurrence::One};
  if (take_prefix(text, "?")) {
    type.occurrence = Occurrence::Optional;
  } else if (take_prefix(text, "*")) {
    type.occurrence = Occurrence::ZeroOrMore;
  } else if (take_prefix(text, "+")) {
    type.occurrence = Occurrence::OneOrMore;
  }
  return type;
}

Signature take_signature(std::string_view& text) {
  Signature signature;
  take_prefix(text, "(");
  while (!take_prefix(text, ") ")) {
    signature.parameters.push_back(take_sequence_type(text));
    take_prefix(text, ", ");
    take_prefix(text, "...");
  }
  signature.result = take_sequence_type(text);
  return signature;
}

}  // namespace

Signature parse_signature(std::string_view text) {
  return take_signature(text);
}

}  // namespace xmlrox
