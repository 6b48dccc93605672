#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/loop.hpp"
#include "base/work_array.hpp"
#include "storage/segment.hpp"

namespace xmlrox {

// Ascending positions in a NodeSet.
using Selection = WorkArray<std::uint32_t>;

// Ascending and disjoint.
using PreRanges = WorkArray<PreRange>;

// Distinct nodes of one segment in document order, column by column.
struct NodeSet {
  NodeSet() = default;
  explicit NodeSet(const Segment& owner) : segment(&owner) {}

  // From ascending, distinct pres.
  static NodeSet of(const Segment& segment, std::span<const Pre> pres);

  std::size_t size() const { return pres.size(); }
  bool empty() const { return pres.empty(); }
  void resize(std::size_t size);
  void push_back(Pre pre, Pre last, PathId path) {
    pres.push_back(pre);
    lasts.push_back(last);
    paths.push_back(path);
  }

  NodeAddress address(std::size_t position) const {
    return segment->address(pres[position], lasts[position], paths[position]);
  }

  void append(const NodeSet& later);
  NodeSet copy() const;
  NodeSet select(std::span<const std::uint32_t> positions) const;

  // Overwrites the rows from `begin` on. `from` may be this set, if no position is before `begin`.
  void copy_rows(std::size_t begin, const NodeSet& from, std::span<const std::uint32_t> positions);

  // True when no node contains another, so that `lasts` ascends too.
  bool is_flat() const;

  const Segment* segment = nullptr;
  WorkArray<Pre> pres;
  WorkArray<Pre> lasts;
  WorkArray<PathId> paths;
  mutable bool is_known_flat = false;
};

// One set for each segment of a scope.
using NodeTable = std::vector<NodeSet>;

std::size_t total_size(const NodeTable& table);

template <typename Values, typename T = typename Values::value_type>
WorkArray<T> gather(const Values& column, std::span<const std::uint32_t> positions) {
  WorkArray<T> picked(positions.size());
  const T* from = column.data();
  T* to = picked.data();
  for (const std::uint32_t position : positions) {
    *to++ = from[position];
  }
  return picked;
}

// The positions below `size` for which `keeps` is true.
template <typename Keeps>
Selection select_where(std::size_t size, Keeps keeps) {
  Selection kept(size + 1);
  std::uint32_t* next = kept.data();
  for_each_index(size, [&](std::size_t i) {
    *next = static_cast<std::uint32_t>(i);
    next += keeps(i) ? 1 : 0;
  });
  kept.resize(static_cast<std::size_t>(next - kept.data()));
  return kept;
}

Selection select_marked(std::span<const bool> marks);

// The positions below `size` that `selection` leaves out: what turns a semi-join into an anti-join.
Selection complement(const Selection& selection, std::size_t size);

// For each of the ascending `pres`, how many nodes start at or before it.
Selection ranks_of(std::span<const Pre> pres, const NodeSet& nodes);

// The positions in `nodes` of those whose pre is among the ascending `pres`.
Selection positions_of(std::span<const Pre> pres, const NodeSet& nodes);

// `count` evenly spaced positions below `size`, or all of them. `seed` picks the first.
Selection spread_positions(std::size_t size, std::size_t count, std::uint32_t seed);

NodeSet unite(const NodeSet& left, const NodeSet& right);
NodeSet unite_all(std::vector<NodeSet> sets);

PreRanges intersect_ranges(std::span<const PreRange> left, std::span<const PreRange> right);

}  // namespace xmlrox
