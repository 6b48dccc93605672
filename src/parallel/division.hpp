// How a query is divided among processes. It is plain data that names places in the query and none
// in the collection, so it travels in a plan and stays right when the collection changes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace xmlrox {

enum class Strategy : std::uint8_t {
  None,
  Data,    // the nodes at a point are cut into slices
  Query,   // the branches at a point run apart
  Hybrid,  // each branch on each slice
  Auto,
};

inline constexpr std::size_t kMostSlices = 128;
inline constexpr std::size_t kMostBranches = 8;

struct Division {
  enum class Kind : std::uint8_t {
    Documents,  // an XPath that runs on each document by itself
    Site,       // an expression within the query; see sites.hpp
    Join,
  };

  Strategy strategy = Strategy::None;
  Kind kind = Kind::Documents;
  std::uint32_t place = 0;  // which site, or which member of the join

  // The partitioning point of each path: a step from one, or zero for the documents.
  std::array<std::uint32_t, kMostBranches> steps{};

  std::uint32_t slices = 1;  // to aim at
  std::uint32_t workers = 0;

  // Estimates, in nanoseconds.
  double serial_time = 0;
  double parallel_time = 0;
};

}  // namespace xmlrox
