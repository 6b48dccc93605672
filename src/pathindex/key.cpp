#include "pathindex/key.hpp"

#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>

#include "xdm/text.hpp"

namespace xmlrox::pathindex {

KeyBytes key_bytes(Key key) {
  KeyBytes bytes{};
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, key >>= 8) {
    *byte = static_cast<unsigned char>(key);
  }
  return bytes;
}

Key read_key(const unsigned char* bytes) {
  Key key = 0;
  for (std::size_t index = 0; index < sizeof(Key); ++index) {
    key = key << 8 | bytes[index];
  }
  return key;
}

std::uint64_t string_code(std::string_view value) {
  return XXH3_64bits(value.data(), value.size());
}

NameCode name_code(std::string_view local, bool is_attribute) {
  const auto hash = static_cast<NameCode>(1 + string_code(local) % (kAttributeBit - 1));
  return is_attribute ? hash | kAttributeBit : hash;
}

NameCode folded_name_code(std::string_view local, bool is_attribute) {
  static std::string folded;
  folded.clear();
  append_folded_name(local, folded);
  return name_code(folded, is_attribute);
}

Place namespace_code(std::string_view uri) {
  return uri.empty() ? 0 : static_cast<Place>(1 + string_code(uri) % 127) << 24;
}

std::uint64_t number_code(double number) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63;
  const auto bits = std::bit_cast<std::uint64_t>(number + 0.0);  // no negative zero
  return (bits & kSign) != 0 ? ~bits : bits | kSign;
}

double number_of_code(std::uint64_t code) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63;
  code = std::clamp(code, number_code(-HUGE_VAL), number_code(HUGE_VAL));
  return std::bit_cast<double>((code & kSign) != 0 ? code & ~kSign : ~code);
}

Key ordered_text(TextClass text_class, std::string_view text) {
  constexpr std::size_t kOrderedBytes = 11;
  Key bits = static_cast<unsigned>(text_class);
  for (std::size_t index = 0; index < kOrderedBytes; ++index) {
    bits = bits << 8 | (index < text.size() ? static_cast<unsigned char>(text[index]) : 0U);
  }
  return bits << std::bit_width(kOrderedParentBits);
}

KeyFields fields_of(Key key) {
  const auto kind = static_cast<KeyKind>((key >> 120) & 0xF);
  const bool is_value_first = sorts_by_value(kind);
  return {kind, static_cast<NameCode>(key >> (is_value_first ? 32 : 96)) & kWholeName,
          static_cast<std::uint64_t>(key >> (is_value_first ? 56 : 32)), static_cast<Place>(key),
          static_cast<std::uint8_t>(key >> 124)};
}

Key Probe::first() const {
  return is_ordered_text(kind) ? make_key({kind, name.bits, 0, 0, format}) | first_text
                               : make_key({kind, name.bits, rough_values.low, place.bits, format});
}

Key Probe::last() const {
  return is_ordered_text(kind)
             ? make_key({kind, name.bits, 0, kOrderedParentBits, format}) | last_text
             : make_key({kind, name.bits | (kWholeName & ~name.mask), rough_values.high,
                         place.bits | ~place.mask, format});
}

bool Probe::accepts(Key key) const {
  const KeyFields fields = fields_of(key);
  if (fields.kind != kind || fields.format != format || !name.allows(fields.name) ||
      !place.allows(fields.place)) {
    return false;
  }
  return is_ordered_text(kind)
             ? first() <= key && key <= last()
             : ((fields.place & kRoughBit) != 0 ? rough_values : values).contains(fields.value);
}

}  // namespace xmlrox::pathindex
