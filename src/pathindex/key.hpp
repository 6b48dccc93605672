// The keys of the path index. They are stored: docs/internals/storage-format.md describes the
// format, and a test pins it. A key never proves a match; only its absence proves there is none.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace xmlrox::pathindex {

// An index on an xml column may also hold the keys of release 1.0, which have names as they are
// written and no ordered text.
inline constexpr std::uint8_t kKeyFormat = 2;
inline constexpr std::uint8_t kFirstKeyFormat = 1;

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
  // value and place: an ordered_text.
  SoleText = 11,
  CousinText = 12,  // the document has another node with this name and parent's name
};

inline bool is_ordered_text(KeyKind kind) {
  return kind == KeyKind::SoleText || kind == KeyKind::CousinText;
}

// A node's name, without its namespace, in 24 bits.
using NameCode = std::uint32_t;
inline constexpr NameCode kDocumentName = 0;
inline constexpr NameCode kAttributeBit = 0x800000;
inline constexpr NameCode kWholeName = 0xFFFFFF;
NameCode name_code(std::string_view local, bool is_attribute);
// Without letter case, `_` and `-`, as a column of `rows` finds a name.
NameCode folded_name_code(std::string_view local, bool is_attribute);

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
// The codes below and above those of all numbers give the infinities.
double number_of_code(std::uint64_t code);

// Texts are ordered within these, so that a search for dates or numbers can take all the texts
// that may be another spelling of one.
enum class TextClass : std::uint8_t {
  Other = 0,
  Date = 1,       // YYYY-MM-DD, and perhaps a time and a timezone, as XML Schema writes them
  Integer = 2,    // it has a key as a number, and no point
  Unordered = 3,  // the key has one of the two texts below in place of its own
};
inline constexpr std::string_view kTextOfChildren;
inline constexpr std::string_view kTextOfFraction = "\x01";

// In 96 bits: the class, the first 11 bytes of the text, and then some bits of the parent's name.
inline constexpr Place kOrderedParentBits = 0x3F;
Key ordered_text(TextClass text_class, std::string_view text);
inline Place ordered_parent(Place place) {
  return (place >> 16) & kOrderedParentBits;
}

struct KeyFields {
  KeyKind kind;
  NameCode name = 0;
  std::uint64_t value = 0;
  Place place = 0;
  std::uint8_t format = kKeyFormat;
};

// Strings sort by value first, so that one is found quickly under any name.
inline bool sorts_by_value(KeyKind kind) {
  return kind == KeyKind::String || kind == KeyKind::Length;
}

inline Key make_key(const KeyFields& fields) {
  const Key head = fields.format << 4 | static_cast<unsigned>(fields.kind);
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
  Key first_text = 0;           // of an ordered kind, in place of `values`
  Key last_text = 0;
  std::uint8_t format = kKeyFormat;

  Key first() const;
  Key last() const;
  bool is_one_key() const { return first() == last(); }
  bool accepts(Key key) const;

  auto operator<=>(const Probe&) const = default;
};

}  // namespace xmlrox::pathindex
