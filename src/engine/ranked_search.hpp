// The nodes among some rows that satisfy a full-text query, best first by Okapi BM25.
#pragma once

#include <memory>
#include <optional>

#include "base/work_array.hpp"
#include "engine/query.hpp"
#include "fulltext/text_query.hpp"

namespace xmlrox {

class RankedSearch {
 public:
  struct Hit {
    double rank;
    std::uint64_t row;  // which decides among equals
    StoredNode node;
  };

  // Each row counts as a document of the formula. It must be a stored node.
  RankedSearch(Rows& rows, std::shared_ptr<const TextQuery> query, bool weighs_costs);

  bool had_rows() const { return had_rows_; }

  // It sorts only as far as it is read.
  std::optional<Hit> next();

 private:
  WorkArray<Hit> heap_;
  bool had_rows_ = false;
};

}  // namespace xmlrox
