// What the operators take for each row, in nanoseconds, as measured on XMark.
#pragma once

#include <algorithm>

namespace xmlrox::cost {

inline constexpr double kScan = 1.5;       // of a list
inline constexpr double kMerge = 4;        // on each side of a structural join
inline constexpr double kValue = 14;       // to read a value and test or hash it
inline constexpr double kIndexHit = 14;    // to sort it by pre and find its node
inline constexpr double kKeyMerge = 3;     // on each side of a merge with the value index
inline constexpr double kKeyProbe = 40;    // to find a key in an index block
inline constexpr double kKeyHash = 5;      // on each side of a hash join
inline constexpr double kBlock = 800;      // to fetch one
inline constexpr double kProbe = 12;       // to skip to a node's partners in a list
inline constexpr double kFilter = 30;      // a guess, for a predicate that is no join
inline constexpr double kOperator = 1500;  // to start one

// To fetch the blocks that hold `rows` entries from all over a list.
inline double blocks_for(double rows, double list_size) {
  constexpr double kRowsInBlock = 1400;
  return std::min(rows, 1 + list_size / kRowsInBlock) * kBlock;
}

}  // namespace xmlrox::cost
