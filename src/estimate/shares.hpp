// Semi-joins in expectation: a node set becomes the share of each path's nodes that it holds.
// As in DB2, the children of a path are taken to be spread evenly over the parents that have any.
#pragma once

#include <array>
#include <limits>
#include <vector>

#include "join/path_set.hpp"

namespace xmlrox {

// A path on which each of some nodes is known to have a descendant, or to lie itself.
struct Witness {
  PathId path = kNoId;

  // The part of that path's values, in order, that the descendant's lies in.
  float from = 0;
  float to = 1;
};

struct PathShare {
  PathId path;
  double share = 1;
  double documents = std::numeric_limits<double>::infinity();  // at most these hold its nodes
  std::array<Witness, 3> witnesses{};
};

// Ascending by path.
using Shares = std::vector<PathShare>;

Shares whole_paths(const PathSet& paths);
PathSet paths_in(const Shares& shares);

// The targets that lie in `relation` to one or more of the sources.
Shares related_shares(const Summary& summary, const Shares& sources, const Relation& relation,
                      const PathSet& targets);

// Keeps the nodes that are in `others` too. What both say of a common ancestor of their witnesses
// is counted once: DB2's lowest-common-ancestor correction.
void intersect_shares(const Summary& summary, const Shares& others, Shares& shares);

Shares unite_shares(const Shares& left, const Shares& right);

// The nodes of `paths` that are not in `shares`.
Shares complement_shares(const Shares& shares, const PathSet& paths);

void scale_shares(double factor, Shares& shares);

// The chance that one or more of `tries` succeed.
double chance_of_any(double chance, double tries);

}  // namespace xmlrox
