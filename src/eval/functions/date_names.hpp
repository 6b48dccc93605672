// The names of months, days and time zones, from ICU's locale data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xdm/date_time.hpp"

namespace xmlrox {

// `component` is M (1 to 12), F (1 for Monday), P (1 after noon) or E (1 for the common era).
// `letter_case` is N, n or Nn. A name wider than `most_width` is abbreviated.
std::string date_name(char component, int value, std::u32string_view letter_case,
                      std::size_t most_width, const std::string& language);

// Minutes east of UTC at that moment; nothing unless `place` names an IANA time zone.
std::optional<std::int32_t> timezone_at_place(std::string_view place, const DateTime& moment);

// Such as "EST", for the offset of `moment` in a time zone or a country.
std::optional<std::string> timezone_name(std::string_view place, const DateTime& moment);

}  // namespace xmlrox
