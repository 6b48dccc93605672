#include "xdm/parser_limits.hpp"

#include <algorithm>

#include "base/host.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kShortestNesting = std::string_view("<a></a>").size();

// The longest run of bytes outside `separators`.
std::size_t longest_run(std::string_view text, std::string_view separators) {
  std::size_t longest = 0;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, start), text.size());
    longest = std::max(longest, end - start);
    start = end + 1;
  }
  return longest;
}

ParserLimit limit_passed_by_text(std::string_view text) {
  if (text.size() <= kServerXmlValueBytes) {
    return ParserLimit::None;
  }
  const bool is_plain = std::ranges::none_of(
      text, [](char byte) { return byte == '&' || static_cast<unsigned char>(byte) >= 0x80; });
  return is_plain ? ParserLimit::PlainText : ParserLimit::ValueLength;
}

// Quotes part a tag into names and values, by turns.
ParserLimit limit_passed_by_tag(std::string_view tag) {
  ParserLimit passed = ParserLimit::None;
  for (bool is_value = false; tag.size() > kServerXmlNameBytes; is_value = !is_value) {
    const std::string_view part = tag.substr(0, tag.find('"'));
    if (is_value ? part.size() > kServerXmlValueBytes
                 : longest_run(part, "< =:/") > kServerXmlNameBytes) {
      passed = std::max(passed, is_value ? ParserLimit::ValueLength : ParserLimit::NameLength);
    }
    tag.remove_prefix(std::min(part.size() + 1, tag.size()));
  }
  return passed;
}

}  // namespace

ParserLimit parser_limit_passed_by(std::string_view xml) {
  if (xml.size() < kServerXmlDepth * kShortestNesting) {
    return ParserLimit::None;
  }
  ParserLimit passed = ParserLimit::None;
  for (std::size_t depth = 0; !xml.empty();) {
    check_interrupts();
    const std::size_t start = xml.front() == '<' ? 0 : std::min(xml.find('<'), xml.size());
    passed = std::max(passed, limit_passed_by_text(xml.substr(0, start)));
    xml.remove_prefix(start);
    if (xml.size() < 2) {
      break;
    }
    const char kind = xml[1];
    const bool is_tag = kind != '!' && kind != '?';
    const std::size_t end =
        std::min(is_tag ? xml.find('>') : xml.find(kind == '!' ? "-->" : "?>", 2), xml.size() - 1);
    if (!is_tag) {
      passed = end > kServerXmlValueBytes ? std::max(passed, ParserLimit::ValueLength) : passed;
    } else if (kind == '/') {
      --depth;
    } else if (depth == kServerXmlDepth) {
      return ParserLimit::Depth;
    } else {
      passed = std::max(passed, limit_passed_by_tag(xml.substr(0, end)));
      depth += xml[end - 1] == '/' ? 0 : 1;
    }
    xml.remove_prefix(end + 1);
  }
  return passed;
}

}  // namespace xmlrox
