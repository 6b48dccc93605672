// The items of the XQuery data model, in sixteen bytes each.
#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "storage/tree.hpp"
#include "xdm/atomic_type.hpp"
#include "xdm/qname.hpp"
#include "xdm/shared.hpp"

namespace xmlrox {

class Array;
class Decimal;
class FunctionItem;
class Map;
class Node;
struct DateTime;
struct Duration;

enum class ItemKind : std::uint8_t { Absent, Atomic, Node, Function, Map, Array };

constexpr bool is_function_kind(ItemKind kind) {
  return is_any_of(kind, ItemKind::Function, ItemKind::Map, ItemKind::Array);
}

namespace detail {

// The characters follow the object.
struct LongText final : Shared {
  static void* operator new(std::size_t own_bytes, std::string_view text);
  static void operator delete(void* memory);
  std::size_t size = 0;
};

struct TreeHolder : Shared {
  std::unique_ptr<const Tree> tree;
  std::string base_uri;
  bool is_on_namespace_axis = false;
};

}  // namespace detail

// Stored nodes, booleans, numbers of up to 18 digits and strings of up to 14 bytes need no
// allocation. An accessor may be used only on an item of its type.
class Item {
 public:
  Item() = default;  // absent: no sequence holds one
  Item(Node node);   // NOLINT(google-explicit-constructor)
  Item(const Item& other) noexcept : word_(other.word_), tag_(other.tag_) {
    if (is_counted()) {
      object()->retain();
    }
  }
  Item(Item&& other) noexcept : word_(other.word_), tag_(std::exchange(other.tag_, 0)) {}
  Item& operator=(Item other) noexcept {
    std::swap(word_, other.word_);
    std::swap(tag_, other.tag_);
    return *this;
  }
  ~Item() {
    if (is_counted()) {
      object()->release();
    }
  }

  // None of these validates: see xdm/cast.hpp.
  static Item from_boolean(bool value) { return {value ? 1U : 0U, tag_of(AtomicType::Boolean)}; }
  static Item from_integer(std::int64_t value) {
    return {static_cast<std::uint64_t>(value), tag_of(AtomicType::Integer)};
  }
  static Item from_size(std::uint64_t value) { return {value, tag_of(AtomicType::Integer)}; }
  static Item from_double(double value) {
    return {std::bit_cast<std::uint64_t>(value), tag_of(AtomicType::Double)};
  }
  static Item from_float(float value) {
    return {std::bit_cast<std::uint64_t>(static_cast<double>(value)), tag_of(AtomicType::Float)};
  }
  // With an integer type, the value must be whole.
  static Item from_decimal(const Decimal& value, AtomicType type = AtomicType::Decimal);
  // For textual types, and for the raw bytes of the binary ones.
  static Item from_string(std::string_view text, AtomicType type = AtomicType::String);
  static Item from_untyped(std::string_view text) {
    return from_string(text, AtomicType::UntypedAtomic);
  }
  static Item from_qname(QName name);
  static Item from_date_time(const DateTime& value, AtomicType type);
  static Item from_duration(const Duration& value, AtomicType type);
  // Also for maps and arrays.
  static Item from_function(const Ref<const FunctionItem>& function);

  ItemKind kind() const { return static_cast<ItemKind>((tag_ >> kKindShift) & 7U); }
  bool is_absent() const { return kind() == ItemKind::Absent; }
  bool is_atomic() const { return kind() == ItemKind::Atomic; }
  bool is_node() const { return kind() == ItemKind::Node; }
  bool is_function() const { return is_function_kind(kind()); }
  bool is_map() const { return kind() == ItemKind::Map; }
  bool is_array() const { return kind() == ItemKind::Array; }

  // AnyAtomic for a node or a function, so `is_numeric(item.type())` is safe on them too.
  AtomicType type() const { return static_cast<AtomicType>((tag_ >> kTypeShift) & 0xFFU); }

  // An xs:integer, or a subtype, that `integer` returns exactly.
  bool is_small_integer() const { return is_integer(type()) && !is_counted(); }

  bool boolean() const { return word_ != 0; }
  // The nearest value when the integer needs more than 64 bits.
  std::int64_t integer() const {
    return is_counted() ? saturated_integer() : static_cast<std::int64_t>(word_);
  }
  // Of any numeric type.
  double number() const {
    return is_floating(type()) ? std::bit_cast<double>(word_) : exact_as_double();
  }
  // Of a decimal or an integer.
  Decimal decimal() const;
  // Of a textual or binary type. A short one lives in the item, so keep the item where it is.
  std::string_view string() const {
    if (is_counted()) {
      const auto* text = static_cast<const detail::LongText*>(object());
      return {reinterpret_cast<const char*>(text + 1), text->size};
    }
    return {reinterpret_cast<const char*>(this), (tag_ >> kSizeShift) & kLargestSize};
  }
  const QName& qname() const;
  const DateTime& date_time() const;
  const Duration& duration() const;
  const FunctionItem& function() const;
  const Map& map() const;
  const Array& array() const;

  Node node() const;
  const Tree& tree() const {
    return is_counted() ? *holder().tree : *std::bit_cast<const Tree*>(word_);
  }
  Pre pre() const { return static_cast<Pre>(tag_); }
  PathHint path_hint() const { return static_cast<PathHint>(tag_ >> kHintShift); }
  // The end of a small subtree, if the item was made with it. Otherwise kNoPre.
  Pre known_last() const {
    const auto size = static_cast<Pre>((tag_ >> kSizeShift) & kLargestSize);
    return size == 0 ? kNoPre : pre() + size - 1;
  }
  const Name& node_name() const {
    return path_hint() != 0 ? tree().hinted_name(pre(), path_hint()) : *tree().node(pre()).name;
  }
  NodeKind node_kind() const {
    return path_hint() != 0 ? tree().hinted_kind(pre(), path_hint()) : tree().node(pre()).kind;
  }
  // As Tree::value.
  std::string_view node_value(std::string& scratch) const {
    return path_hint() != 0 ? tree().hinted_value(pre(), path_hint(), known_last(), scratch)
                            : tree().value(pre(), scratch);
  }

  // The same value labelled with a type that is held alike, as xs:token and xs:anyURI are.
  Item relabelled(AtomicType type) const {
    Item copy = *this;
    copy.tag_ = (tag_ & ~(std::uint64_t{0xFF} << kTypeShift)) |
                (static_cast<std::uint64_t>(type) << kTypeShift);
    return copy;
  }

 private:
  friend class Node;
  friend class Sequence;

  // tag_, from its low end: 32 bits of pre, scale or offset; at 32 a node's path hint; at 48 the
  // type; at 56 the size of a short string, which fills word_ and the bits below 48, or of a small
  // subtree; at 60 the kind; at 63 whether word_ points to a Shared.
  static constexpr unsigned kHintShift = 32;
  static constexpr unsigned kTypeShift = 48;
  static constexpr unsigned kSizeShift = 56;
  static constexpr std::uint64_t kLargestSize = 15;
  static constexpr unsigned kKindShift = 60;
  static constexpr std::uint64_t kCounted = std::uint64_t{1} << 63;

  static constexpr std::uint64_t tag_of(AtomicType type, ItemKind kind = ItemKind::Atomic) {
    return (static_cast<std::uint64_t>(type) << kTypeShift) |
           (static_cast<std::uint64_t>(kind) << kKindShift);
  }
  static constexpr std::uint64_t tag_of(ItemKind kind) {
    return tag_of(AtomicType::AnyAtomic, kind);
  }
  static Item sharing(const Shared* shared, std::uint64_t tag) {
    shared->retain();
    return {std::bit_cast<std::uint64_t>(shared), tag | kCounted};
  }

  Item(std::uint64_t word, std::uint64_t tag) : word_(word), tag_(tag) {}

  bool is_counted() const { return (tag_ & kCounted) != 0; }
  const Shared* object() const { return std::bit_cast<const Shared*>(word_); }
  const detail::TreeHolder& holder() const {
    return *static_cast<const detail::TreeHolder*>(object());
  }
  void set_low_bits(std::uint32_t bits) {
    tag_ = ((tag_ >> kTypeShift << kTypeShift) & ~(kLargestSize << kSizeShift)) | bits;
  }
  std::int64_t saturated_integer() const;
  double exact_as_double() const;

  std::uint64_t word_ = 0;
  std::uint64_t tag_ = 0;
};

// A node of a stored or in-memory tree.
//
// A node on the namespace axis (see xdm/nodes.hpp) is alone in a tree of its own: only `parent`,
// `root` and the comparisons below lead from it to its element.
class Node {
 public:
  // Borrows `tree`, which must outlive every item made from this node.
  Node(const Tree& tree, Pre pre)
      : item_(std::bit_cast<std::uint64_t>(&tree), Item::tag_of(ItemKind::Node) | pre) {}

  // A node of a segment whose path is known, which makes its value quicker to read.
  Node(const Tree& segment, Pre pre, std::uint32_t path) : Node(segment, pre) {
    item_.tag_ |= std::uint64_t{path <= UINT16_MAX ? path : 0} << Item::kHintShift;
  }

  Node(const Tree& segment, Pre pre, std::uint32_t path, Pre last) : Node(segment, pre, path) {
    item_.tag_ |= (last - pre < Item::kLargestSize ? last - pre + std::uint64_t{1} : 0)
                  << Item::kSizeShift;
  }

  // The node at pre 0. The tree is freed with the last item that points into it.
  // `base_uri` is what the root inherits, when that is not the document's uri.
  static Node adopt(std::unique_ptr<const Tree> tree, std::string base_uri = {});

  // Another node of the same tree, which shares in keeping it alive.
  Node at(Pre pre) const {
    Node other = *this;
    other.item_.set_low_bits(pre);
    return other;
  }

  const Tree& tree() const { return item_.tree(); }
  Pre pre() const { return item_.pre(); }
  NodeInfo info() const { return tree().node(pre()); }
  NodeKind kind() const { return item_.node_kind(); }
  // A namespace node has its prefix in `local` and its namespace in `uri`.
  const Name& name() const { return item_.node_name(); }
  // As Tree::value.
  std::string_view value(std::string& scratch) const { return item_.node_value(scratch); }

  std::optional<Node> parent() const;
  Node root() const;

  bool is_on_namespace_axis() const {
    return item_.is_counted() && item_.holder().is_on_namespace_axis;
  }
  std::string_view inherited_base_uri() const {
    return item_.is_counted() ? std::string_view(item_.holder().base_uri) : std::string_view();
  }

  // The namespace node of this element for one binding. `rank` orders it among the others.
  Node namespace_node(std::string_view prefix, std::string_view uri, std::uint32_t rank) const;
  // Zero unless on the namespace axis, where it is one more than the rank it was made with.
  std::uint32_t namespace_rank() const;

 private:
  friend class Item;

  explicit Node(Item item) : item_(std::move(item)) {}

  Item item_;
};

inline Item::Item(Node node) : Item(std::move(node.item_)) {}

inline Node Item::node() const {
  return Node(*this);
}

// Negative, zero or positive, in document order. Both items are nodes.
int compare_document_order(const Item& left, const Item& right);

inline bool is_same_node(const Item& left, const Item& right) {
  return compare_document_order(left, right) == 0;
}

// For messages: "xs:integer", "element()", "map(*)".
std::string describe_type(const Item& item);

}  // namespace xmlrox
