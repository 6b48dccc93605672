#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "storage/statistics.hpp"

namespace xmlrox {

// Gathers the value statistics of a segment in one pass and in bounded memory.
class StatisticsGatherer {
 public:
  static constexpr std::size_t kMostBytes = std::size_t{12} << 20;

  struct Leaf {
    std::string_view value;
    std::uint32_t key;
    double number;  // NaN when it is none
    Pre document;
  };

  StatisticsGatherer();
  ~StatisticsGatherer();

  // `leaves` is how many the path has so far: once memory is short, only large paths are taken on.
  void add(PathId path, std::uint32_t leaves, const Leaf& leaf);
  SegmentStatistics finish() const;

  std::size_t memory_bytes() const { return bytes_; }

 private:
  class PathSketch;

  std::vector<std::unique_ptr<PathSketch>> sketches_;
  std::size_t bytes_ = 0;
};

}  // namespace xmlrox
