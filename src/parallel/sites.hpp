// The expressions of a query that can be evaluated in slices.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/plans.hpp"

namespace xmlrox {

// It is evaluated once, with the query's own focus: a path from the documents, a union of such, or
// a FLWOR whose tuples are independent.
struct Site {
  // What the rest of the query needs of it.
  enum class Use : std::uint8_t { Rows, Items, Atoms, Count };

  bool is_loop() const { return paths.empty(); }
  const ForExpr& loop() const { return expr->child(for_clause).as<ForExpr>(); }

  const Expr* expr = nullptr;
  Use use = Use::Items;
  std::vector<const Expr*> lets;  // the clauses before it or its for clause, outermost first
  std::vector<const PlannedPath*> paths;
  std::size_t for_clause = 0;
};

// Outer ones first.
std::vector<Site> find_sites(const Plans& plans);

// False when the query could tell that several processes ran it.
bool may_be_divided(const Module& module);

}  // namespace xmlrox
