#pragma once

#include <span>

#include "join/node_set.hpp"
#include "join/relation.hpp"
#include "join/skipper.hpp"

namespace xmlrox {

// For each source, the positions of its targets. Sources share stretches of `members`, so most
// joins take linear space however many pairs they have.
struct Pairs {
  Pairs() = default;
  explicit Pairs(std::size_t sources) : begins(sources, 0), ends(sources, 0) {}

  // Groups `targets[i]` by `sources[i]`, keeping their order.
  static Pairs grouped(std::size_t source_count, std::span<const std::uint32_t> sources,
                       std::span<const std::uint32_t> targets);

  std::size_t size() const { return begins.size(); }
  std::span<const std::uint32_t> operator[](std::size_t source) const {
    return {members.data() + begins[source], members.data() + ends[source]};
  }

  // Adds the sources of `other`, whose targets are numbered from `first_target`.
  void append(const Pairs& other, std::uint32_t first_target);

  WorkArray<std::uint32_t> members;
  WorkArray<std::uint32_t> begins;
  WorkArray<std::uint32_t> ends;
};

// 0, 1, 2, ...
Selection all_positions(std::size_t size);

// A source's targets are in document order, but for Preceding, where they are in post order.
Pairs pair_join(const NodeSet& sources, const Relation& relation, const NodeSet& targets,
                JoinContext& context);

}  // namespace xmlrox
