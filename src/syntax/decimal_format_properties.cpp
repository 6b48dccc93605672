#include "syntax/decimal_format_properties.hpp"

#include <unicode/uchar.h>

#include <array>
#include <set>
#include <utility>

#include "xdm/text.hpp"

namespace xmlrox {
namespace {

using CharacterProperty = char32_t DecimalFormat::*;

constexpr std::array<std::pair<std::string_view, CharacterProperty>, 9> kCharacterProperties = {{
    {"decimal-separator", &DecimalFormat::decimal_separator},
    {"grouping-separator", &DecimalFormat::grouping_separator},
    {"exponent-separator", &DecimalFormat::exponent_separator},
    {"minus-sign", &DecimalFormat::minus_sign},
    {"percent", &DecimalFormat::percent},
    {"per-mille", &DecimalFormat::per_mille},
    {"zero-digit", &DecimalFormat::zero_digit},
    {"digit", &DecimalFormat::digit},
    {"pattern-separator", &DecimalFormat::pattern_separator},
}};

CharacterProperty find_character_property(std::string_view property) {
  for (const auto& [name, member] : kCharacterProperties) {
    if (name == property) {
      return member;
    }
  }
  return nullptr;
}

}  // namespace

bool is_decimal_format_property(std::string_view property) {
  return property == "infinity" || property == "NaN" ||
         find_character_property(property) != nullptr;
}

bool set_decimal_format_property(DecimalFormat& format, std::string_view property,
                                 std::string_view value) {
  const CharacterProperty member = find_character_property(property);
  if (member == nullptr) {
    (property == "NaN" ? format.nan : format.infinity) = value;
    return true;
  }
  if (count_codepoints(value) != 1) {
    return false;
  }
  std::size_t position = 0;
  format.*member = next_codepoint(value, position);
  return member != &DecimalFormat::zero_digit ||
         u_charDigitValue(static_cast<UChar32>(format.zero_digit)) == 0;
}

bool has_distinct_picture_characters(const DecimalFormat& format) {
  std::set<char32_t> seen;
  for (char32_t digit = 1; digit <= 9; ++digit) {
    seen.insert(format.zero_digit + digit);
  }
  for (const auto& [name, member] : kCharacterProperties) {
    if (member != &DecimalFormat::minus_sign && !seen.insert(format.*member).second) {
      return false;
    }
  }
  return true;
}

}  // namespace xmlrox
