#include "fulltext/web_query.hpp"

#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

struct WebTerm {
  std::string_view text;
  bool is_excluded = false;
  bool is_quoted = false;
  bool is_stop_word = false;
};
using WebAlternative = std::vector<WebTerm>;

// Also those that word processors and phones put in its place.
constexpr auto kQuotes = std::to_array<std::string_view>({"\"", "“", "”", "„"});

bool take_quote(std::string_view& text) {
  return std::ranges::any_of(kQuotes, [&](std::string_view quote) {
    const bool is_there = text.starts_with(quote);
    text.remove_prefix(is_there ? quote.size() : 0);
    return is_there;
  });
}

bool starts_with_space(std::string_view text) {
  return trim_space(text.substr(0, 1)).empty() || text.starts_with("\u3000");
}

WebTerm take_term(std::string_view& text) {
  WebTerm term;
  for (; !text.empty() && (text.front() == '-' || starts_with_space(text));
       text.remove_prefix(skip_codepoints(text, 1))) {
    check_interrupts();
    term.is_excluded = text.front() == '-' && !term.is_excluded;
  }
  term.is_quoted = take_quote(text);
  std::size_t size = 0;
  for (std::string_view rest = text; !rest.empty(); rest = text.substr(++size)) {
    check_interrupts();
    if (take_quote(rest) || (!term.is_quoted && starts_with_space(rest))) {
      break;
    }
  }
  term.text = text.substr(0, size);
  text.remove_prefix(size);
  if (term.is_quoted) {
    take_quote(text);
  }
  return term;
}

std::vector<WebAlternative> parse_alternatives(std::string_view text, const WordSet& stop_words) {
  std::vector<WebAlternative> alternatives(1);
  WordFolder folder;
  for (std::size_t count = 0; !text.empty();) {
    WebTerm term = take_term(text);
    const std::vector<std::string> words = query_words(term.text, false);
    check_query_words(count += words.size());
    if (!term.is_quoted && !term.is_excluded && !alternatives.back().empty() &&
        term.text.size() == 2 && flip_ascii_case(term.text, 'A') == "or") {
      alternatives.emplace_back();
    } else if (!words.empty()) {
      term.is_stop_word = !term.is_quoted && words.size() == 1 && words[0].size() <= kLongestWord &&
                          stop_words.contains(folder.fold(words[0], false).plain);
      alternatives.back().push_back(term);
    }
  }
  std::erase_if(alternatives, [](const WebAlternative& terms) { return terms.empty(); });
  return alternatives;
}

}  // namespace

TextQuery parse_web_query(std::string_view text, const std::string& language) {
  TextSelection any = {TextOp::Or};
  any.options.language = language;
  any.options.uses_stems = true;
  std::vector<Sequence> operands;
  for (WebAlternative& terms : parse_alternatives(text, default_stop_words(language))) {
    if (std::ranges::any_of(
            terms, [](const WebTerm& term) { return !term.is_stop_word && !term.is_excluded; })) {
      std::erase_if(terms, [](const WebTerm& term) { return term.is_stop_word; });
    }
    TextSelection& all = any.parts.emplace_back(TextSelection{TextOp::And});
    for (const WebTerm& term : terms) {
      TextSelection words;
      words.words = operands.size();
      operands.emplace_back(Item::from_string(term.text));
      all.parts.push_back(term.is_excluded ? selection_around(TextOp::Not, std::move(words))
                                           : std::move(words));
    }
  }
  return {any, operands};
}

}  // namespace xmlrox
