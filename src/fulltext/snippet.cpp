#include "fulltext/snippet.hpp"

#include "base/radix_sort.hpp"
#include "fulltext/plain_text.hpp"

namespace xmlrox {
namespace {

struct PhraseHit {
  Position first;
  Position end;
  std::size_t phrase;
};

std::vector<PhraseHit> occurrences_in(const TextQuery& query, const Hits& hits) {
  std::vector<PhraseHit> found;
  for (std::size_t index = 0; index < query.phrases.size(); ++index) {
    const TextQuery::Phrase& phrase = query.phrases[index];
    for (const Position start :
         phrase.is_negated ? std::span<const Position>() : hits.starts[index]) {
      found.push_back({start, start + static_cast<Position>(phrase.words.size()), index});
    }
  }
  radix_sort(std::span(found), [](const PhraseHit& each) { return each.first; });
  return found;
}

// The first word of the window with most distinct phrases, and then with most occurrences.
Position best_start(std::span<const PhraseHit> found, std::size_t phrases, Position words) {
  std::vector<std::size_t> counts(phrases);
  std::pair<std::size_t, std::size_t> best;
  Position start = 0;
  for (std::size_t first = 0, end = 0, distinct = 0; first < found.size(); ++first) {
    check_interrupts();
    for (; end < found.size() &&
           (end == first || found[end].end <= found[first].first + kSnippetWords);
         ++end) {
      distinct += counts[found[end].phrase]++ == 0 ? 1 : 0;
    }
    if (std::pair(distinct, end - first) > best) {
      best = {distinct, end - first};
      const Position used = std::min(found[end - 1].end - found[first].first, kSnippetWords);
      start = found[first].first - std::min(found[first].first, (kSnippetWords - used) / 2);
    }
    distinct -= --counts[found[first].phrase] == 0 ? 1 : 0;
  }
  return std::min(start, words - std::min(words, kSnippetWords));
}

// A long word, or a long stretch without any, is cut short.
void append_as_html(std::string_view text, std::string& out) {
  const std::size_t kept = skip_codepoints(text, kLongestWord);
  for (const char byte : text.substr(0, kept)) {
    constexpr std::string_view kSpecial = "&<>\"'";
    constexpr auto kReferences = std::to_array({"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"});
    if (const std::size_t place = kSpecial.find(byte); place != std::string_view::npos) {
      out += kReferences.at(place);
    } else {
      out += byte;
    }
  }
  out += kept < text.size() ? "..." : "";
}

}  // namespace

std::string SnippetMaker::snippet_of(const Tree& tree, Pre root) {
  const std::string text = plain_text(tree, root);
  std::vector<std::string_view> words;
  const Hits& hits = scanner_.scan(text, &words);
  const std::vector<PhraseHit> found = occurrences_in(query_, hits);
  const Position start = best_start(found, query_.phrases.size(), hits.end);
  const Position end = std::min(start + kSnippetWords, hits.end);

  std::string html = start > 0 ? "... " : "";
  const char* written = start > 0 ? words[start].data() : text.data();
  auto next = found.begin();
  Position marked_until = 0;
  bool is_marking = false;
  for (Position position = start; position < end; ++position) {
    for (; next != found.end() && next->first <= position; ++next) {
      marked_until = std::max(marked_until, next->end);
    }
    append_as_html({written, words[position].data()}, html);
    html += position < marked_until && !std::exchange(is_marking, true) ? "<b>" : "";
    append_as_html(words[position], html);
    if (is_marking && (position + 1 == marked_until || position + 1 == end)) {
      html += "</b>";
      is_marking = false;
    }
    written = words[position].data() + words[position].size();
  }
  append_as_html(end < hits.end ? " ..." : std::string_view(written, text.data() + text.size()),
                 html);
  return html;
}

}  // namespace xmlrox
