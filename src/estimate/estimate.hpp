// How many items a query yields and how long it takes, from summaries and statistics alone.
#pragma once

#include <memory>
#include <vector>

#include "estimate/segment_sample.hpp"
#include "estimate/shares.hpp"
#include "eval/environment.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

// The stored nodes that some items are drawn from. Valid while their collections are open.
struct Population {
  struct Part {
    std::shared_ptr<SegmentSample> sample;
    Shares shares;
  };

  static Population documents_of(const Collection& collection);

  double size() const;
  double documents() const;  // that hold its nodes

  // Of the paths that it lies on; `values` is zero when nothing is known.
  ValueStatistics values() const;
  double distinct_values() const;

  // Of all pairs of a node and one of `lowers`, the share where that lies in `relation` to it.
  std::optional<double> share_of_pairs(const Relation& relation, const Population& lowers) const;

  std::vector<Part> parts;  // none when nothing is known
};

struct Estimate {
  double rows = 0;
  double nanoseconds = 0;  // for one process, without reading the rows' values
  Population population;
};

// XPath runs once for each document, XQuery once. `source` may be null for XQuery. A variable that
// the environment lacks has an unknown value, and so has a collection that its catalog lacks.
Estimate estimate_query(const Module& module, const Environment& environment,
                        const Collection* source);

// One row for each node, as in the `nodes` view.
Estimate estimate_all_nodes(const Collection& collection);

// Of all the runs, one with each of `contexts` as its context item.
Estimate estimate_query_for_each(const Module& module, const Environment& environment,
                                 const Estimate& contexts);

}  // namespace xmlrox
