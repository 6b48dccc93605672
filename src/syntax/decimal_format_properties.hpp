// The properties of `declare decimal-format`, by name.
#pragma once

#include <string_view>

#include "xdm/decimal_format.hpp"

namespace xmlrox {

bool is_decimal_format_property(std::string_view property);

// False when the property cannot have this value.
bool set_decimal_format_property(DecimalFormat& format, std::string_view property,
                                 std::string_view value);

bool has_distinct_picture_characters(const DecimalFormat& format);

}  // namespace xmlrox
