// Types as a query spells them, for messages.
#include <array>

#include "xdm/function_item.hpp"
#include "xdm/sequence_type.hpp"

namespace xmlrox {
namespace {

std::string kind_test_keyword(NodeKind kind) {
  using enum NodeKind;
  constexpr EnumNames<NodeKind, 7> kKeywords = {{{Document, "document-node"},
                                                 {Element, "element"},
                                                 {Attribute, "attribute"},
                                                 {Text, "text"},
                                                 {Comment, "comment"},
                                                 {ProcessingInstruction, "processing-instruction"},
                                                 {Namespace, "namespace-node"}}};
  return std::string(name_in(kKeywords, kind));
}

std::string describe_node_type(const ItemType& type) {
  std::string inner = type.node.local.value_or(type.annotation.empty() ? "" : "*");
  if (type.node.uri && !type.node.uri->empty()) {
    inner = expanded_name({*type.node.uri, inner, {}});
  }
  if (!type.annotation.empty()) {
    inner += ", xs:" + type.annotation + (type.nillable ? "?" : "");
  }
  if (type.has_document_element) {
    inner = "element(" + inner + ')';
  }
  return (type.node.kind ? kind_test_keyword(*type.node.kind) : "node") + '(' + inner + ')';
}

std::string describe_parameters(const Signature& signature) {
  std::string list;
  for (const SequenceType& parameter : signature.parameters) {
    list.append(list.empty() ? "" : ", ").append(describe(parameter));
  }
  return list;
}

std::string describe_function_type(const Signature& signature) {
  return "function(" + describe_parameters(signature) + ") as " + describe(signature.result);
}

}  // namespace

std::string describe(const ItemType& type) {
  check_stack();
  const Signature* signature = type.signature.get();
  switch (type.kind) {
    case ItemKind::Atomic:
      return describe(type.atomic);
    case ItemKind::Node:
      return describe_node_type(type);
    case ItemKind::Function:
      return signature == nullptr ? "function(*)" : describe_function_type(*signature);
    case ItemKind::Map:
      return signature == nullptr ? "map(*)"
                                  : "map(" + describe_parameters(*signature) + ", " +
                                        describe(signature->result) + ')';
    case ItemKind::Array:
      return signature == nullptr ? "array(*)" : "array(" + describe(signature->result) + ')';
    case ItemKind::Absent:
      break;
  }
  return "item()";
}

std::string describe(const SequenceType& type) {
  constexpr std::array kIndicators = {"", "?", "*", "+"};
  return type.occurrence == Occurrence::Empty
             ? "empty-sequence()"
             : describe(type.item) + kIndicators[static_cast<std::size_t>(type.occurrence)];
}

std::string describe_type(const Item& item) {
  if (item.kind() == ItemKind::Function) {
    return describe_function_type(item.function().signature());
  }
  ItemType type;
  type.kind = item.kind();
  type.atomic = item.type();
  if (item.is_node()) {
    type.node.kind = item.node().kind();
  }
  return describe(type);
}

std::string describe_type(const Sequence& value) {
  if (value.size() > 1) {
    return "a sequence of " + std::to_string(value.size()) + " items starting with " +
           describe_type(value.front());
  }
  return value.empty() ? "an empty sequence" : describe_type(value.front());
}

}  // namespace xmlrox
