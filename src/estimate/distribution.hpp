// Arithmetic on value statistics.
#pragma once

#include "storage/statistics.hpp"

namespace xmlrox {

// Makes `sum` describe the values of both, as if no document had some of each.
void add_statistics(const ValueStatistics& more, ValueStatistics& sum);

// The share of the numbers that lie below `number`, or at it too.
double share_below(std::span<const double> bounds, double number, bool counts_equal);

// The share of the values that one distinct value has, unless it is among the frequent ones.
double share_of_rare_value(const ValueStatistics& statistics);

// The share of the left's distinct values that the right has too.
double share_in_common(const ValueStatistics& left, const ValueStatistics& right);

// The chance that a value of the left equals a value of the right.
double equality_selectivity(const ValueStatistics& left, const ValueStatistics& right);

}  // namespace xmlrox
