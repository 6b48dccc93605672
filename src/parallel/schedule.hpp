// How long divided work takes: the paper's Equations 9 to 13, with tasks handed out one by one.
// All times are in nanoseconds.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "parallel/division.hpp"

namespace xmlrox {

// What the host allows, and what its processes cost.
struct Capacity {
  Strategy wanted = Strategy::Auto;
  std::uint32_t workers = 0;  // at most
  bool leader_works = true;
  double start_time = 0;   // to set up and end a team
  double worker_time = 0;  // for each worker: the paper's C_par
  double row_time = 0;     // to pass one row to the leader: its tempResultOverhead
};

// A query's serial time, by what becomes of it under one partitioning.
struct Workload {
  double serial = 0;
  double undivided = 0;  // done by one process, or by each, while no other gets ahead
  double per_slice = 0;  // done again for each slice, as a prefix's predicates are
  double added = 0;      // divided work that the serial run does not have

  std::vector<double> branches;  // the part of each, under query partitioning
  double units = 1;              // it cannot be cut into more slices than this
  double rows = 0;               // that pass to the leader
  double row_copy_time = 0;      // for the bytes of each
};

double parallel_time(const Workload& work, const Capacity& capacity, std::uint32_t workers,
                     std::uint32_t slices);

// Gives `division` the workers and the slices that are quickest for its strategy: no worker, if
// there is nothing to cut.
void schedule(const Workload& work, const Capacity& capacity, Division& division);

// False when no division of this much work could pay.
bool may_pay(double serial_time, const Capacity& capacity);

// The quickest of the wanted strategy; under Auto, only if it clearly beats the serial run.
std::optional<Division> pick_division(const std::vector<Division>& candidates,
                                      const Capacity& capacity);

}  // namespace xmlrox
