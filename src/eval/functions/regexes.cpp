// The functions that take a regular expression.
#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "eval/functions/definition.hpp"
#include "eval/functions/regex.hpp"
#include "storage/memory_tree.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

// The pattern is the second argument.
std::shared_ptr<const Regex> regex_argument(Arguments arguments, std::size_t flags_index) {
  return Regex::compile(arguments[1].front().string(), flags_index < arguments.size()
                                                           ? arguments[flags_index].front().string()
                                                           : "");
}

std::shared_ptr<const Regex> splitting_regex_argument(Arguments arguments,
                                                      std::size_t flags_index) {
  std::shared_ptr<const Regex> regex = regex_argument(arguments, flags_index);
  if (regex->matches_empty()) {
    fail_query("FORX0003", "the pattern " + quoted_excerpt(arguments[1].front().string()) +
                               " matches the empty string");
  }
  return regex;
}

Sequence fn_matches(CallContext& /*context*/, Arguments arguments) {
  const std::shared_ptr<const Regex> regex = regex_argument(arguments, 2);
  return Item::from_boolean(RegexMatcher(*regex, string_or_empty(arguments[0])).next());
}

// Literal text, then a group.
struct ReplacementPart {
  std::string text;
  std::optional<std::size_t> group;
};

// After a '$': as many digits as name a group, and at least one.
std::size_t take_group_number(std::string_view& text, std::size_t groups) {
  std::size_t number = 0;
  do {
    number = number * 10 + static_cast<std::size_t>(text.front() - '0');
    text.remove_prefix(1);
  } while (!text.empty() && is_ascii_digit(text.front()) &&
           number * 10 + static_cast<std::size_t>(text.front() - '0') <=
               std::max<std::size_t>(groups, 9));
  return number;
}

std::vector<ReplacementPart> parse_replacement(std::string_view text, const Regex& regex) {
  std::vector<ReplacementPart> parts(1);
  while (!text.empty()) {
    check_interrupts();
    const char c = text.front();
    text.remove_prefix(1);
    if (regex.is_literal() || (c != '\\' && c != '$')) {
      parts.back().text += c;
    } else if (c == '\\' && (text.starts_with('\\') || text.starts_with('$'))) {
      parts.back().text += text.front();
      text.remove_prefix(1);
    } else if (c == '$' && !text.empty() && is_ascii_digit(text.front())) {
      parts.back().group = take_group_number(text, regex.group_count());
      parts.emplace_back();
    } else {
      fail_query("FORX0004", "in a replacement, '$' needs a digit, and '\\' needs '$' or '\\'");
    }
  }
  return parts;
}

Sequence fn_replace(CallContext& /*context*/, Arguments arguments) {
  const std::shared_ptr<const Regex> regex = splitting_regex_argument(arguments, 3);
  const std::vector<ReplacementPart> parts =
      parse_replacement(arguments[2].front().string(), *regex);
  RegexMatcher matcher(*regex, string_or_empty(arguments[0]));
  std::string out;
  while (matcher.next()) {
    out += matcher.skipped();
    for (const ReplacementPart& part : parts) {
      check_interrupts();
      out += part.text;
      out += part.group ? matcher.group(*part.group).value_or("") : "";
    }
  }
  out += matcher.skipped();
  return Item::from_string(out);
}

Sequence fn_words(CallContext& /*context*/, Arguments arguments) {
  std::string_view rest = string_or_empty(arguments[0]);
  Sequence words;
  for (std::string_view word = take_word(rest); !word.empty(); word = take_word(rest)) {
    words.push_back(Item::from_string(word));
  }
  return words;
}

Sequence fn_tokenize(CallContext& /*context*/, Arguments arguments) {
  const std::shared_ptr<const Regex> regex = splitting_regex_argument(arguments, 2);
  const std::string_view text = string_or_empty(arguments[0]);
  RegexMatcher matcher(*regex, text);
  Sequence tokens;
  for (bool more = !text.empty(); more;) {
    more = matcher.next();
    tokens.push_back(Item::from_string(matcher.skipped()));
  }
  return tokens;
}

// Writes the text of a group, with an element around each group nested in it.
void write_group_content(const Regex& regex, const RegexMatcher& matcher, std::size_t group,
                         std::string_view text, NodeSink& sink) {
  check_stack();
  // In a repeated choice, a later group can have matched earlier text.
  std::vector<std::pair<std::string_view, std::size_t>> nested;
  for (std::size_t inner = group + 1; inner <= regex.group_count(); ++inner) {
    check_interrupts();
    const std::optional<std::string_view> part = matcher.group(inner);
    if (part && regex.parent_group(inner) == group) {
      nested.emplace_back(*part, inner);
    }
  }
  std::ranges::sort(nested, {},
                    [](const auto& entry) { return std::pair(entry.first.begin(), entry.second); });
  for (const auto& [part, inner] : nested) {
    if (part.begin() >= text.begin() && part.end() <= text.end()) {
      sink.text({text.begin(), part.begin()});
      sink.start_element({ns::kFunctions, "group", {}});
      sink.attribute({{}, "nr", {}}, std::to_string(inner));
      write_group_content(regex, matcher, inner, part, sink);
      sink.end_element();
      text = {part.end(), text.end()};
    }
  }
  sink.text(text);
}

Sequence fn_analyze_string(CallContext& /*context*/, Arguments arguments) {
  const std::shared_ptr<const Regex> regex = splitting_regex_argument(arguments, 2);
  RegexMatcher matcher(*regex, string_or_empty(arguments[0]));
  auto tree = std::make_unique<MemoryTree>();
  tree->start_element({ns::kFunctions, "analyze-string-result", {}});
  tree->declare_namespace({}, ns::kFunctions);
  for (bool more = true; more;) {
    more = matcher.next();
    if (!matcher.skipped().empty()) {
      tree->start_element({ns::kFunctions, "non-match", {}});
      tree->text(matcher.skipped());
      tree->end_element();
    }
    if (more) {
      tree->start_element({ns::kFunctions, "match", {}});
      write_group_content(*regex, matcher, 0, matcher.group(0).value_or(""), *tree);
      tree->end_element();
    }
  }
  tree->end_element();
  return Node::adopt(std::move(tree));
}

constexpr auto kRegexFunctions = std::to_array<Definition>({
    {"fn:matches(string?, string) boolean", fn_matches},
    {"fn:matches(string?, string, string) boolean", fn_matches},
    {"fn:replace(string?, string, string) string", fn_replace},
    {"fn:replace(string?, string, string, string) string", fn_replace},
    {"fn:tokenize(string?) string*", fn_words},
    {"fn:tokenize(string?, string) string*", fn_tokenize},
    {"fn:tokenize(string?, string, string) string*", fn_tokenize},
    {"fn:analyze-string(string?, string) element()", fn_analyze_string, kCreatesNodes},
    {"fn:analyze-string(string?, string, string) element()", fn_analyze_string, kCreatesNodes},
});

}  // namespace

Definitions regex_functions() {
  return kRegexFunctions;
}

}  // namespace xmlrox
