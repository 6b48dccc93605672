#include "estimate/distribution.hpp"

#include <algorithm>
#include <cmath>

namespace xmlrox {
namespace {

double ratio_of(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

const FrequentValue* find_frequent(const ValueStatistics& statistics, std::uint32_t key) {
  const auto found = std::ranges::find(statistics.frequent, key, &FrequentValue::key);
  return found == statistics.frequent.end() ? nullptr : &*found;
}

// Every distinct key up to this one is among the least keys.
std::uint32_t last_known_key(const ValueStatistics& statistics) {
  return statistics.least_keys.size() >= statistics.distinct ? UINT32_MAX
                                                             : statistics.least_keys.back();
}

void add_distinct_values(const ValueStatistics& more, ValueStatistics& sum) {
  std::vector<std::uint32_t> keys;
  std::ranges::set_union(sum.least_keys, more.least_keys, std::back_inserter(keys));
  const std::uint64_t most = sum.distinct + more.distinct;
  const bool seems_unique = most == sum.values + more.values &&
                            keys.size() == sum.least_keys.size() + more.least_keys.size();
  const bool is_exact = std::min(last_known_key(sum), last_known_key(more)) == UINT32_MAX;
  std::uint64_t distinct = seems_unique ? most : keys.size();
  keys.resize(std::min(keys.size(), ValueStatistics::kMostKeys));
  if (!is_exact && !seems_unique) {
    distinct = std::clamp(((keys.size() - 1) << 32) / (keys.back() + std::uint64_t{1}),
                          std::max(sum.distinct, more.distinct), most);
  }
  sum.distinct = distinct;
  sum.least_keys = std::move(keys);
}

void add_frequent_values(const ValueStatistics& more, ValueStatistics& sum) {
  for (const FrequentValue& value : more.frequent) {
    const auto same = std::ranges::find(sum.frequent, value.key, &FrequentValue::key);
    if (same == sum.frequent.end()) {
      sum.frequent.push_back(value);
    } else {
      same->nodes += value.nodes;
      same->documents += value.documents;
    }
  }
  std::ranges::stable_sort(sum.frequent, std::greater(), &FrequentValue::nodes);
  sum.frequent.resize(std::min(sum.frequent.size(), ValueStatistics::kMostFrequent));
}

void add_bounds(const ValueStatistics& more, ValueStatistics& sum) {
  if (sum.bounds.empty() || more.bounds.empty()) {
    sum.bounds = more.bounds.empty() ? sum.bounds : more.bounds;
    return;
  }
  std::vector<double> all;
  std::ranges::merge(sum.bounds, more.bounds, std::back_inserter(all));
  const double weight = ratio_of(more.numbers, sum.numbers + more.numbers);
  std::vector<double> bounds(std::min(all.size(), ValueStatistics::kBuckets + 1));
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    bounds[i] = *std::partition_point(all.begin(), all.end() - 1, [&](double bound) {
      return std::lerp(share_below(sum.bounds, bound, true), share_below(more.bounds, bound, true),
                       weight) < ratio_of(i, bounds.size() - 1);
    });
  }
  sum.bounds = std::move(bounds);
}

}  // namespace

void add_statistics(const ValueStatistics& more, ValueStatistics& sum) {
  if (sum.values == 0 || more.values == 0) {
    sum = more.values == 0 ? sum : more;
    return;
  }
  add_distinct_values(more, sum);
  add_frequent_values(more, sum);
  add_bounds(more, sum);
  sum.values += more.values;
  sum.bytes += more.bytes;
  sum.numbers += more.numbers;
}

double share_below(std::span<const double> bounds, double number, bool counts_equal) {
  const auto above = counts_equal ? std::ranges::upper_bound(bounds, number)
                                  : std::ranges::lower_bound(bounds, number);
  if (above == bounds.begin() || above == bounds.end()) {
    return above == bounds.begin() ? 0 : 1;
  }
  const double within = (number - above[-1]) / (*above - above[-1]);
  return (static_cast<double>(above - bounds.begin() - 1) + (std::isnan(within) ? 0.5 : within)) /
         static_cast<double>(bounds.size() - 1);
}

double share_of_rare_value(const ValueStatistics& statistics) {
  if (statistics.lists_all_values()) {
    return 0;
  }
  std::uint64_t rare = statistics.values;
  for (const FrequentValue& value : statistics.frequent) {
    rare -= value.nodes;
  }
  return ratio_of(rare, statistics.values) /
         static_cast<double>(statistics.distinct - statistics.frequent.size());
}

double share_in_common(const ValueStatistics& left, const ValueStatistics& right) {
  const std::uint32_t last = std::min(last_known_key(left), last_known_key(right));
  const auto known = [&](const ValueStatistics& side) {
    return std::span(side.least_keys.begin(), std::ranges::upper_bound(side.least_keys, last));
  };
  std::vector<std::uint32_t> common;
  std::ranges::set_intersection(known(left), known(right), std::back_inserter(common));
  // A part of one more key is imagined, and found: a sample too small to tell then leaves the usual
  // assumption, that the side with more values has all those of the other.
  const double imagined = last == UINT32_MAX ? 0 : 0.25;
  const bool is_smaller = left.distinct <= right.distinct;
  const double tried = static_cast<double>(known(is_smaller ? left : right).size()) + imagined;
  const double of_smaller = tried > 0 ? (static_cast<double>(common.size()) + imagined) / tried : 0;
  return is_smaller ? of_smaller : of_smaller * ratio_of(right.distinct, left.distinct);
}

double equality_selectivity(const ValueStatistics& left, const ValueStatistics& right) {
  const double left_rare = share_of_rare_value(left);
  const double right_rare = share_of_rare_value(right);
  const double left_found = share_in_common(left, right);
  const double right_found = share_in_common(right, left);
  double selectivity = 0;
  double others = left_found * static_cast<double>(left.distinct);
  for (const FrequentValue& value : left.frequent) {
    const FrequentValue* same = find_frequent(right, value.key);
    selectivity +=
        ratio_of(value.nodes, left.values) *
        (same != nullptr ? ratio_of(same->nodes, right.values) : left_found * right_rare);
    others -= same != nullptr ? 1 : left_found;
  }
  for (const FrequentValue& value : right.frequent) {
    if (find_frequent(left, value.key) == nullptr) {
      selectivity += ratio_of(value.nodes, right.values) * right_found * left_rare;
      others -= right_found;
    }
  }
  return std::min(1.0, selectivity + std::max(others, 0.0) * left_rare * right_rare);
}

}  // namespace xmlrox
