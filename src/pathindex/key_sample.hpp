// The keys of some of a table's documents, from which a search's results are estimated. Running
// the whole search on them takes in how its conditions are correlated.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "pathindex/search.hpp"

namespace xmlrox::pathindex {

class KeySample {
 public:
  struct Outcome {
    std::size_t admitted = 0;  // rows
    std::size_t work = 0;      // postings that an index scan would read
  };

  // A null value has a row, and no keys. Call `finish` after the last.
  void add_row(std::span<const Key> keys);
  void finish();

  std::size_t rows() const { return rows_; }
  std::size_t keys() const { return postings_.size(); }

  // The search must rule some documents out.
  Outcome run(const Search& search) const;

 private:
  struct Posting {
    Key key;
    std::uint32_t row;
  };

  std::vector<Posting> postings_;
  std::size_t rows_ = 0;
};

}  // namespace xmlrox::pathindex
