// Whether values and types belong to a type.
#include "xdm/sequence_type.hpp"

#include <algorithm>

#include "xdm/array.hpp"
#include "xdm/map.hpp"

namespace xmlrox {
namespace {

bool allows_none(Occurrence occurrence) {
  return occurrence != Occurrence::One && occurrence != Occurrence::OneOrMore;
}

bool allows_many(Occurrence occurrence) {
  return occurrence == Occurrence::ZeroOrMore || occurrence == Occurrence::OneOrMore;
}

bool annotation_derives_from(std::string_view type, std::string_view base) {
  if (base.empty() || base == "anyType" || type == base) {
    return true;
  }
  const std::optional<AtomicType> atomic = find_atomic_type(type);
  const std::optional<AtomicType> atomic_base = find_atomic_type(base);
  return atomic &&
         (base == "anySimpleType" || (atomic_base && derives_from(*atomic, *atomic_base)));
}

// Without a schema, an element is xs:untyped and an attribute xs:untypedAtomic.
bool matches_named_node(const NodeInfo& node, const ItemType& type) {
  return (!type.node.local || *type.node.local == node.name->local) &&
         (!type.node.uri || *type.node.uri == node.name->uri) &&
         annotation_derives_from(node.kind == NodeKind::Element ? "untyped" : "untypedAtomic",
                                 type.annotation);
}

bool matches_document_element(const Tree& tree, Pre document, const ItemType& type) {
  bool found = false;
  const Pre last = tree.node(document).last;
  for (Pre pre = document + 1; pre <= last;) {
    check_interrupts();
    const NodeInfo child = tree.node(pre);
    if (child.kind == NodeKind::Text ||
        (child.kind == NodeKind::Element &&
         (std::exchange(found, true) || !matches_named_node(child, type)))) {
      return false;
    }
    pre = child.last + 1;
  }
  return found;
}

bool matches_node(const Item& item, const ItemType& type) {
  if (!type.node.kind && !type.node.local && !type.node.uri) {
    return true;
  }
  const NodeInfo node = {item.node_kind(), kNoPre, &item.node_name()};
  if (type.node.kind && *type.node.kind != node.kind) {
    return false;
  }
  return type.has_document_element ? matches_document_element(item.tree(), item.pre(), type)
                                   : matches_named_node(node, type);
}

// `keys` is null when any key will do.
bool matches_entries(const Map& map, const ItemType* keys, const SequenceType& values) {
  return std::ranges::all_of(map.entries(), [&](const MapEntry* entry) {
    return (keys == nullptr || matches(entry->key, *keys)) && matches(entry->value, values);
  });
}

bool matches_members(const Array& array, const SequenceType& members) {
  bool all = true;
  for (std::size_t index = 0; all && index < array.size(); ++index) {
    all = matches(array[index], members);
  }
  return all;
}

bool accepts_parameters(const Signature& function, const Signature& base) {
  return std::ranges::equal(base.parameters, function.parameters,
                            [](const SequenceType& given, const SequenceType& taken) {
                              return is_subtype(given, taken);
                            });
}

bool matches_function(const Item& item, const Signature& signature) {
  const Signature& own = item.function().signature();
  if (!accepts_parameters(own, signature) || (own.is_updating && !signature.is_updating)) {
    return false;
  }
  if (item.is_map()) {
    return allows_none(signature.result.occurrence) &&
           matches_entries(item.map(), nullptr, signature.result);
  }
  return item.is_array() ? matches_members(item.array(), signature.result)
                         : is_subtype(own.result, signature.result);
}

bool is_node_subtype(const ItemType& type, const ItemType& base) {
  return (!base.node.kind || base.node.kind == type.node.kind) &&
         (!base.has_document_element || type.has_document_element) &&
         (!base.node.local || base.node.local == type.node.local) &&
         (!base.node.uri || base.node.uri == type.node.uri) &&
         annotation_derives_from(type.annotation, base.annotation) &&
         (base.annotation.empty() || base.nillable || base.node.kind == NodeKind::Attribute ||
          (!type.annotation.empty() && !type.nillable));
}

// A map or array type as the signature of its lookup.
Signature lookup_signature(const ItemType& type) {
  const bool is_map = type.kind == ItemKind::Map;
  Signature lookup = {{atomic_sequence_type(is_map ? AtomicType::AnyAtomic : AtomicType::Integer)},
                      type.signature ? type.signature->result : SequenceType()};
  Occurrence& occurrence = lookup.result.occurrence;
  if (is_map && !allows_none(occurrence)) {
    occurrence = allows_many(occurrence) ? Occurrence::ZeroOrMore : Occurrence::Optional;
  }
  return lookup;
}

bool is_function_subtype(const ItemType& type, const Signature& base) {
  if (type.kind == ItemKind::Function && !type.signature) {
    return false;
  }
  const Signature own = type.kind == ItemKind::Function ? *type.signature : lookup_signature(type);
  return accepts_parameters(own, base) && is_subtype(own.result, base.result);
}

bool is_container_subtype(const ItemType& type, const Signature& base) {
  const bool is_map = type.kind == ItemKind::Map;
  const Signature any = lookup_signature(type);
  const Signature& own = type.signature ? *type.signature : any;
  return (!is_map || is_subtype(own.parameters[0], base.parameters[0])) &&
         is_subtype(own.result, base.result);
}

bool is_item_subtype(const ItemType& type, const ItemType& base) {
  if (base.kind == ItemKind::Absent) {
    return true;
  }
  check_stack();
  if (base.kind == ItemKind::Function) {
    return is_function_kind(type.kind) &&
           (!base.signature || is_function_subtype(type, *base.signature));
  }
  if (type.kind != base.kind) {
    return false;
  }
  if (type.kind == ItemKind::Atomic) {
    return derives_from(type.atomic, base.atomic);
  }
  return type.kind == ItemKind::Node
             ? is_node_subtype(type, base)
             : !base.signature || is_container_subtype(type, *base.signature);
}

}  // namespace

SequenceType atomic_sequence_type(AtomicType type, Occurrence occurrence) {
  SequenceType sequence;
  sequence.item.kind = ItemKind::Atomic;
  sequence.item.atomic = type;
  sequence.occurrence = occurrence;
  return sequence;
}

bool matches(const Item& item, const ItemType& type) {
  if (type.kind == ItemKind::Absent) {
    return true;
  }
  if (type.kind == ItemKind::Function ? !item.is_function() : item.kind() != type.kind) {
    return false;
  }
  if (type.kind == ItemKind::Atomic) {
    return item.type() == type.atomic || derives_from(item.type(), type.atomic);
  }
  if (type.kind == ItemKind::Node) {
    return matches_node(item, type);
  }
  if (!type.signature) {
    return true;
  }
  check_stack();
  const Signature& signature = *type.signature;
  if (type.kind == ItemKind::Map) {
    return matches_entries(item.map(), &signature.parameters[0].item, signature.result);
  }
  return type.kind == ItemKind::Array ? matches_members(item.array(), signature.result)
                                      : matches_function(item, signature);
}

bool matches(const Sequence& value, const SequenceType& type) {
  if (value.empty()) {
    return allows_none(type.occurrence);
  }
  if (type.occurrence == Occurrence::Empty || (value.size() > 1 && !allows_many(type.occurrence))) {
    return false;
  }
  if (value.size() == 1 || value.is_range() || type.item.kind == ItemKind::Absent) {
    return matches(value.front(), type.item);
  }
  return std::all_of(value.begin(), Sequence::end(),
                     [&type](const Item& item) { return matches(item, type.item); });
}

bool is_subtype(const SequenceType& type, const SequenceType& base) {
  if (allows_none(type.occurrence) && !allows_none(base.occurrence)) {
    return false;
  }
  if (type.occurrence == Occurrence::Empty ||
      (type.item.kind == ItemKind::Atomic && type.item.atomic == AtomicType::Error)) {
    return true;
  }
  return base.occurrence != Occurrence::Empty &&
         (!allows_many(type.occurrence) || allows_many(base.occurrence)) &&
         is_item_subtype(type.item, base.item);
}

}  // namespace xmlrox
