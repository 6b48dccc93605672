// Checks a regular expression of XPath and rewrites it for PCRE2.
#include <algorithm>
#include <charconv>
#include <limits>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/number.hpp"
#include "eval/functions/regex.hpp"
#include "eval/functions/regex_classes.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

// Lets the matcher check for interrupts. One follows each place that backtracking returns to.
constexpr std::string_view kCallout = "(?C)";

// In a pattern this long, trying even a plain string at every position can take a while.
constexpr std::size_t kLongPatternBytes = 32;

// The flag x: white space counts only inside a character class.
std::string without_free_space(std::string_view pattern) {
  std::string out;
  std::size_t depth = 0;
  bool is_escaped = false;
  for (const char c : pattern) {
    if (depth == 0 && is_xml_space(c)) {
      continue;
    }
    out += c;
    depth += !is_escaped && c == '[' ? 1 : 0;
    depth -= !is_escaped && c == ']' && depth > 0 ? 1 : 0;
    is_escaped = !is_escaped && c == '\\';
  }
  return out;
}

class RegexTranslator {
 public:
  RegexTranslator(std::string_view pattern, const RegexFlags& flags)
      : whole_(pattern), rest_(pattern), flags_(flags) {}

  TranslatedRegex translate() {
    out_ = "(*LF)";
    out_ += whole_.size() > kLongPatternBytes ? kCallout : "";
    while (flags_.is_literal && !rest_.empty()) {
      literal(take_character());
    }
    choice(0);
    expect(rest_.empty(), "a ')' has no '('");
    return {std::move(out_), std::move(parent_groups_)};
  }

 private:
  // One character, or the inside of a class.
  struct Escape {
    std::optional<char32_t> character;
    std::string set;
  };

  void expect(bool condition, const char* cause) const {
    if (!condition) {
      fail_query("FORX0002", "invalid regular expression " + quoted_excerpt(whole_) + ": " + cause);
    }
  }

  char32_t take_character() {
    expect(!rest_.empty(), "it ends too early");
    check_interrupts();
    std::size_t size = 0;
    const char32_t codepoint = next_codepoint(rest_, size);
    rest_.remove_prefix(size);
    return codepoint;
  }

  // regExp ::= branch ('|' branch)*      branch ::= (atom quantifier?)*
  void choice(std::size_t group) {
    check_stack();
    while (!rest_.empty() && rest_.front() != ')') {
      if (take_prefix(rest_, "|")) {
        out_ += '|';
        continue;
      }
      const bool is_group = rest_.front() == '(';
      atom(group);
      const bool repeats = quantifier();
      out_ += is_group || repeats ? kCallout : "";
    }
  }

  void atom(std::size_t group) {
    const char32_t c = take_character();
    expect(std::u32string_view(U"?*+{}]").find(c) == std::u32string_view::npos,
           "a special character is out of place");
    if (c == '(') {
      parenthesized(group);
    } else if (c == '[') {
      out_ += character_class();
    } else if (c == '.') {
      out_ += flags_.dot_matches_all ? R"(\p{Any})" : R"([^\n\r])";
    } else if (c == '^') {
      out_ += "(?:^)";
    } else if (c == '$') {
      out_ += flags_.multiline ? R"((?:(?=\n)|\z(?<!\n)))" : R"((?:\z))";
    } else if (c != '\\') {
      literal(c);
    } else if (!rest_.empty() && is_ascii_digit(rest_.front())) {
      back_reference();
    } else {
      const Escape escaped = escape();
      out_ += escaped.character ? pcre_character(*escaped.character) : '[' + escaped.set + ']';
    }
  }

  // The flag i adds these to characters and ranges, and to nothing else. PCRE2's own flag would
  // also change categories and blocks.
  std::string case_variants(char32_t first, char32_t last) const {
    return flags_.ignores_case ? pcre_case_variants(first, last) : std::string();
  }

  void literal(char32_t c) {
    const std::string variants = case_variants(c, c);
    out_ += variants.empty() ? pcre_character(c) : '[' + pcre_character(c) + variants + ']';
  }

  void parenthesized(std::size_t outer) {
    const bool captures = !take_prefix(rest_, "?:");
    if (captures) {
      parent_groups_.push_back(outer);
      is_closed_.push_back(false);
    }
    const std::size_t group = captures ? parent_groups_.size() : outer;
    out_ += captures ? "(" : "(?:";
    choice(group);
    expect(take_prefix(rest_, ")"), "a '(' is not closed");
    out_ += ')';
    if (captures) {
      is_closed_[group - 1] = true;
    }
  }

  // Takes as many digits as still name a group that has been opened.
  void back_reference() {
    std::size_t group = take_character() - '0';
    while (group > 0 && !rest_.empty() && is_ascii_digit(rest_.front()) &&
           group * 10 + static_cast<std::size_t>(rest_.front() - '0') <= is_closed_.size()) {
      group = group * 10 + (take_character() - '0');
    }
    expect(group > 0 && group <= is_closed_.size() && is_closed_[group - 1],
           "a back-reference names no closed group");
    const std::string reference = "\\g{" + std::to_string(group) + '}';
    out_ += flags_.ignores_case ? "(?i:" + reference + ')' : reference;
  }

  // quantifier ::= ([?*+] | '{' min (',' max?)? '}') '?'?
  bool quantifier() {
    const std::string_view start = rest_;
    if (take_prefix(rest_, "{")) {
      const std::optional<std::uint64_t> least = take_count();
      const std::optional<std::uint64_t> most = take_prefix(rest_, ",") ? take_count() : least;
      expect(least && take_prefix(rest_, "}") && (!most || most >= least),
             "a quantifier is malformed");
    } else if (!take_prefix(rest_, "?") && !take_prefix(rest_, "*") && !take_prefix(rest_, "+")) {
      return false;
    }
    take_prefix(rest_, "?");
    out_ += start.substr(0, start.size() - rest_.size());
    return true;
  }

  std::optional<std::uint64_t> take_count() {
    const std::string_view digits = take_digits(rest_);
    std::uint64_t count = std::numeric_limits<std::uint64_t>::max();
    std::from_chars(digits.data(), digits.data() + digits.size(), count);
    return digits.empty() ? std::nullopt : std::optional(count);
  }

  // After a backslash.
  Escape escape() {
    const char32_t c = take_character();
    if (const std::size_t index = std::u32string_view(U"nrt").find(c); index != std::string::npos) {
      return {std::u32string_view(U"\n\r\t")[index], {}};
    }
    if (std::u32string_view(U"\\|.?*+(){}$-[]^").find(c) != std::string::npos) {
      return {c, {}};
    }
    std::optional<std::string> set;
    if (c == 'p' || c == 'P') {
      expect(take_prefix(rest_, "{") && rest_.find('}') != std::string::npos,
             "a property needs braces");
      set = pcre_property_class(take_until(rest_, '}'), c == 'P');
    } else {
      set = pcre_escape_class(c);
    }
    expect(set.has_value(), "an escape or a property is unknown");
    return {std::nullopt, set.value_or("")};
  }

  Escape class_member() {
    const char32_t c = take_character();
    expect(c != '[' && c != ']', "a bracket in a class needs a backslash");
    return c == '\\' ? escape() : Escape{c, {}};
  }

  // charGroupPart ::= singleChar | charRange | charClassEsc
  std::string class_part() {
    const bool is_bare_hyphen = rest_.starts_with('-');
    const Escape first = class_member();
    if (!first.character) {
      return first.set;
    }
    if (!rest_.starts_with('-') || rest_.starts_with("-]") || rest_.starts_with("-[") ||
        rest_.starts_with("--[")) {
      return pcre_character(*first.character) + case_variants(*first.character, *first.character);
    }
    rest_.remove_prefix(1);
    expect(!is_bare_hyphen && !rest_.starts_with('-'), "a hyphen in a range needs a backslash");
    const std::optional<char32_t> last = class_member().character;
    expect(last >= first.character, "a range is out of order");
    return pcre_character(*first.character) + '-' + pcre_character(last.value_or(0)) +
           case_variants(*first.character, last.value_or(0));
  }

  // After the bracket: '^'? charGroupPart+ ('-' charClassExpr)? ']'
  std::string character_class() {
    check_stack();
    std::string set = take_prefix(rest_, "^") ? "[^" : "[";
    expect(!rest_.starts_with("-["), "a class is empty");
    do {
      set += class_part();
    } while (!rest_.starts_with(']') && !rest_.starts_with("-["));
    set += ']';
    if (take_prefix(rest_, "-[")) {
      set = "(?:(?!" + character_class() + ')' + set + ')';
    }
    expect(take_prefix(rest_, "]"), "a class goes on after a subtraction");
    return set;
  }

  std::string_view whole_;
  std::string_view rest_;
  RegexFlags flags_;
  std::string out_;
  std::vector<std::size_t> parent_groups_;
  std::vector<bool> is_closed_;
};

}  // namespace

TranslatedRegex translate_regex(std::string_view pattern, const RegexFlags& flags) {
  if (flags.ignores_space && !flags.is_literal) {
    return RegexTranslator(without_free_space(pattern), flags).translate();
  }
  return RegexTranslator(pattern, flags).translate();
}

}  // namespace xmlrox
