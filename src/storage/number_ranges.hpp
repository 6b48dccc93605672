#pragma once

#include <cstdint>
#include <vector>

namespace xmlrox {

// A set of positive numbers. It may forget its shortest runs, so it stays small.
class NumberRanges {
 public:
  // Both ends included.
  struct Range {
    std::int64_t first;
    std::int64_t last;

    bool operator==(const Range&) const = default;
  };

  static constexpr std::size_t kMostRanges = 128;

  void add(std::vector<Range> more);

  // Ascending, with gaps between them.
  const std::vector<Range>& ranges() const { return ranges_; }

 private:
  std::vector<Range> ranges_;
};

}  // namespace xmlrox
