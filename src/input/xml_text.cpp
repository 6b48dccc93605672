#include "input/xml_text.hpp"

#include <cstdint>

#include "base/number.hpp"

namespace xmlrox {
namespace {

// PHP writes its warnings with these.
bool is_tag_of_warning(std::string_view name) {
  return name == "b" || name == "br" || name == "font";
}

bool ends_inside(std::string_view text, std::string_view open, std::string_view close) {
  const std::size_t last = text.rfind(open);
  return last != std::string_view::npos && text.find(close, last) == std::string_view::npos;
}

// A start tag alone, as in "INFO <main>", is no element unless the text begins with it.
bool holds_element(std::string_view text) {
  for (std::size_t at = text.find('<'); at != std::string_view::npos; at = text.find('<', at + 1)) {
    const std::string_view tag = text.substr(at, text.find_first_of("<>", at + 1) - at);
    const bool is_end_tag = tag.starts_with("</");
    const std::string_view name = leading_name(tag.substr(is_end_tag ? 2 : 1));
    const bool is_empty_tag = tag.ends_with('/') && tag.find("://") != name.size();
    if (!name.empty() && !is_tag_of_warning(name) && (at == 0 || is_end_tag || is_empty_tag)) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::string_view leading_name(std::string_view text) {
  const auto* end = std::ranges::find_if_not(text, [](char c) {
    return may_begin_name(c) || (c >= '0' && c <= '9') || c == '-' || c == '.';
  });
  return {text.begin(), end};
}

std::size_t skip_misc(std::string_view& text, std::size_t most) {
  std::size_t count = 0;
  for (text = without_leading_space(text); count < most; ++count) {
    const std::string_view open = text.starts_with("<?") ? "<?" : "<!--";
    const std::string_view close = text.starts_with("<?") ? "?>" : "-->";
    const std::size_t end =
        text.starts_with(open) ? text.find(close, open.size()) : std::string_view::npos;
    if (end == std::string_view::npos) {
      break;
    }
    text = without_leading_space(text.substr(end + close.size()));
  }
  return count;
}

bool is_encoding_label(std::string_view label) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  return !label.empty() && is_letter(label.front()) && std::ranges::all_of(label, [&](char c) {
    return is_letter(c) || (c >= '0' && c <= '9') || c == '.' || c == '_' || c == '-';
  });
}

std::string without_declaration(std::string_view text) {
  text.remove_prefix(text.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0);
  const std::size_t prolog = text.size() - without_leading_space(text).size() +
                             leading_declaration(without_leading_space(text)).size();
  const auto lines = static_cast<std::size_t>(std::ranges::count(text.substr(0, prolog), '\n'));
  return std::string(lines, '\n').append(text.substr(prolog));
}

std::string_view leading_declaration(std::string_view text) {
  if (!text.starts_with(kDeclarationOpen) || text.size() == kDeclarationOpen.size() ||
      !is_xml_space(text[kDeclarationOpen.size()])) {
    return {};
  }
  const std::size_t close = text.find("?>");
  return close == std::string_view::npos ? std::string_view() : text.substr(0, close + 2);
}

std::size_t noise_before_declaration(std::string_view head) {
  const std::size_t length = head.find("<?xml ");
  if (length == std::string_view::npos) {
    return 0;
  }
  const std::string_view before = without_leading_space(head.substr(0, length));
  const bool is_xml = before.empty() || before.starts_with(kDeclarationOpen) ||
                      before.find(kDoctypeOpen) != std::string_view::npos ||
                      ends_inside(before, "<![CDATA[", "]]>") ||
                      ends_inside(before, "<!--", "-->") || holds_element(before);
  return is_xml ? 0 : length;
}

TextPosition position_after(std::string_view text, TextPosition start) {
  std::uint32_t line_ends = 0;
  for (const char c : text) {
    line_ends += c == '\n' ? 1 : 0;
  }
  if (line_ends > 0) {
    start = {start.line + line_ends, 1};
    text.remove_prefix(text.rfind('\n') + 1);
  }
  for (const char c : text) {
    start.column += (c & 0xC0) != 0x80 ? 1 : 0;
  }
  return start;
}

}  // namespace xmlrox
