#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "storage/order_key.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

// Both ends included.
struct KeyRange {
  std::uint32_t first;
  std::uint32_t last;
};

// What to read of a value index for a test.
struct IndexSearch {
  ListStream stream;
  std::vector<KeyRange> ranges = {};  // ascending
  bool needs_recheck = false;
  bool needs_only_numbers = false;  // or it misses values that are numbers to XQuery, or errors
  bool needs_only_dates = false;    // or it misses dates in other spellings

  // In an order index the range follows from these, and from the prefix of each list.
  std::optional<std::string> least_text = {};
  std::optional<std::string> greatest_text = {};

  void set_order_prefix(std::string_view prefix) {
    const KeyRange range = {least_text ? order_key(*least_text, prefix) : 0,
                            greatest_text ? order_key(*greatest_text, prefix) : UINT32_MAX};
    ranges.assign(range.first <= range.last ? 1 : 0, range);
  }
};

}  // namespace xmlrox
