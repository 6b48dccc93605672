#pragma once

#include <compare>
#include <cstddef>
#include <span>
#include <vector>

#include "base/callback.hpp"
#include "join/path_set.hpp"
#include "storage/collection.hpp"

namespace xmlrox {

// A collection cut into stretches of document order. Only the segments that hold a cut are opened.
class Slices {
 public:
  // Where a segment is to be cut.
  struct Grain {
    PathSet spread;  // the cuts are spaced evenly from the first of their nodes to the last
    PathSet whole;   // no cut falls inside one of their nodes
  };

  struct Piece {
    std::size_t segment;
    PreRange window;
  };

  // Between documents only.
  static Grain by_documents(const Summary& summary);

  // Into `count` slices at most.
  Slices(const Collection& collection, std::size_t count, Callback<Grain(const Summary&)> grain_of);

  std::size_t size() const { return cuts_.size() + 1; }

  // Segments can interleave their documents, so the pieces need not follow each other in order.
  std::vector<Piece> pieces(std::size_t slice) const;

 private:
  // Just before a node.
  struct Cut {
    DocumentId document;
    Pre offset;

    auto operator<=>(const Cut&) const = default;
  };

  void cut_inside(const Segment& segment, std::size_t count, const Grain& grain);
  static Pre locate(const Segment& segment, Cut cut);

  const Collection& collection_;
  std::vector<Cut> cuts_;
};

}  // namespace xmlrox
