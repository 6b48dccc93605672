#include "pg/call/name_scanner.hpp"

#include "xdm/text.hpp"

namespace xmlrox::pg {
namespace {

// The end of the name, with its prefix if it has one, that starts at `position`.
std::size_t end_of_written_name(std::string_view text, std::size_t position) {
  for (std::size_t next = position; next < text.size(); position = next) {
    const char32_t character = next_codepoint(text, next);
    const bool joins_prefix = character == ':' && !text.substr(next).starts_with(':') &&
                              !text.substr(next).starts_with('=');
    if (!is_name_char(character) && !joins_prefix) {
      break;
    }
  }
  return position;
}

bool is_unprefixed_step(std::string_view before, std::string_view name, std::string_view after) {
  const bool is_qualified =
      name.find(':') != std::string_view::npos || before.ends_with("*:") || before.ends_with('}');
  const bool is_tag = before.ends_with('<') || before.ends_with("</");
  return !is_qualified && !is_tag && !after.starts_with('(') && !after.starts_with("::");
}

}  // namespace

WrittenNames scan_names(std::string_view text) {
  WrittenNames names;
  char32_t quote = 0;
  for (std::size_t position = 0; position < text.size();) {
    const std::size_t start = position;
    const char32_t character = next_codepoint(text, position);
    if (character == '"' || character == '\'') {
      quote = quote == 0 ? character : (quote == character ? 0 : quote);
    } else if (is_name_start_char(character)) {
      position = end_of_written_name(text, position);
      const std::string_view name = text.substr(start, position - start);
      if (text.substr(0, start).ends_with('$')) {
        names.variables.push_back(name);
      } else if (quote == 0 &&
                 is_unprefixed_step(text.substr(0, start), name, text.substr(position))) {
        names.unprefixed_steps.push_back(name);
      }
    }
  }
  return names;
}

}  // namespace xmlrox::pg
