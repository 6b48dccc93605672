#include "exec/stored_nodes.hpp"

#include <algorithm>

#include "base/radix_sort.hpp"
#include "exec/reshaping.hpp"
#include "join/extent.hpp"
#include "storage/node_reader.hpp"

namespace xmlrox {
namespace {

constexpr PathId kUnknownPath = 0;

// Fills in the ends and paths that the items did not know. Where the items have told their paths,
// the lists give those for less than the node blocks do.
void complete(NodeSet& nodes) {
  const Segment& segment = *nodes.segment;
  Selection order = select_where(nodes.size(), [&](std::size_t index) {
    return nodes.lasts[index] == kNoPre || nodes.paths[index] == kUnknownPath;
  });
  radix_sort(std::span(order), [&](std::uint32_t index) { return nodes.pres[index]; });
  PreRanges points;
  std::set<PathId> paths;
  for (const std::uint32_t index : order) {
    check_interrupts();
    if (points.empty() || points.back().first != nodes.pres[index]) {
      points.push_back({nodes.pres[index], nodes.pres[index]});
      paths.insert(nodes.paths[index]);
    }
  }
  constexpr std::size_t kLeastNodesForLists = 16;
  NodeSet listed;
  if (points.size() >= kLeastNodesForLists && !paths.contains(kUnknownPath)) {
    JoinContext unrecorded;
    const PreRange hull = {points[0].first, points.back().last};
    listed =
        Extent(segment, PathSet(paths.begin(), paths.end()), {&hull, 1}).scan(points, unrecorded);
  }
  std::size_t place = 0;
  for (const std::uint32_t index : order) {
    check_interrupts();
    const Pre pre = nodes.pres[index];
    place += place < listed.size() && listed.pres[place] < pre ? 1 : 0;
    if (place < listed.size() && listed.pres[place] == pre) {
      nodes.lasts[index] = listed.lasts[place];
      nodes.paths[index] = listed.paths[place];
    } else {
      const NodeBlock& block = segment.nodes().block(pre);
      nodes.lasts[index] = block.last(pre);
      nodes.paths[index] = block.path(pre);
    }
  }
}

}  // namespace

bool has_only_stored_nodes(const Column& column, std::size_t rows) {
  const Tree* known = nullptr;
  const auto is_stored = [&](const Item& item) {
    return item.is_node() &&
           (&item.tree() == known || (known = item.tree().as_segment()) != nullptr);
  };
  for (std::size_t row = 0; !column.is_stored() && row < (column.is_constant() ? 1 : rows); ++row) {
    if (!(row > 0 && column.is_same(row, column, row - 1)) &&
        !std::all_of(column.value(row).begin(), Sequence::end(), is_stored)) {
      return false;
    }
  }
  return true;
}

std::vector<SegmentItems> items_by_segment(const Column& column, std::size_t rows) {
  std::vector<SegmentItems> segments;
  std::unordered_map<const Tree*, std::size_t> places;
  std::size_t place = 0;
  std::uint32_t index = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Item& item : column.value(row)) {
      if (segments.empty() || segments[place].nodes.segment != &item.tree()) {
        place = places.try_emplace(&item.tree(), segments.size()).first->second;
        if (place == segments.size()) {
          segments.push_back({NodeSet(*item.tree().as_segment()), {}});
        }
      }
      segments[place].nodes.pres.push_back(item.pre());
      segments[place].nodes.paths.push_back(item.path_hint());
      segments[place].nodes.lasts.push_back(item.known_last());
      segments[place].indexes.push_back(index++);
    }
  }
  for (SegmentItems& own : segments) {
    complete(own.nodes);
  }
  return segments;
}

NodeTable node_sets_of(const Column& column) {
  NodeTable sets;
  if (column.is_stored()) {
    sets.push_back(DistinctNodes(column.nodes(), covered_places(column, 1)).nodes);
    return sets;
  }
  for (const SegmentItems& own : items_by_segment(column, 1)) {
    sets.push_back(DistinctNodes(own.nodes, all_positions(own.nodes.size())).nodes);
  }
  return sets;
}

Column in_one_row(NodeTable sets) {
  std::erase_if(sets, [](const NodeSet& nodes) { return nodes.empty(); });
  if (sets.size() == 1) {
    return Column::in_one_row(std::move(sets[0]));
  }
  Sequence all;
  for (NodeSet& nodes : sets) {
    all.append(Column::in_one_row(std::move(nodes)).at(0));
  }
  return in_document_order(Column(std::move(all)), 1);
}

}  // namespace xmlrox
