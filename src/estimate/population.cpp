#include <algorithm>

#include "estimate/estimate.hpp"
#include "estimate/path_estimator.hpp"
#include "graph/costs.hpp"

namespace xmlrox {

Population Population::documents_of(const Collection& collection) {
  Population all;
  for (std::shared_ptr<SegmentSample>& sample : sample_segments(collection)) {
    all.parts.push_back({std::move(sample), whole_paths({kDocumentPath})});
  }
  return all;
}

double Population::size() const {
  double nodes = 0;
  for (const Part& part : parts) {
    nodes += nodes_in(*part.sample, part.shares);
  }
  return nodes;
}

double Population::documents() const {
  double count = 0;
  for (const auto& [sample, shares] : parts) {
    count += nodes_in(*sample, related_shares(sample->summary(), shares,
                                              Relation::of(Axis::AncestorOrSelf), {kDocumentPath}));
  }
  return count;
}

ValueStatistics Population::values() const {
  ValueStatistics sum;
  for (const Part& part : parts) {
    add_values_of(*part.sample, part.shares, sum);
  }
  return sum;
}

double Population::distinct_values() const {
  const ValueStatistics known = values();
  if (known.values == 0) {
    return size();
  }
  const auto distinct = static_cast<double>(known.distinct);
  const double share = size() / static_cast<double>(known.values);
  // Unique values go on being so beyond the paths and segments that were read.
  return known.distinct == known.values
             ? size()
             : distinct * chance_of_any(share, static_cast<double>(known.values) / distinct);
}

// A node is taken to have at most one partner above it.
std::optional<double> Population::share_of_pairs(const Relation& relation,
                                                 const Population& lowers) const {
  double pairs = 0;
  for (const auto& [sample, uppers] : parts) {
    for (const Part& part : lowers.parts) {
      if (&part.sample->segment() == &sample->segment()) {
        Shares below = related_shares(sample->summary(), uppers, relation, paths_in(part.shares));
        intersect_shares(sample->summary(), part.shares, below);
        pairs += nodes_in(*sample, below);
      }
    }
  }
  const double all = size() * lowers.size();
  return all > 0 ? std::optional(pairs / all) : std::nullopt;
}

Estimate estimate_all_nodes(const Collection& collection) {
  Estimate all;
  for (std::size_t i = 0; i < collection.segment_count(); ++i) {
    all.rows += static_cast<double>(collection.facts(i).nodes);
  }
  all.nanoseconds = all.rows * cost::kValue;
  return all;
}

}  // namespace xmlrox
