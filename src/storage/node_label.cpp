#include "storage/node_label.hpp"

#include <charconv>

namespace xmlrox {
namespace {

// Moves the number after the last `separator` of `text` into `number`.
template <typename Number>
bool take_last_field(std::string_view& text, Number& number, char separator = ':') {
  const std::size_t start = text.rfind(separator);
  if (start == std::string_view::npos) {
    return false;
  }
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + start + 1, end, number);
  text = text.substr(0, start);
  return error == std::errc() && stop == end;
}

}  // namespace

bool is_possible(const NodeAddress& address) {
  const std::uint64_t last = std::uint64_t{address.post} + address.level;
  return address.document > 0 && address.level <= address.pre && address.pre <= last &&
         last < kNoPre && (address.pre == 0) == (address.level == 0);
}

std::optional<NodeLabel> parse_node_label(std::string_view text) {
  NodeAddress address{};
  std::uint64_t dropped = 0;
  const std::size_t last_mark = text.find_last_of(":@");
  const bool is_numbered = last_mark != std::string_view::npos && text[last_mark] == '@';
  if (is_numbered && !take_last_field(text, dropped, '@')) {
    return std::nullopt;
  }
  if (take_last_field(text, address.level) && take_last_field(text, address.post) &&
      take_last_field(text, address.pre) && take_last_field(text, address.document) &&
      is_possible(address)) {
    const bool fits = text.empty() && dropped != 0 && dropped >> kDroppedNumberBits == 0 &&
                      address.document >> kDroppedDocumentBits == 0;
    if (fits || !is_numbered) {
      return NodeLabel{text, address, dropped};
    }
  }
  return std::nullopt;
}

std::string format_node_label(const NodeLabel& label) {
  const NodeAddress& address = label.address;
  return std::string(label.collection) + ':' + std::to_string(address.document) + ':' +
         std::to_string(address.pre) + ':' + std::to_string(address.post) + ':' +
         std::to_string(address.level) +
         (label.dropped == 0 ? "" : '@' + std::to_string(label.dropped));
}

}  // namespace xmlrox
