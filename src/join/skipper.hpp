// The choice between scanning and probing, from the paper on adaptive structural joins.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "base/loop.hpp"
#include "base/settings.hpp"

namespace xmlrox {

// Given to every join, which adds to its counts.
struct JoinContext {
  JoinMode mode = JoinMode::Hybrid;
  std::uint64_t probes = 0;
  std::uint64_t skipped = 0;  // entries that a probe passed over
};

// The paper's Skip: the cost of a probe over that of scanning one entry. Between blocks it is below
// one block, since the summary has their boundaries and any fetch is one B-tree descent.
inline constexpr std::size_t kSkipInArray = 32;
inline constexpr std::size_t kSkipInBlock = 16;

// Moves along one sorted list of a join.
class Skipper {
 public:
  Skipper(JoinContext& context, std::size_t threshold)
      : context_(context), mode_(context.mode), threshold_(threshold) {}

  // The first index in [from, end) for which `is_before` is false.
  template <typename IsBefore>
  [[gnu::always_inline]] std::size_t advance(std::size_t from, std::size_t end,
                                             IsBefore is_before) {
    if (from >= end || !is_before(from)) {
      return from;
    }
    if (mode_ == JoinMode::LookAhead || (mode_ == JoinMode::Hybrid && was_wrong_)) {
      probes_ = from + threshold_ < end && is_before(from + threshold_);
    }
    std::size_t found = from + 1;
    if (!probes_) {
      // The hybrid gives up a scan that has already cost a few probes.
      const std::size_t stop =
          mode_ == JoinMode::Hybrid ? std::min(end, from + 4 * threshold_) : end;
      while (found < stop && is_before(found)) {
        ++found;
      }
      end = found < stop ? found : end;
    }
    if (found < end) {
      const std::size_t start = std::exchange(found, gallop(found, end, is_before));
      ++context_.probes;
      context_.skipped += found - start;
    }
    was_wrong_ = probes_ != (found - from > threshold_);
    if (mode_ == JoinMode::History && was_wrong_) {
      probes_ = !probes_;
    }
    return found;
  }

 private:
  JoinContext& context_;
  JoinMode mode_;
  std::size_t threshold_;
  bool probes_ = mode_ != JoinMode::Scan;
  bool was_wrong_ = true;
};

}  // namespace xmlrox
