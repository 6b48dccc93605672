#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/step.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

struct Signature;

enum class Occurrence : std::uint8_t { One, Optional, ZeroOrMore, OneOrMore, Empty };

struct ItemType {
  // Absent stands for item().
  ItemKind kind = ItemKind::Absent;

  AtomicType atomic = AtomicType::AnyAtomic;

  // For document-node(element(...)): `node.kind` is Document, `has_document_element` is set, and
  // the name and annotation are the element's.
  NodeTest node;
  bool has_document_element = false;
  std::string annotation;  // T of element(N, T), by its local name in the schema namespace
  bool nillable = false;   // element(N, T?)

  // Null for function(*), map(*) and array(*). map(K, V) has the one parameter K and the result V;
  // array(T) has no parameter and the result T.
  std::shared_ptr<const Signature> signature;
};

// item()* by default.
struct SequenceType {
  ItemType item;
  Occurrence occurrence = Occurrence::ZeroOrMore;
};

struct Signature {
  std::vector<SequenceType> parameters;
  SequenceType result;
  bool is_updating = false;
};

SequenceType atomic_sequence_type(AtomicType type, Occurrence occurrence = Occurrence::One);

// `instance of`
bool matches(const Item& item, const ItemType& type);
bool matches(const Sequence& value, const SequenceType& type);

bool is_subtype(const SequenceType& type, const SequenceType& base);

// As a query would spell them.
std::string describe(const ItemType& type);
std::string describe(const SequenceType& type);

// For messages: "an empty sequence", "xs:integer", "a sequence of 3 items".
std::string describe_type(const Sequence& value);

// The function conversion rules: atomization, casts of untyped values, promotion and function
// coercion. Raises XPTY0004, naming the value by `role`, as in "the result of local:f".
void convert(Sequence& value, const SequenceType& type, std::string_view role);

// The same, but returns false where `convert` raises XPTY0004.
bool try_convert(Sequence& value, const SequenceType& type);

}  // namespace xmlrox
