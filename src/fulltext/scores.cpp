#include "fulltext/scores.hpp"

#include <algorithm>
#include <cmath>

namespace xmlrox {

double saturated_frequency(double occurrences, double words, double mean_words) {
  return occurrences / (occurrences + kBm25K1 * (1 - kBm25B + kBm25B * words / mean_words));
}

// It depends on this text alone, so that every kind of source gives the same.
double score_of(const TextQuery& query, const Hits& hits) {
  constexpr double kTypicalWords = 100;
  constexpr double kLeastScore = 1e-9;
  if (!is_satisfied(query, hits)) {
    return 0;
  }
  double sum = 0;
  double weights = 0;
  for (std::size_t index = 0; index < query.phrases.size(); ++index) {
    if (const TextQuery::Phrase& phrase = query.phrases[index]; !phrase.is_negated) {
      sum += phrase.weight * saturated_frequency(static_cast<double>(hits.starts[index].size()),
                                                 hits.end - hits.begin, kTypicalWords);
      weights += std::abs(phrase.weight);
    }
  }
  return std::clamp(sum / std::max(weights, 1.0), kLeastScore, 1.0);
}

}  // namespace xmlrox
