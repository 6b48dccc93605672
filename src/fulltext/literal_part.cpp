#include "fulltext/literal_part.hpp"

#include "fulltext/index_format.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kShortestPart = 3;
constexpr std::size_t kLongestPart = 32;

// A word folds each of these by itself, and never ends between two. The long s is an s to a search
// that ignores case.
bool is_simple_letter(char32_t codepoint) {
  return (codepoint < 0x300 || (codepoint >= 0x370 && codepoint < 0x530)) && codepoint != U'ſ' &&
         starts_word(codepoint);
}

bool is_ideograph(char32_t codepoint) {
  return codepoint >= 0x4E00 && codepoint <= 0x9FA5;
}

// Or else an ideograph.
std::string_view longest_letters(std::string_view text) {
  std::string_view longest;
  std::string_view ideograph;
  for (std::size_t begin = 0, at = 0; at < text.size() && longest.size() < kLongestPart;) {
    check_interrupts();
    const std::size_t own = at;
    const char32_t codepoint = next_codepoint(text, at);
    ideograph = is_ideograph(codepoint) ? text.substr(own, at - own) : ideograph;
    begin = is_simple_letter(codepoint) ? begin : at;
    longest = at - begin > longest.size() ? text.substr(begin, at - begin) : longest;
  }
  return longest.size() >= kShortestPart ? longest : ideograph;
}

// The bytes that may stand for this one.
std::string variants_of(char byte, bool ignores_case) {
  if (!ignores_case || (byte & 0x80) != 0 || byte <= '9') {
    return {byte};
  }
  return {byte, static_cast<char>(byte ^ 0x20), '\x80'};
}

// The end of a character class, which may subtract another.
std::size_t end_of_class(std::string_view regex, std::size_t at) {
  for (std::size_t depth = 1; at < regex.size() && depth > 0; ++at) {
    depth += regex[at] == '[' ? 1 : 0;
    depth -= regex[at] == ']' ? 1 : 0;
    at += regex[at] == '\\' ? 1 : 0;
  }
  return at;
}

}  // namespace

std::optional<LiteralPart> LiteralPart::of_text(std::string_view text, bool ignores_case) {
  const std::string_view letters = longest_letters(text);
  if (letters.empty()) {
    return std::nullopt;
  }
  std::set<std::string> keys;
  for (std::size_t at = 0; next_codepoint(letters, at), at < letters.size();) {
    for (const char last : variants_of(letters[at - 1], ignores_case)) {
      for (const char next : variants_of(letters[at], ignores_case)) {
        keys.insert(seam_key(last, next));
      }
    }
  }
  return LiteralPart{std::string(WordFolder().fold(letters, false).plain),
                     {keys.begin(), keys.end()}};
}

// It keeps the characters outside all groups that no quantifier follows, with a space for the rest.
std::optional<LiteralPart> LiteralPart::of_regex(std::string_view regex, std::string_view flags) {
  const bool ignores_case = flags.find('i') != std::string_view::npos;
  if (flags.find_first_of("qx") != std::string_view::npos) {
    return flags.find('q') != std::string_view::npos ? of_text(regex, ignores_case) : std::nullopt;
  }
  const auto after = [&](char closer, std::size_t at) {
    return std::min(regex.find(closer, at), regex.size() - 1) + 1;
  };
  std::string required;
  std::int64_t depth = 0;
  for (std::size_t at = 0; at < regex.size();) {
    check_interrupts();
    const std::size_t begin = at;
    const char32_t character = next_codepoint(regex, at);
    depth += character == '(' ? 1 : (character == ')' ? -1 : 0);
    if (character == '|' && depth == 0) {
      return std::nullopt;
    }
    if (character == '\\' && at < regex.size()) {
      const bool is_reference = regex[at] >= '0' && regex[at] <= '9';
      at = is_reference ? std::min(regex.find_first_not_of("0123456789", at), regex.size())
                        : (is_any_of(regex[at], 'p', 'P') ? after('}', at) : at + 1);
    } else if (is_any_of(character, U'[', U'{')) {
      at = character == '[' ? end_of_class(regex, at) : after('}', at);
    }
    const bool is_optional = at < regex.size() && is_any_of(regex[at], '?', '*', '{');
    required += depth == 0 && !is_optional && starts_word(character)
                    ? regex.substr(begin, at - begin)
                    : " ";
  }
  return of_text(required, ignores_case);
}

}  // namespace xmlrox
