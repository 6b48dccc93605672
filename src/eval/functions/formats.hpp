// The formatting functions that have a file to themselves.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "xdm/date_time.hpp"
#include "xdm/decimal_format.hpp"
#include "xdm/item.hpp"

namespace xmlrox {

std::string format_number(const Item& number, std::string_view picture,
                          const DecimalFormat& format);

// Each is empty when it is not given.
struct DateConventions {
  std::string_view language;
  std::string_view place;
};

std::string format_date_time(const Item& value, std::string_view picture,
                             const DateConventions& conventions);

std::optional<DateTime> parse_ietf_date(std::string_view text);

}  // namespace xmlrox
