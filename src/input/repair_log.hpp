// What the `repair` option has mended during one call.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "base/error.hpp"

namespace xmlrox {

enum class RepairKind : std::uint8_t {
  TextBefore,
  BrokenDtd,
  StrayBytes,
  ForbiddenCharacter,
  SurrogatePair,
  BareAmpersand,
  HtmlEntity,
  UndeclaredPrefix,
  TextAfter,
};

class RepairLog {
 public:
  struct Entry {
    std::uint64_t count = 0;
    std::string uri;  // these two are of the first
    TextPosition position;
  };

  void begin_file(std::string_view uri) { uri_ = uri; }

  template <typename Locate>
  void add(RepairKind kind, const Locate& locate) {
    if (Entry& entry = entries_.at(static_cast<std::size_t>(kind)); entry.count++ == 0) {
      entry.uri = uri_;
      entry.position = locate();
    }
  }

  // A sentence for each kind that has occurred.
  std::vector<std::string> describe() const;

 private:
  std::array<Entry, static_cast<std::size_t>(RepairKind::TextAfter) + 1> entries_;
  std::string uri_;
};

}  // namespace xmlrox
