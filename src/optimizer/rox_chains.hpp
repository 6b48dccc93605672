// Chain sampling: Algorithm 2 of the ROX paper.
#pragma once

#include <span>
#include <vector>

#include "optimizer/rox_moves.hpp"
#include "optimizer/rox_sampler.hpp"

namespace xmlrox {

// What sampling may still spend, in modelled nanoseconds, so that a plan never depends on a clock.
class SamplingBudget {
 public:
  explicit SamplingBudget(double nanoseconds) : left_(nanoseconds) {}

  bool spend(double nanoseconds) {
    const bool is_affordable = nanoseconds <= left_;
    left_ -= is_affordable ? nanoseconds : 0;
    return is_affordable;
  }

 private:
  double left_;
};

// A move with the sample that it led to.
struct SampledMove {
  Move move;
  const Sample* sample;
};

// Samples onwards from moves that share their source, and returns the best chain.
std::vector<Move> sample_chains(const GraphRun& run, std::span<const SampledMove> first_moves,
                                SamplingBudget& budget);

}  // namespace xmlrox
