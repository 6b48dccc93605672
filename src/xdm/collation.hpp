#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

inline constexpr std::string_view kCodepointCollationUri =
    "http://www.w3.org/2005/xpath-functions/collation/codepoint";

// Everywhere, a null collation is the codepoint collation, which compares bytes.
class Collation {
 public:
  // Byte offsets of a match.
  struct Match {
    std::size_t begin;
    std::size_t end;
  };

  virtual ~Collation() = default;

  // Negative, zero or positive.
  virtual int compare(std::string_view left, std::string_view right) const = 0;

  // Bytes that compare as the strings do.
  virtual std::string key(std::string_view text) const = 0;

  // The first or the last place where `part`, which is not equal to "", occurs.
  virtual std::optional<Match> find(std::string_view text, std::string_view part,
                                    bool last) const = 0;
};

// Nothing when the absolute `uri` names no collation; a null pointer for the codepoint collation.
std::optional<std::shared_ptr<const Collation>> find_collation(std::string_view uri);

}  // namespace xmlrox
