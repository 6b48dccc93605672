#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "join/node_set.hpp"
#include "syntax/ast.hpp"

namespace xmlrox {

// Distinct rows of an index.
class MatchedRows {
 public:
  MatchedRows() = default;
  MatchedRows(std::span<const std::uint32_t> rows, bool is_sorted)
      : rows_(rows), is_sorted_(is_sorted) {}

  std::size_t size() const { return rows_.size(); }
  std::span<const std::uint32_t> in_order();
  bool has_any_in(std::uint32_t begin, std::uint32_t end);
  // Of rows that are not sorted.
  void set_bounds(std::uint32_t least, std::uint32_t greatest) { bounds_ = {least, greatest}; }
  void intersect(MatchedRows& other);

  static MatchedRows unite(std::span<const MatchedRows> parts);

 private:
  std::span<const std::uint32_t> rows_;  // in the index, or else `own_`
  Selection own_;
  bool is_sorted_ = true;
  std::optional<std::pair<std::uint32_t, std::uint32_t>> bounds_;
};

// Finds the rows for which `key op probe` holds: by hash for equality, and else by binary search.
// The types of both sides decide how they compare, so a table is built for each type that is met.
class ComparisonIndex {
 public:
  // `kind` is that of a general, a value or a node comparison. Not for NotEqual.
  ComparisonIndex(ExprKind kind, CompareOp op, const CompareRules& rules);
  ~ComparisonIndex();

  // Rows ascend. False when comparing this key could raise an error.
  bool add(std::uint32_t row, const Sequence& key);

  // Nothing when a comparison could raise an error, or needs a type that has no table.
  // The matches last as long as the index.
  std::optional<MatchedRows> find(const Sequence& probe);

  struct Key {
    Item value;
    std::uint32_t row;
  };
  class Table;

 private:
  std::optional<Sequence> operand(const Sequence& value) const;
  std::optional<MatchedRows> find_one(const Item& probe);
  const Table* table_for(AtomicType probe);
  std::unique_ptr<const Table> build(AtomicType domain) const;

  ExprKind kind_;
  CompareOp op_;
  CompareRules rules_;
  std::vector<Key> keys_;
  std::vector<AtomicType> key_types_;
  std::map<AtomicType, std::unique_ptr<const Table>> tables_;  // by the probe's type; null for none
};

}  // namespace xmlrox
