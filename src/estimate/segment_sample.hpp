#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "join/value_test.hpp"
#include "storage/collection.hpp"
#include "storage/statistics.hpp"

namespace xmlrox {

// For a comparison of which nothing more is known.
double guessed_selectivity_of(CompareOp op);

// One segment as an estimate sees it.
class SegmentSample {
 public:
  // It stands for `weight` segments like it. Without `live`, all its documents count.
  SegmentSample(const Segment& segment, std::optional<std::span<const PreRange>> live,
                double weight);
  SegmentSample(const SegmentSample&) = delete;
  SegmentSample& operator=(const SegmentSample&) = delete;
  ~SegmentSample() = default;

  const Segment& segment() const { return segment_; }
  const Summary& summary() const { return segment_.summary(); }
  double weight() const { return weight_; }

  // Weighted, and less the share of the path's range that deleted documents take.
  double nodes(PathId path) const;

  // Null when nothing is known. A text node has the values of its parent.
  const ValueStatistics* values(PathId path);

  struct Passing {
    double share;
    std::optional<double> documents;  // that hold them
  };

  // The nodes of a path that pass a test. Asking the value index costs a block or two.
  Passing passing(PathId path, const ValueTest& test, bool asks_index);

 private:
  double live_before(std::uint64_t pre) const;
  std::optional<ValueStatistics> gather(PathId path) const;

  const Segment& segment_;
  PreRange whole_;
  std::span<const PreRange> live_;
  std::vector<Pre> live_sums_;  // of the ranges before each
  double weight_;
  StatisticsReader reader_;
  std::map<PathId, std::optional<ValueStatistics>> values_;
};

// All segments, or when there are many, some chosen by size that stand for the others.
std::vector<std::shared_ptr<SegmentSample>> sample_segments(const Collection& collection);

}  // namespace xmlrox
