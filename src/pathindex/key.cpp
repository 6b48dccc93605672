#include "pathindex/key.hpp"

#include <xxhash.h>

#include <bit>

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

Place namespace_code(std::string_view uri) {
  return uri.empty() ? 0 : static_cast<Place>(1 + string_code(uri) % 127) << 24;
}

std::uint64_t number_code(double number) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63;
  const auto bits = std::bit_cast<std::uint64_t>(number + 0.0);  // no negative zero
  return (bits & kSign) != 0 ? ~bits : bits | kSign;
}

KeyFields fields_of(Key key) {
  const auto kind = static_cast<KeyKind>((key >> 120) & 0xF);
  const bool is_value_first = sorts_by_value(kind);
  return {kind, static_cast<NameCode>(key >> (is_value_first ? 32 : 96)) & kWholeName,
          static_cast<std::uint64_t>(key >> (is_value_first ? 56 : 32)), static_cast<Place>(key)};
}

bool Probe::accepts(Key key) const {
  const KeyFields fields = fields_of(key);
  return fields.kind == kind && name.allows(fields.name) && place.allows(fields.place) &&
         ((fields.place & kRoughBit) != 0 ? rough_values : values).contains(fields.value);
}

}  // namespace xmlrox::pathindex
