// Finds the ancestors or the descendants of a node among any set of nodes, from their addresses
// alone. The addresses may be forged, so they need not nest as those of a tree do.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "base/work_array.hpp"
#include "storage/segment.hpp"

namespace xmlrox {

// The entries are sorted by pre within each document, so those that begin before or after a node
// are a range. A segment tree of their posts skips the ones in it that end on the wrong side.
class StructuralIndex {
 public:
  enum class Relatives : std::uint8_t { Ancestors, Parents, Children, Descendants };

  explicit StructuralIndex(Relatives wanted)
      : looks_up_(wanted == Relatives::Ancestors || wanted == Relatives::Parents),
        is_one_level_(wanted == Relatives::Parents || wanted == Relatives::Children) {}

  // Not after the first `seek`.
  void add(std::uint32_t collection, const NodeAddress& node, std::uint64_t row);

  // After it, `next` gives the rows of the node's relatives, by pre and then by row.
  void seek(std::uint32_t collection, const NodeAddress& node);
  std::optional<std::uint64_t> next();

 private:
  struct Entry {
    DocumentId document;
    std::uint64_t row;
    std::uint32_t collection;
    std::uint32_t level;  // zero unless it matters
    std::uint32_t pre;
    std::uint32_t key;  // its post, turned so that a relative's is less than the sought node's
  };

  Entry entry_of(std::uint32_t collection, const NodeAddress& node) const;
  void build();
  std::uint32_t least_key(std::size_t vertex) const;

  bool looks_up_;
  bool is_one_level_;
  WorkArray<Entry> entries_;

  // Vertex i has the children 2i and 2i + 1. The leaves, from `leaves_` on, are the entries.
  WorkArray<std::uint32_t> least_keys_;
  std::size_t leaves_ = 0;  // a power of two, once it is built

  // The range that is left of the current search.
  std::size_t position_ = 0;
  std::size_t end_ = 0;
  std::uint32_t sought_key_ = 0;
};

}  // namespace xmlrox
