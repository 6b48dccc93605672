// Letters that a string value must have, if contains(), ends-with() or matches() is to be true of
// it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox {

struct LiteralPart {
  // These give nothing if no part is long enough to narrow a search.
  static std::optional<LiteralPart> of_text(std::string_view text, bool ignores_case);
  static std::optional<LiteralPart> of_regex(std::string_view regex, std::string_view flags);

  std::string plain;

  // Where it might span two words.
  std::vector<std::string> seam_keys;
};

}  // namespace xmlrox
