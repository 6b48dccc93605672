// Value joins on what is already in memory.
#pragma once

#include <span>

#include "join/pair_join.hpp"
#include "join/value_reader.hpp"
#include "xdm/compare.hpp"

namespace xmlrox {

// The build side of a hash semi-join.
class KeySet {
 public:
  explicit KeySet(std::span<const std::uint32_t> keys);

  Selection select(const Keys& keys) const;

 private:
  std::size_t slot_of(std::uint32_t key) const;

  WorkArray<std::uint32_t> slots_;
};

void sort_distinct(Keys& keys);

// For each source, the targets for which `source op target` holds, by codepoints: a hash join for
// Equal, whose targets stay in order, and a sort for the order comparisons. Not for NotEqual.
Pairs pair_values(const ValueColumn& sources, CompareOp op, const ValueColumn& targets);

}  // namespace xmlrox
