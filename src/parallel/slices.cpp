#include "parallel/slices.hpp"

#include <algorithm>

#include "storage/node_reader.hpp"

namespace xmlrox {

Slices::Grain Slices::by_documents(const Summary& /*summary*/) {
  return {{kDocumentPath}, {kDocumentPath}};
}

// A segment gets its share of the slices by size, and starts one unless its share is none.
Slices::Slices(const Collection& collection, std::size_t count,
               Callback<Grain(const Summary&)> grain_of)
    : collection_(collection) {
  std::uint64_t all_nodes = 0;
  for (std::size_t i = 0; i < collection.segment_count(); ++i) {
    all_nodes += collection.facts(i).nodes;
  }
  std::uint64_t nodes = 0;
  std::size_t given = 0;
  for (std::size_t i = 0; i < collection.segment_count() && all_nodes > 0; ++i) {
    nodes += collection.facts(i).nodes;
    const std::size_t share = (nodes * count + all_nodes - 1) / all_nodes - given;
    if (share > 0 && given > 0) {
      cuts_.push_back({collection.facts(i).first_document, 0});
    }
    if (share > 1) {
      cut_inside(collection.segment(i), share, grain_of(collection.segment(i).summary()));
    }
    given += share;
  }
  std::ranges::sort(cuts_);
  cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
}

void Slices::cut_inside(const Segment& segment, std::size_t count, const Grain& grain) {
  const Summary& summary = segment.summary();
  PreRange hull = {kNoPre, 0};
  for (const PathId path : grain.spread) {
    hull = {std::min(hull.first, summary.paths[path].first),
            std::max(hull.last, summary.paths[path].last)};
  }
  const std::vector<std::uint8_t> is_whole = path_marks(summary, grain.whole);
  for (std::size_t i = 1; i < count && hull.first < hull.last; ++i) {
    auto cut =
        static_cast<Pre>(hull.first + (hull.last - hull.first + std::uint64_t{1}) * i / count);
    for (Pre pre = cut; pre != kNoPre && !grain.whole.empty();) {
      check_interrupts();
      const NodeBlock& block = segment.nodes().block(pre);
      cut = is_whole[block.path(pre)] != 0 ? pre : cut;
      pre = block.parent(pre);
    }
    if (cut > hull.first) {
      const DocumentDirectory::Entry document = segment.documents().holding(cut);
      cuts_.push_back({document.id, cut - document.nodes.first});
    }
  }
}

Pre Slices::locate(const Segment& segment, Cut cut) {
  const std::optional<DocumentDirectory::Entry> found =
      segment.documents().first_from(cut.document);
  return found ? found->nodes.first + (found->id == cut.document ? cut.offset : 0)
               : segment.summary().node_count();
}

std::vector<Slices::Piece> Slices::pieces(std::size_t slice) const {
  const Cut from = slice > 0 ? cuts_[slice - 1] : Cut{std::numeric_limits<DocumentId>::min(), 0};
  const Cut to =
      slice < cuts_.size() ? cuts_[slice] : Cut{std::numeric_limits<DocumentId>::max(), kNoPre};
  std::vector<Piece> pieces;
  for (std::size_t i = 0; i < collection_.segment_count(); ++i) {
    const SegmentFacts& facts = collection_.facts(i);
    if (facts.last_document < from.document || Cut{facts.first_document, 0} >= to) {
      continue;
    }
    const Segment& segment = collection_.segment(i);
    const Pre begin = locate(segment, from);
    const Pre end = slice < cuts_.size() ? locate(segment, to) : segment.summary().node_count();
    if (begin < end) {
      pieces.push_back({i, {begin, end - 1}});
    }
  }
  return pieces;
}

}  // namespace xmlrox
