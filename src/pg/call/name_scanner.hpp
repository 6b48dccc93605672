#pragma once

#include <string_view>
#include <vector>

namespace xmlrox::pg {

// The names in a query's text, found without parsing it, so some may be keywords. The views point
// into the text, in order.
struct WrittenNames {
  std::vector<std::string_view> variables;
  std::vector<std::string_view> unprefixed_steps;  // outside string literals and tags
};

WrittenNames scan_names(std::string_view text);

}  // namespace xmlrox::pg
