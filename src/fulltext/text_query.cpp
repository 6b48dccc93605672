#include "fulltext/text_query.hpp"

#include <cmath>

#include "base/error.hpp"
#include "xdm/sequence_type.hpp"

namespace xmlrox {
namespace {

using Term = TextQuery::Term;
constexpr std::int64_t kUnbounded = TextQuery::kUnbounded;

std::int64_t bounded(double number) {
  constexpr auto kLimit = static_cast<double>(kUnbounded);
  return static_cast<std::int64_t>(std::clamp(number, -kLimit, kLimit));
}

std::int64_t bounded_product(std::int64_t left, std::int64_t right) {
  return bounded(static_cast<double>(left) * static_cast<double>(right));
}

void measure_combination(Term& term) {
  const bool adds = term.op == TextOp::And;
  const auto combine = [&](std::int64_t so_far, std::int64_t own) {
    return adds ? std::min(so_far + own, kUnbounded) : std::max(so_far, own);
  };
  term.stretches = term.words = term.extent = 0;
  for (const Term& part : term.parts) {
    term.stretches = combine(term.stretches, part.stretches);
    term.words = combine(term.words, part.words);
    term.extent = adds ? kUnbounded : std::max(term.extent, part.extent);
  }
}

void measure(Term& term) {
  term.may_exclude = std::ranges::any_of(term.parts, &Term::may_exclude);
  if (is_any_of(term.op, TextOp::Or, TextOp::And)) {
    return measure_combination(term);
  }
  const Term& part = term.parts.front();
  const bool counts_words = term.unit == TextUnit::Word;
  term.stretches = part.stretches;
  term.words = part.words;
  term.extent = part.extent;
  if (term.op == TextOp::Not) {
    term.stretches = term.words = term.extent = 0;
    term.may_exclude = true;
  } else if (term.op == TextOp::Times) {
    term.stretches = term.words = term.extent = kUnbounded;
    term.may_exclude = term.most < kUnbounded;
  } else if (is_any_of(term.op, TextOp::Window, TextOp::Distance)) {
    const std::int64_t gaps = bounded_product(std::max<std::int64_t>(part.stretches - 1, 0),
                                              std::max<std::int64_t>(term.most, 0));
    const std::int64_t allowed = term.op == TextOp::Window ? term.most : part.words + gaps;
    term.words = term.extent =
        std::clamp<std::int64_t>(counts_words ? allowed : kUnbounded, 0, term.extent);
    term.stretches = 1;
  }
}

Term combination(TextOp op, std::vector<Term> parts) {
  if (parts.size() == 1) {
    return std::move(parts.front());
  }
  Term term = {parts.empty() ? TextOp::Or : op, std::move(parts)};
  measure(term);
  return term;
}

bool is_stop_word(std::string_view plain, const MatchOptions& options) {
  bool is_listed = false;
  for (const StopWordList& list : options.stop_words.value_or(std::vector<StopWordList>())) {
    const WordSet& words =
        list.words ? *list.words
                   : default_stop_words(options.language.value_or(std::string(kDefaultLanguage)));
    is_listed = words.contains(plain) ? !list.is_exception : is_listed;
  }
  return is_listed;
}

class TextQueryBuilder {
 public:
  struct Inherited {
    MatchOptions options;
    double weight = 1;
    bool is_negated = false;
  };

  TextQueryBuilder(TextQuery& query, std::span<const Sequence> operands)
      : query_(query), operands_(operands) {}

  Term build(const TextSelection& selection, const Inherited& outer) {
    check_stack();
    Inherited own = {selection.options.within(outer.options),
                     outer.weight * weight(selection.weight),
                     outer.is_negated != (selection.op == TextOp::Not)};
    if (selection.op == TextOp::Words) {
      return build_words(selection, own);
    }
    Term term = {selection.op};
    for (const TextSelection& part : selection.parts) {
      term.parts.push_back(build(part, own));
      own.is_negated |= selection.op == TextOp::MildNot;
    }
    if (is_any_of(term.op, TextOp::Or, TextOp::And)) {
      return combination(term.op, std::move(term.parts));
    }
    if (term.op == TextOp::Not && term.parts.front().op == TextOp::Not) {
      return std::move(term.parts.front().parts.front());
    }
    term.unit = selection.unit;
    term.least = integer(selection.least).value_or(term.least);
    term.most = integer(selection.most).value_or(term.most);
    measure(term);
    query_.counts_sentences_or_paragraphs |= term.unit != TextUnit::Word;
    return term;
  }

 private:
  using Words = std::vector<std::string>;

  Sequence converted(std::size_t operand, AtomicType type, Occurrence occurrence,
                     std::string_view role) const {
    Sequence value = operands_[operand];
    convert(value, atomic_sequence_type(type, occurrence), role);
    return value;
  }

  std::optional<std::int64_t> integer(TextSelection::Operand operand) const {
    if (!operand) {
      return std::nullopt;
    }
    return bounded(converted(*operand, AtomicType::Integer, Occurrence::One, "a full-text bound")
                       .front()
                       .number());
  }

  double weight(TextSelection::Operand operand) const {
    constexpr double kMostWeight = 1000;
    const double weight =
        operand
            ? converted(*operand, AtomicType::Double, Occurrence::One, "a weight").front().number()
            : 1;
    if (!(std::abs(weight) <= kMostWeight)) {
      fail_query("FTDY0016", "a weight must be from -1000 to 1000");
    }
    return weight;
  }

  void count_words(std::size_t count) { check_query_words(words_ += count); }

  Term build_words(const TextSelection& selection, const Inherited& own) {
    using enum Grouping;
    std::vector<Words> phrases(selection.grouping == Phrase ? 1 : 0);
    for (const Item& text : converted(selection.words.value_or(0), AtomicType::String,
                                      Occurrence::ZeroOrMore, "the text to search for")) {
      Words words = query_words(text.string(), own.options.uses_wildcards.value_or(false));
      count_words(std::max<std::size_t>(words.size(), 1));
      if (is_any_of(selection.grouping, Any, All)) {
        phrases.emplace_back();
      }
      for (std::string& word : words) {
        (is_any_of(selection.grouping, AnyWord, AllWords) ? phrases.emplace_back() : phrases.back())
            .push_back(std::move(word));
      }
    }
    std::vector<Term> terms;
    terms.reserve(phrases.size());
    for (const Words& phrase : phrases) {
      terms.push_back(build_with_synonyms(phrase, own));
      ++order_;
    }
    return combination(is_any_of(selection.grouping, All, AllWords) ? TextOp::And : TextOp::Or,
                       std::move(terms));
  }

  Term build_with_synonyms(const Words& phrase, const Inherited& own) {
    std::string text;
    for (const std::string& word : phrase) {
      text += word + ' ';
    }
    std::vector<Words> phrases = {phrase};
    for (const ThesaurusUse& use : own.options.thesauri.value_or(std::vector<ThesaurusUse>())) {
      for (const std::string& synonym :
           use.thesaurus->related(text, use.relationship, use.least_levels, use.most_levels)) {
        count_words(phrases.emplace_back(query_words(synonym, false)).size());
      }
    }
    std::vector<Term> terms;
    for (const Words& words : phrases) {
      if (!words.empty()) {
        terms.push_back(build_phrase(words, own));
      }
    }
    return combination(TextOp::Or, std::move(terms));
  }

  Term build_phrase(const Words& words, const Inherited& own) {
    TextQuery::Phrase phrase = {{}, order_, own.weight, own.is_negated};
    std::vector<WordPattern>& patterns = query_.patterns;
    for (const std::string& word : words) {
      WordPattern pattern(word, own.options);
      if (pattern.matches_any_word() ||
          (word.find('.') == std::string::npos && is_stop_word(pattern.plain(), own.options))) {
        phrase.words.push_back(TextQuery::kAnyWord);
        continue;
      }
      phrase.words.push_back(
          static_cast<std::uint32_t>(std::ranges::find(patterns, pattern) - patterns.begin()));
      if (phrase.words.back() == patterns.size()) {
        patterns.push_back(std::move(pattern));
      }
    }
    Term term = {TextOp::Words, {}, static_cast<std::uint32_t>(query_.phrases.size())};
    term.words = term.extent = std::ssize(words);
    query_.phrases.push_back(std::move(phrase));
    return term;
  }

  TextQuery& query_;
  std::span<const Sequence> operands_;
  std::uint32_t order_ = 0;
  std::size_t words_ = 0;
};

}  // namespace

bool TextQuery::Phrase::has_pattern() const {
  return std::ranges::any_of(words, [](std::uint32_t word) { return word != kAnyWord; });
}

TextQuery::TextQuery(const TextSelection& selection, std::span<const Sequence> operands) {
  Term built = TextQueryBuilder(*this, operands).build(selection, {});
  root = std::move(built);
}

bool TextQuery::is_decided_by_positions() const {
  return !counts_sentences_or_paragraphs && std::ranges::all_of(phrases, &Phrase::has_pattern) &&
         std::ranges::none_of(patterns, &WordPattern::minds_case);
}

}  // namespace xmlrox
