#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "shred/index_writer.hpp"

namespace xmlrox {

// Gives the order indexes their rows. A list's prefix is chosen from its first few values.
class OrderIndexer {
 public:
  // A list with fewer than `least_values` gets none.
  OrderIndexer(IndexWriter& index, Summary& summary, std::size_t least_values)
      : index_(index), summary_(summary), least_values_(least_values) {}

  // For each leaf that is not a number.
  void add(ListId list, Pre pre, std::string_view value);

  // Drops the indexes that would not pay.
  void finish();

 private:
  struct Values {
    std::size_t count = 0;
    std::vector<std::pair<Pre, std::string>> first;  // until the prefix is chosen
    bool are_dates = true;
  };

  void choose_prefix(ListId list);

  IndexWriter& index_;
  Summary& summary_;
  std::size_t least_values_;
  std::vector<Values> lists_;
};

}  // namespace xmlrox
