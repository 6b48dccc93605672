#pragma once

#include <unicode/ucol.h>

#include <optional>
#include <string_view>

#include "xdm/collation.hpp"

namespace xmlrox {

// Collation::find for one of ICU's collators. It finds what ICU's own search does, which takes the
// product of the two lengths and can't be interrupted.
std::optional<Collation::Match> find_collated(const UCollator& collator, std::string_view text,
                                              std::string_view part, bool last);

}  // namespace xmlrox
