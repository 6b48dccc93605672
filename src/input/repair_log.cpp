#include "input/repair_log.hpp"

namespace xmlrox {

std::vector<std::string> RepairLog::describe() const {
  constexpr auto kActions = std::to_array<std::string_view>({
      "dropped text before the document",
      "dropped the broken part of an internal DTD",
      "decoded stray bytes of another encoding",
      "dropped a character that XML forbids",
      "joined a surrogate pair",
      "escaped a bare \"&\"",
      "replaced an entity of HTML",
      "declared an undeclared prefix",
      "dropped text after the root element",
  });
  std::vector<std::string> sentences;
  for (std::size_t kind = 0; kind < entries_.size(); ++kind) {
    if (const Entry& entry = entries_.at(kind); entry.count > 0) {
      sentences.push_back(
          std::string(kActions.at(kind)) +
          (entry.count == 1 ? " 1 time, " : " " + std::to_string(entry.count) + " times, first ") +
          (entry.uri.empty() ? "" : "in \"" + entry.uri + "\" ") + "at line " +
          std::to_string(entry.position.line) + ", column " +
          std::to_string(entry.position.column));
    }
  }
  return sentences;
}

}  // namespace xmlrox
