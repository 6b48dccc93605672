#include "fulltext/word_pattern.hpp"

#include <charconv>

#include "base/error.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kAnyLength = 1 << 20;

struct Wildcard {
  std::size_t least = 1;
  std::size_t most = 1;
};

[[noreturn]] void refuse_wildcards(std::string_view text, std::string_view why) {
  fail_query("FTDY0020", "in " + quoted_excerpt(text) + ", " + std::string(why));
}

// `at` is after the period, and moves past the qualifier.
Wildcard take_wildcard(std::string_view text, std::size_t& at) {
  const char qualifier = at < text.size() ? text[at] : '\0';
  if (is_any_of(qualifier, '?', '*', '+')) {
    ++at;
    return {qualifier == '+' ? 1U : 0U, qualifier == '?' ? 1 : kAnyLength};
  }
  const auto take_number = [&](char terminator) {
    std::size_t number = kAnyLength;
    const char* begin = text.data() + at + 1;
    const char* end = std::from_chars(begin, text.data() + text.size(), number).ptr;
    at = static_cast<std::size_t>(end - text.data());
    if (end == begin || at == text.size() || *end != terminator) {
      refuse_wildcards(text, "a wildcard's range is not like .{1,3}");
    }
    return std::min(number, kAnyLength);
  };
  if (qualifier != '{') {
    return {};
  }
  const Wildcard range = {take_number(','), take_number('}')};
  ++at;
  return range;
}

void append_words(std::string_view text, std::vector<std::string>& words) {
  for_each_word(text, [&](std::string_view word, bool /*is_ascii*/) {
    words.emplace_back(word);
    check_query_words(words.size());
  });
}

}  // namespace

void check_query_words(std::size_t count) {
  if (count > kMaxQueryWords) {
    fail(ErrorKind::LimitExceeded,
         "the full-text query has more than " + std::to_string(kMaxQueryWords) + " words");
  }
}

std::vector<std::string> query_words(std::string_view text, bool uses_wildcards) {
  std::vector<std::string> words;
  if (!uses_wildcards) {
    append_words(text, words);
    return words;
  }
  std::string run;
  const auto end_run = [&] {
    if (run.find('.') != std::string::npos) {
      words.push_back(run);
      check_query_words(words.size());
    } else {
      append_words(run, words);
    }
    run.clear();
  };
  for (std::size_t at = 0; at < text.size();) {
    check_interrupts();
    const bool is_escaped = text[at] == '\\';
    if (is_escaped && ++at == text.size()) {
      refuse_wildcards(text, "a backslash has nothing to escape");
    }
    const std::size_t begin = at;
    const char32_t character = next_codepoint(text, at);
    if (character == '.' && !is_escaped) {
      take_wildcard(text, at);
    } else if (!continues_word(character)) {
      end_run();
      continue;
    }
    run += text.substr(begin, at - begin);
  }
  end_run();
  return words;
}

WordPattern::Parts WordPattern::parse(std::string_view word) {
  Parts parts(1);
  for (std::size_t at = 0; at < word.size();) {
    if (word[at++] != '.') {
      parts.back().text += word[at - 1];
      continue;
    }
    const Wildcard wildcard = take_wildcard(word, at);
    Part& part =
        parts.size() > 1 && parts.back().text.empty() ? parts.back() : parts.emplace_back();
    part.least += wildcard.least;
    part.most += wildcard.most;
  }
  return parts;
}

WordPattern::WordPattern(std::string_view word, const MatchOptions& options)
    : letter_case_(options.letter_case.value_or(LetterCase::Insensitive)),
      minds_diacritics_(options.minds_diacritics.value_or(false)) {
  // What is longer matches nothing, as the empty word does.
  parts_ = cased_parts_ = parse(word.size() > 4 * kLongestWord ? "" : word);
  WordFolder folder;
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    const Spelling spelling = folder.fold(parts_[index].text, false);
    if (index == 0 && parts_.size() == 1 && options.uses_stems.value_or(false)) {
      stemmer_ = Stemmer::of(options.language.value_or(std::string(kDefaultLanguage)));
    }
    if (stemmer_ != nullptr) {
      stem_ = stemmer_->stem(spelling.accented, minds_diacritics_);
      plain_stem_ = without_diacritics(stem_);
    }
    if (index == 0) {
      plain_ = spelling.plain;
    }
    if (spelling.plain.size() > longest_plain_part_.size()) {
      longest_plain_part_ = spelling.plain;
    }
    parts_[index].text = minds_diacritics_ ? spelling.accented : spelling.plain;
    std::string& cased = cased_parts_[index].text;
    cased = letter_case_ == LetterCase::Sensitive ? cased_form(cased, minds_diacritics_) : "";
  }
}

// Keeps the set of places in the word that the parts so far can end at.
bool WordPattern::matches(const Parts& parts, std::string_view word) {
  if (!word.starts_with(parts.front().text) || !word.ends_with(parts.back().text) ||
      parts.size() == 1) {
    return parts.size() == 1 && word == parts.front().text;
  }
  if (parts.size() == 2) {
    const std::size_t fixed = parts[0].text.size() + parts[1].text.size();
    const std::size_t between =
        count_codepoints(word.substr(parts[0].text.size(), word.size() - fixed));
    return word.size() >= fixed && between >= parts[1].least && between <= parts[1].most;
  }
  std::vector<bool> ends(word.size() + 1);
  ends[parts.front().text.size()] = true;
  for (const Part& part : std::span(parts).subspan(1)) {
    std::vector<bool> next(ends.size());
    for (std::size_t at = 0; (at = word.find(part.text, at)) != std::string_view::npos; ++at) {
      std::size_t skipped = 0;
      for (std::size_t from = at + 1; from-- > 0 && skipped <= part.most;) {
        if (from < word.size() && (word[from] & 0xC0) == 0x80) {
          continue;
        }
        skipped += from < at ? 1 : 0;
        if (ends[from] && skipped >= part.least && skipped <= part.most) {
          next[at + part.text.size()] = true;
          break;
        }
      }
    }
    ends = std::move(next);
  }
  return ends.back();
}

bool WordPattern::matches_spelling(const Spelling& spelling) const {
  return matches(parts_, minds_diacritics_ ? spelling.accented : spelling.plain) ||
         (stemmer_ != nullptr && spelling.plain.starts_with(plain_start()) &&
          stemmer_->stem(spelling.accented, minds_diacritics_) == stem_);
}

bool WordPattern::matches_case(std::string_view word) const {
  if (letter_case_ != LetterCase::Sensitive) {
    return !minds_case() ||
           !(letter_case_ == LetterCase::Lower ? has_upper_case(word) : has_lower_case(word));
  }
  const std::string form = cased_form(word, minds_diacritics_);
  if (stemmer_ == nullptr) {
    return matches(cased_parts_, form);
  }
  // The endings may differ, so the letters that the words share must agree.
  const std::string& own = cased_parts_.front().text;
  const auto [in_form, in_own] = std::ranges::mismatch(form, own);
  const auto letter_at = [](std::string_view text, std::size_t at) {
    while (at > 0 && at < text.size() && (text[at] & 0xC0) == 0x80) {
      --at;
    }
    const std::string_view rest = text.substr(at);
    return rest.substr(0, skip_codepoints(rest, 1));
  };
  const auto at = static_cast<std::size_t>(in_form - form.begin());
  return in_form == form.end() || in_own == own.end() ||
         has_upper_case(letter_at(form, at)) == has_upper_case(letter_at(own, at));
}

bool WordPattern::matches_any_word() const {
  return !minds_case() && parts_.size() == 2 && longest_plain_part_.empty() &&
         parts_[1].least <= 1 && parts_[1].most >= kAnyLength;
}

std::string_view WordPattern::plain_start() const {
  return stemmer_ != nullptr ? stemmer_->fixed_start(plain_stem_) : plain_;
}

}  // namespace xmlrox
