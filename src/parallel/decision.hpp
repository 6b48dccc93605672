// Whether and how to divide a query: every candidate point is costed, and the quickest is taken.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/join_query.hpp"
#include "parallel/schedule.hpp"

namespace xmlrox {

// What is expected of a serial run. Times are in nanoseconds.
struct Demand {
  double engine_time = 0;
  double rows = 0;
  double row_time = 0;     // the host's work on each row
  double node_time = 0;    // and on each node of a row's subtree, to read its value or serialize it
  double passed_rows = 0;  // those that must reach the leader
  bool counts = false;     // only the number of rows is wanted
  bool only_serializes = false;  // as in RunOptions
};

// All the ways to divide a query, each with its best schedule.
std::vector<Division> candidate_divisions(const Query& query, const Collection& collection,
                                          const Environment& environment, const Demand& demand,
                                          const Capacity& capacity);

// `members` has the engine time and the rows of each by itself.
std::vector<Division> candidate_divisions(const JoinQuery& join, std::span<const Demand> members,
                                          const Demand& demand, const Capacity& capacity);

// For EXPLAIN: "documents", "person", "for $p". `query` is the divided member of a join.
std::string describe_point(const Query& query, const Division& division);

}  // namespace xmlrox
