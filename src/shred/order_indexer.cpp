#include "shred/order_indexer.hpp"

#include <algorithm>

#include "storage/order_key.hpp"

namespace xmlrox {

void OrderIndexer::add(ListId list, Pre pre, std::string_view value) {
  constexpr std::size_t kValuesForPrefix = 8;
  if (list >= lists_.size()) {
    lists_.resize(list + 1);
  }
  Values& values = lists_[list];
  values.are_dates = values.are_dates && begins_with_date(value);
  const std::size_t sample_size = std::min(kValuesForPrefix, least_values_);
  if (++values.count > sample_size) {
    index_.add(list, ListStream::OrderIndex, order_key(value, summary_.lists[list].order_prefix),
               pre);
    return;
  }
  values.first.emplace_back(pre, value.substr(0, kOrderedBytes));
  if (values.count == sample_size) {
    choose_prefix(list);
  }
}

// It ends before a digit, since numbers and dates go on to other digits. A short one is more likely
// the start of a sorted list than a part of all its values.
void OrderIndexer::choose_prefix(ListId list) {
  constexpr std::size_t kShortestPrefix = 3;
  const auto first = std::exchange(lists_[list].first, {});
  std::string_view common = first.front().second;
  common = common.substr(0, std::min(common.find_first_of("0123456789"), kLongestOrderPrefix));
  bool are_all_one = true;
  for (const auto& [pre, value] : first) {
    common = {common.begin(), std::ranges::mismatch(common, value).in1};
    are_all_one = are_all_one && value == first.front().second;
  }
  std::string& prefix = summary_.lists[list].order_prefix;
  prefix = are_all_one || common.size() < kShortestPrefix ? "" : common;
  for (const auto& [pre, value] : first) {
    index_.add(list, ListStream::OrderIndex, order_key(value, prefix), pre);
  }
}

// A search must read the numbers and the elements with children as well.
void OrderIndexer::finish() {
  for (ListId id = 0; id < lists_.size(); ++id) {
    List& list = summary_.lists[id];
    const std::size_t nodes = list.runs(ListStream::Nodes).size();
    list.has_only_dates = lists_[id].are_dates;
    if (lists_[id].count < least_values_ || 2 * lists_[id].count < nodes) {
      index_.discard(id, ListStream::OrderIndex);
    }
  }
}

}  // namespace xmlrox
