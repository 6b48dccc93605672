#include "fulltext/text_scanner.hpp"

#include "fulltext/index_format.hpp"
#include "fulltext/plain_text.hpp"

namespace xmlrox {
namespace {

std::uint64_t scanned_text_count = 0;

// By a full stop, a question mark or an exclamation mark. Only the ideographic ones need no space.
bool ends_sentence(std::string_view gap) {
  const auto has = [&](std::string_view mark) { return gap.find(mark) != std::string_view::npos; };
  return gap.find(' ', gap.find_first_of(".!?")) != std::string_view::npos || has("。") ||
         has("！") || has("？");
}

}  // namespace

std::uint64_t scanned_texts() {
  return scanned_text_count;
}

class TextScanner::NodeReader {
 public:
  explicit NodeReader(TextScanner& scanner) : scanner_(scanner) {}

  void text(Pre /*pre*/, std::string_view value) { breaker_.read(value, *this); }
  bool minds_end_of_block() const { return breaker_.is_in_run(); }
  void end_block() { breaker_.end_run(*this); }
  void operator()(std::string_view word, bool is_ascii) const { scanner_.add_word(word, is_ascii); }

 private:
  TextScanner& scanner_;
  WordBreaker breaker_;
};

TextScanner::TextScanner(const TextQuery& query)
    : query_(query),
      has_few_literals_(query.patterns.size() <= 4 &&
                        std::ranges::all_of(query.patterns, &WordPattern::is_literal)),
      pattern_positions_(query.patterns.size()),
      phrase_starts_(query.phrases.size()) {
  hits_.starts.resize(query.phrases.size());
  for (const WordPattern& pattern : query.patterns) {
    if (pattern.plain_start().empty()) {
      may_start_.fill(true);
    } else {
      may_start_.at(static_cast<unsigned char>(pattern.plain_start().front())) = true;
    }
  }
}

void TextScanner::start() {
  ++scanned_text_count;
  hits_.end = 0;
  sentences_.clear();
  paragraphs_.clear();
  for (std::vector<Position>& positions : pattern_positions_) {
    positions.clear();
  }
}

std::vector<std::uint32_t> TextScanner::patterns_matching(std::string_view word, bool is_ascii) {
  const Spelling spelling = folder_.fold(word, is_ascii);
  std::vector<std::uint32_t> matching;
  for (std::uint32_t index = 0; index < query_.patterns.size(); ++index) {
    const WordPattern& pattern = query_.patterns[index];
    if (pattern.matches_spelling(spelling) && pattern.matches_case(word)) {
      matching.push_back(index);
    }
  }
  return matching;
}

void TextScanner::add_word(std::string_view word, bool is_ascii) {
  constexpr std::size_t kMostVerdicts = 1 << 16;
  const Position position = hits_.end;
  hits_.end = next_position(position);
  if (word.size() > kLongestWord ||
      (is_ascii && !may_start_[static_cast<unsigned char>(word.front()) | 0x20U])) {
    return;
  }
  if (is_ascii && has_few_literals_ &&
      std::ranges::none_of(query_.patterns, [&](const WordPattern& pattern) {
        return std::ranges::equal(pattern.plain(), word, {}, {},
                                  [](char byte) { return static_cast<char>(byte | 0x20); });
      })) {
    return;
  }
  auto verdict = verdicts_.find(word);
  if (verdict == verdicts_.end()) {
    if (verdicts_.size() == kMostVerdicts) {
      verdicts_.clear();
    }
    verdict = verdicts_.emplace(word, patterns_matching(word, is_ascii)).first;
  }
  for (const std::uint32_t pattern : verdict->second) {
    pattern_positions_[pattern].push_back(position);
  }
}

// For the word after `gap`.
void TextScanner::count_units(std::string_view gap) {
  const bool is_first = sentences_.empty();
  const bool starts_paragraph = gap.find('\n') != std::string_view::npos;
  sentences_.push_back(
      is_first ? 0 : sentences_.back() + (starts_paragraph || ends_sentence(gap) ? 1 : 0));
  paragraphs_.push_back(is_first ? 0 : paragraphs_.back() + (starts_paragraph ? 1 : 0));
}

void TextScanner::find_phrase(const TextQuery::Phrase& phrase,
                              std::vector<Position>& starts) const {
  const std::vector<std::uint32_t>& words = phrase.words;
  const auto is_at = [&](Position start) {
    check_interrupts();
    for (Position offset = 0; offset < words.size(); ++offset) {
      if (words[offset] != TextQuery::kAnyWord &&
          !std::ranges::binary_search(pattern_positions_[words[offset]], start + offset)) {
        return false;
      }
    }
    return start + words.size() <= hits_.end;
  };
  starts.clear();
  const auto first = static_cast<Position>(
      std::ranges::find_if(words, [](std::uint32_t word) { return word != TextQuery::kAnyWord; }) -
      words.begin());
  if (first == words.size()) {
    starts.resize(hits_.end + 1 - std::min(first, hits_.end + 1));
    std::iota(starts.begin(), starts.end(), 0);
    return;
  }
  for (const Position position : pattern_positions_[words[first]]) {
    if (position >= first && (words.size() == 1 || is_at(position - first))) {
      starts.push_back(position - first);
    }
  }
}

const Hits& TextScanner::finish() {
  for (std::size_t index = 0; index < query_.phrases.size(); ++index) {
    find_phrase(query_.phrases[index], phrase_starts_[index]);
    hits_.starts[index] = phrase_starts_[index];
  }
  hits_.sentences = sentences_;
  hits_.paragraphs = paragraphs_;
  return hits_;
}

const Hits& TextScanner::scan(const Tree& tree, Pre root, std::span<const Pre> ignored) {
  if (query_.counts_sentences_or_paragraphs) {
    return scan(plain_text(tree, root, ignored, '\n'));
  }
  start();
  NodeReader reader(*this);
  read_text(tree, root, ignored, reader);
  reader.end_block();
  return finish();
}

const Hits& TextScanner::scan(std::string_view text, std::vector<std::string_view>* words) {
  start();
  const char* gap = text.data();
  for_each_word(text, [&](std::string_view word, bool is_ascii) {
    add_word(word, is_ascii);
    if (query_.counts_sentences_or_paragraphs) {
      count_units({std::exchange(gap, word.data() + word.size()), word.data()});
    }
    if (words != nullptr) {
      words->push_back(word);
    }
  });
  return finish();
}

}  // namespace xmlrox
