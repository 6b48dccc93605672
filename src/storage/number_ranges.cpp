#include "storage/number_ranges.hpp"

#include <algorithm>
#include <functional>

namespace xmlrox {

void NumberRanges::add(std::vector<Range> more) {
  more.insert(more.end(), ranges_.begin(), ranges_.end());
  std::ranges::sort(more, {}, &Range::first);
  ranges_.clear();
  for (const Range& range : more) {
    if (ranges_.empty() || range.first - 1 > ranges_.back().last) {
      ranges_.push_back(range);
    }
    ranges_.back().last = std::max(ranges_.back().last, range.last);
  }
  if (ranges_.size() > kMostRanges) {
    std::ranges::sort(ranges_, std::greater(), [](const Range& range) {
      return std::pair(range.last - range.first, range.first);
    });
    ranges_.resize(kMostRanges);
    std::ranges::sort(ranges_, {}, &Range::first);
  }
}

}  // namespace xmlrox
