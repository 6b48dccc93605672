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

// The paper's Skip: the cost of a probe over that of scanning one entry, as `make bench-joins`
// measures it. Between blocks it is below one block, since the summary has their boundaries and any
// fetch is one B-tree descent.
inline constexpr std::size_t kSkipInArray = 40;
inline constexpr std::size_t kSkipInBlock = 34;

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
    const std::size_t next = from + 1;
    std::size_t found = 0;
    if (short_gaps_ < short_gaps_to_trust_) {
      found = mode_ == JoinMode::Hybrid || mode_ == JoinMode::LookAhead
                  ? look_ahead(next, end, is_before)
                  : probe(next, end, is_before, 1);
    } else {
      found =
          scan(next, mode_ == JoinMode::Scan ? end : std::min(end, next + threshold_), is_before);
      if (found == next + threshold_ && found < end && mode_ != JoinMode::Scan) [[unlikely]] {
        found = probe(found, end, is_before, threshold_);
      }
    }
    short_gaps_ = (short_gaps_ + 1) * static_cast<std::size_t>(found - next < threshold_);
    return found;
  }

 private:
  // After this many short gaps in a row, a mode scans without asking. The hybrid waits for more
  // than the paper's one, since each change of mind costs a mispredicted branch.
  static std::size_t short_gaps_to_trust(JoinMode mode) {
    switch (mode) {
      case JoinMode::Scan:
        return 0;
      case JoinMode::History:
        return 1;
      case JoinMode::Hybrid:
        return 32;
      default:
        return SIZE_MAX;
    }
  }

  template <typename IsBefore>
  [[gnu::always_inline]] std::size_t look_ahead(std::size_t next, std::size_t end,
                                                IsBefore is_before) {
    if (next + threshold_ > end || !is_before(next + threshold_ - 1)) {
      return scan(next, end, is_before);
    }
    context_.skipped += threshold_;
    return probe(next + threshold_, end, is_before, threshold_);
  }

  template <typename IsBefore>
  [[gnu::always_inline]] static std::size_t scan(std::size_t next, std::size_t end,
                                                 IsBefore is_before) {
    while (next < end && is_before(next)) {
      ++next;
    }
    return next;
  }

  template <typename IsBefore>
  std::size_t probe(std::size_t next, std::size_t end, IsBefore is_before, std::size_t stride) {
    const std::size_t found = gallop(next, end, is_before, stride);
    ++context_.probes;
    context_.skipped += found - next;
    return found;
  }

  JoinContext& context_;
  JoinMode mode_;
  std::size_t threshold_;
  std::size_t short_gaps_to_trust_ = short_gaps_to_trust(mode_);
  std::size_t short_gaps_ = 0;  // in a row, up to now
};

}  // namespace xmlrox
