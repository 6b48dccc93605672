// The keys of the path index. They are stored: docs/internals/storage-format.md describes the
// format, and a test pins it. A key never proves a match; only its absence proves there is none.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace xmlrox::pathindex {

inline constexpr std::uint8_t kKeyFormat = 1;

using Key = unsigned __int128;

// Big-endian, so that the bytes sort as the keys do.
using KeyBytes = std::array<unsigned char, sizeof(Key)>;
KeyBytes key_bytes(Key key);
Key read_key(const unsigned char* bytes);

enum class KeyKind : std::uint8_t {
  Unindexed = 0,    // the document has no other key, and may match anything
  CoreDiffers = 1,  // PostgreSQL's own functions may see another tree
  Name = 2,
  Edge = 3,       // value: the parent's name
  String = 4,     // value: the hash of the string value
  Length = 5,     // of the string value of an element that has child elements
  SplitText = 6,  // has a text node that is neither white space nor the whole string value
  AnyNumber = 7,  // the string value may be any number
  // value: a number_code. A number has the last of these kinds that fits.
  SoleNumber = 8,
  CousinNumber = 9,    // the document has another with this name and parent's name
  SiblingNumber = 10,  // its parent has another with this name
};

// A node's name, without its namespace, in 24 bits.
using NameCode = std::uint32_t;
inline constexpr NameCode kDocumentName = 0;
inline constexpr NameCode kAttributeBit = 0x800000;
inline constexpr NameCode kWholeName = 0xFFFFFF;
NameCode name_code(std::string_view local, bool is_attribute);

// Where a node is: a byte each for its namespace, its parent, its grandparent and all above.
using Place = std::uint32_t;
inline constexpr Place kRoughBit = 0x80000000;  // of a number: see Precision::Rough
inline constexpr Place kNamespaceBits = 0x7F000000;
inline constexpr Place kParentBits = 0xFF0000;
inline constexpr Place kGrandparentBits = 0xFF00;
inline constexpr Place kAncestorBits = 0xFFFFFF;

Place namespace_code(std::string_view uri);

// The ancestor bits of the children of the node with this name and place.
inline Place place_below(NameCode name, Place place) {
  const Place parent = name == kDocumentName ? 0 : 1 + name % 255;
  const Place above = (31 * place + ((place & kGrandparentBits) >> 8)) & 0xFF;
  return parent << 16 | (place & kParentBits) >> 8 | above;
}

std::uint64_t string_code(std::string_view value);

// Grows with the number, which is not NaN.
std::uint64_t number_code(double number);

struct KeyFields {
  KeyKind kind;
  NameCode name = 0;
  std::uint64_t value = 0;
  Place place = 0;
};

// Strings sort by value first, so that one is found quickly under any name.
inline bool sorts_by_value(KeyKind kind) {
  return kind == KeyKind::String || kind == KeyKind::Length;
}

inline Key make_key(const KeyFields& fields) {
  const Key head = kKeyFormat << 4 | static_cast<unsigned>(fields.kind);
  const Key body = sorts_by_value(fields.kind) ? Key{fields.value} << 24 | fields.name
                                               : Key{fields.name} << 64 | fields.value;
  return head << 120 | body << 32 | fields.place;
}

KeyFields fields_of(Key key);

// Includes both ends.
struct CodeRange {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  bool contains(std::uint64_t code) const { return low <= code && code <= high; }
  auto operator<=>(const CodeRange&) const = default;
};

// The bits of a name or a place that a query decides.
struct KnownBits {
  std::uint32_t bits;
  std::uint32_t mask;

  bool allows(std::uint32_t code) const { return (code & mask) == bits; }
  auto operator<=>(const KnownBits&) const = default;
};

// The keys that one look-up accepts. They all lie from `first` to `last`.
struct Probe {
  KeyKind kind;
  KnownBits name = {0, kWholeName};
  KnownBits place = {0, ~Place{0}};
  CodeRange values = {};
  CodeRange rough_values = {};  // for keys with kRoughBit; takes in `values`

  Key first() const { return make_key({kind, name.bits, rough_values.low, place.bits}); }
  Key last() const {
    return make_key(
        {kind, name.bits | (kWholeName & ~name.mask), rough_values.high, place.bits | ~place.mask});
  }
  bool is_one_key() const { return first() == last(); }
  bool accepts(Key key) const;

  auto operator<=>(const Probe&) const = default;
};

}  // namespace xmlrox::pathindex
