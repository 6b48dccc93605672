#include "parallel/schedule.hpp"

#include <algorithm>
#include <numeric>

namespace xmlrox {
namespace {

// To claim a task, match its graph against the summary and order it.
constexpr double kTaskTime = 60'000;

// Estimates are rough, and a worker starts with cold caches, so a small gain is no reason for one.
constexpr double kMostTimeShare = 0.7;

// Slices are equal in size and not in work, so the last to finish may be this many times the mean.
constexpr double kSliceSkew = 2;

// Data partitioning wins a near tie, since it has more to hand out.
constexpr double kBranchHandicap = 1.05;

// A forced strategy is carried out even where the model would not cut at all.
constexpr std::uint32_t kLeastForcedSlicesPerProcess = 2;

}  // namespace

double parallel_time(const Workload& work, const Capacity& capacity, std::uint32_t workers,
                     std::uint32_t slices) {
  const double processes = workers + (capacity.leader_works ? 1 : 0);
  const double pieces = std::clamp<double>(work.units, 1, slices);
  const auto branches = static_cast<double>(work.branches.size());
  const double divided = std::max(0.0, work.serial - work.undivided - work.per_slice) + work.added;
  const double all =
      divided + pieces * (std::max(branches, 1.0) * work.per_slice + (branches + 1) * kTaskTime);

  // A slice waits for its longest branch, and then does the rest.
  double chain = divided - std::accumulate(work.branches.begin(), work.branches.end(), 0.0);
  chain += work.branches.empty() ? 0 : *std::ranges::max_element(work.branches);
  const double longest = chain / pieces + work.per_slice;
  const double idle = pieces > 1 ? chain / pieces * kSliceSkew / 2 * (1 - 1 / processes) : 0;

  return capacity.start_time + workers * capacity.worker_time + work.undivided +
         std::max(all / processes + idle, longest) +
         work.rows * (capacity.row_time + work.row_copy_time);
}

void schedule(const Workload& work, const Capacity& capacity, Division& division) {
  const bool is_forced = capacity.wanted != Strategy::Auto;
  division.serial_time = work.serial;
  division.parallel_time = std::numeric_limits<double>::infinity();
  if (division.strategy != Strategy::Query && work.units < 2) {
    return;
  }
  for (std::uint32_t workers = is_forced ? capacity.workers : 1; workers <= capacity.workers;
       ++workers) {
    const std::uint32_t processes = workers + (capacity.leader_works ? 1 : 0);
    const std::uint32_t most = division.strategy == Strategy::Query ? 1 : kMostSlices;
    const std::uint32_t least = processes * (is_forced ? kLeastForcedSlicesPerProcess : 1);
    for (std::uint32_t slices = std::min(least, most); slices <= most; slices += processes) {
      const double time = parallel_time(work, capacity, workers, slices);
      if (time < division.parallel_time) {
        division.parallel_time = time;
        division.workers = workers;
        division.slices = slices;
      }
    }
  }
}

bool may_pay(double serial_time, const Capacity& capacity) {
  if (capacity.wanted == Strategy::None || capacity.workers == 0) {
    return false;
  }
  return capacity.wanted != Strategy::Auto ||
         capacity.start_time + capacity.worker_time + kTaskTime <
             serial_time * (kMostTimeShare - 1.0 / (capacity.workers + 1));
}

std::optional<Division> pick_division(const std::vector<Division>& candidates,
                                      const Capacity& capacity) {
  const auto weight = [](const Division& division) {
    return division.parallel_time * (division.strategy == Strategy::Data ? 1 : kBranchHandicap);
  };
  std::optional<Division> best;
  for (const Division& candidate : candidates) {
    const bool is_allowed = capacity.wanted == Strategy::Auto
                                ? candidate.parallel_time < candidate.serial_time * kMostTimeShare
                                : candidate.strategy == capacity.wanted;
    if (is_allowed && candidate.workers > 0 && (!best || weight(candidate) < weight(*best))) {
      best = candidate;
    }
  }
  return best;
}

}  // namespace xmlrox
