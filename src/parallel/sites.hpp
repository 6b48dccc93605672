// The expressions of a query that can be evaluated in slices.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "plan/query_plan.hpp"

namespace xmlrox {

// It is evaluated once, with the query's own focus: a path from the documents, a union of such, or
// a FLWOR whose tuples are independent.
struct Site {
  // What the rest of the query needs of it. Markup is the content of the query's one new element.
  enum class Use : std::uint8_t { Rows, Items, Atoms, Count, Markup };

  bool is_loop() const { return loop != nullptr; }

  const Plan* plan = nullptr;
  Use use = Use::Items;
  Plans lets;                  // the clauses before it or its for clause, outermost first
  const Plan* loop = nullptr;  // the first for clause of a FLWOR
  // Its own, or those of its loop's input if that can be sliced as they can.
  std::vector<const GraphPlan*> paths;
  bool is_graph_join = false;  // when it runs serially
};

// Outer ones first.
std::vector<Site> find_sites(const QueryPlan& query);

// False when the query could tell that several processes ran it, or may have to start over.
bool may_be_divided(const QueryPlan& query);

}  // namespace xmlrox
