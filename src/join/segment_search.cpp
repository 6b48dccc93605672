#include "join/segment_search.hpp"

#include "base/radix_sort.hpp"

namespace xmlrox {
namespace {

// In nanoseconds.
constexpr double kScannedWordCost = 15;
constexpr double kScannedNodeCost = 30;
constexpr double kSkippedPostingCost = 0.3;
constexpr double kPostingCost = 3;
constexpr double kAnchorCost = 15;
constexpr double kKeyCost = 300;

}  // namespace

SegmentSearch::SegmentSearch(const Segment& segment, const TextQuery* query,
                             const LiteralPart& part)
    : segment_(segment), index_(segment), query_(query) {
  if (query == nullptr) {
    anchor_postings_ = postings_.emplace_back(index_.find(part)).count();
    return;
  }
  for (const WordPattern& pattern : query->patterns) {
    postings_.push_back(index_.find(pattern));
  }
  starts_.resize(query->phrases.size());
  anchor_phrases_ = required_phrases(query->root);
  anchor_postings_ = anchor_phrases_ ? postings_of(*anchor_phrases_) : index_.word_count();
}

std::size_t SegmentSearch::rarest_word(const TextQuery::Phrase& phrase) const {
  const auto bytes_of = [&](std::uint32_t word) {
    return word == TextQuery::kAnyWord ? UINT64_MAX : postings_[word].bytes;
  };
  return static_cast<std::size_t>(std::ranges::min_element(phrase.words, {}, bytes_of) -
                                  phrase.words.begin());
}

double SegmentSearch::postings_of(const Phrases& phrases) const {
  double sum = 0;
  for (const std::uint32_t index : phrases) {
    const TextQuery::Phrase& phrase = query_->phrases[index];
    sum += postings_[phrase.words[rarest_word(phrase)]].count();
  }
  return sum;
}

// The rarest phrases of which a text that satisfies the term has one.
std::optional<SegmentSearch::Phrases> SegmentSearch::required_phrases(
    const TextQuery::Term& term) const {
  check_stack();
  if (term.op == TextOp::Words) {
    return query_->phrases[term.phrase].has_pattern() ? std::optional(Phrases{term.phrase})
                                                      : std::nullopt;
  }
  if (term.op == TextOp::Not || (term.op == TextOp::Times && term.least < 1)) {
    return std::nullopt;
  }
  if (!is_any_of(term.op, TextOp::And, TextOp::Or)) {
    return required_phrases(term.parts.front());
  }
  std::optional<Phrases> rarest;
  Phrases all;
  for (const TextQuery::Term& part : term.parts) {
    const std::optional<Phrases> own = required_phrases(part);
    if (own) {
      all.insert(all.end(), own->begin(), own->end());
      rarest = rarest && postings_of(*rarest) <= postings_of(*own) ? rarest : own;
    } else if (term.op == TextOp::Or) {
      return std::nullopt;
    }
  }
  return term.op == TextOp::And ? rarest : all;
}

const Positions& SegmentSearch::starts_of(std::size_t phrase) {
  std::optional<Positions>& known = starts_[phrase];
  if (known) {
    return *known;
  }
  const std::vector<std::uint32_t>& words = query_->phrases[phrase].words;
  const auto rarest = static_cast<Position>(rarest_word(query_->phrases[phrase]));
  Positions starts = index_.read(postings_[words[rarest]]);
  if (rarest > 0) {
    const Position* first = std::lower_bound(starts.begin(), starts.end(), rarest);
    const Position* end = std::transform(first, std::as_const(starts).end(), starts.begin(),
                                         [&](Position position) { return position - rarest; });
    starts.resize(static_cast<std::size_t>(end - starts.begin()));
  }
  for (Position offset = 0; offset < words.size(); ++offset) {
    if (offset != rarest && words[offset] != TextQuery::kAnyWord) {
      starts = index_.keep_followed(std::move(starts), offset, postings_[words[offset]]);
    }
  }
  return known.emplace(std::move(starts));
}

WorkArray<Pre> SegmentSearch::text_nodes_of(const Phrases& phrases) {
  if (phrases.size() == 1) {
    return index_.text_nodes_of(starts_of(phrases.front()));
  }
  Positions starts;
  for (const std::uint32_t phrase : phrases) {
    starts.append(starts_of(phrase));
  }
  radix_sort(std::span(starts), [](Position start) { return start; });
  return index_.text_nodes_of(starts);
}

const WorkArray<Pre>& SegmentSearch::anchors() {
  return anchors_ ? *anchors_
                  : anchors_.emplace(anchor_phrases_
                                         ? text_nodes_of(*anchor_phrases_)
                                         : index_.text_nodes_of(index_.read(postings_.front())));
}

WorkArray<Pre> SegmentSearch::text_nodes_with_hits() {
  Phrases phrases;
  for (std::uint32_t index = 0; index < query_->phrases.size(); ++index) {
    if (!query_->phrases[index].is_negated) {
      phrases.push_back(index);
    }
  }
  return text_nodes_of(phrases);
}

const WorkArray<Pre>& SegmentSearch::cut_nodes(NameId name) {
  const auto known = cut_nodes_.find(name);
  return known != cut_nodes_.end() ? known->second
                                   : cut_nodes_.emplace(name, index_.cut_nodes(name)).first->second;
}

double SegmentSearch::reading_cost(std::size_t phrase) const {
  if (starts_[phrase]) {
    return 0;
  }
  double cost = postings_of({static_cast<std::uint32_t>(phrase)}) * kPostingCost;
  for (const std::uint32_t word : query_->phrases[phrase].words) {
    if (word != TextQuery::kAnyWord) {
      cost += postings_[word].count() * kSkippedPostingCost +
              static_cast<double>(postings_[word].places.size()) * kKeyCost;
    }
  }
  return cost;
}

double SegmentSearch::anchor_cost() const {
  double cost = anchor_postings_ * kAnchorCost;
  for (const std::uint32_t phrase : anchor_phrases_.value_or(Phrases())) {
    cost += reading_cost(phrase);
  }
  return anchors_ ? 0 : cost;
}

// contains() takes far less for a word than a tokenizer does.
double SegmentSearch::scan_cost(double subtree_nodes) const {
  const double words = static_cast<double>(index_.word_count()) / segment_.summary().node_count();
  return subtree_nodes * (kScannedNodeCost + words * kScannedWordCost) /
         (query_ == nullptr ? 4 : 1);
}

bool SegmentSearch::prefers_index(double cost, double subtree_nodes) {
  scanned_cost_ += scan_cost(subtree_nodes);
  return cost <= scanned_cost_;
}

bool SegmentSearch::prefers_anchors(double subtree_nodes) {
  return prefers_index(anchor_cost(), subtree_nodes);
}

bool SegmentSearch::prefers_phrases(double subtree_nodes) {
  double cost = 0;
  for (std::size_t phrase = 0; phrase < starts_.size(); ++phrase) {
    cost += reading_cost(phrase);
  }
  return prefers_index(cost, subtree_nodes);
}

}  // namespace xmlrox
