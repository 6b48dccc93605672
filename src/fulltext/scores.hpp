#pragma once

#include "fulltext/matches.hpp"

namespace xmlrox {

inline constexpr double kBm25K1 = 1.2;
inline constexpr double kBm25B = 0.75;

// The factor of Okapi BM25 for a term's frequency, scaled to below 1.
double saturated_frequency(double occurrences, double words, double mean_words);

// Above 0 and at most 1 if it is satisfied, and else 0.
double score_of(const TextQuery& query, const Hits& hits);

}  // namespace xmlrox
