#include "flwor/stored_parts.hpp"

#include "storage/node_reader.hpp"

namespace xmlrox {
namespace {

// Setting up a graph takes about as long as walking this many nodes.
constexpr std::size_t kLeastNodesForGraph = 2000;

const Segment* segment_of(const Item& item) {
  return item.is_node() ? item.tree().as_segment() : nullptr;
}

PreRange document_around(const Segment& segment, Pre pre) {
  return segment.summary().document_range(segment.summary().document_index(pre));
}

}  // namespace

std::optional<StoredParts> StoredParts::of(const Sequence& items) {
  StoredParts parts;
  Item previous;
  for (const Item& item : items) {
    const Segment* segment = segment_of(item);
    if (segment == nullptr ||
        (!previous.is_absent() && compare_document_order(previous, item) >= 0)) {
      return std::nullopt;
    }
    previous = item;
    if (parts.nodes.empty() || parts.nodes.back().segment != segment) {
      parts.nodes.emplace_back(*segment);
      parts.documents_.emplace_back();
    }
    const Pre pre = item.pre();
    const PreRange document = document_around(*segment, pre);
    if (PreRanges& ranges = parts.documents_.back();
        ranges.empty() || ranges.back().last + 1 < document.first) {
      ranges.push_back(document);
    } else {
      ranges.back().last = document.last;
    }
    if (pre == document.first) {
      parts.nodes.back().push_back(pre, document.last, kDocumentPath);
    } else {
      const NodeBlock& block = segment->nodes().block(pre);
      parts.nodes.back().push_back(pre, block.last(pre), block.path(pre));
    }
  }
  return parts;
}

GraphOwner StoredParts::owner(Evaluator& evaluator, const Focus& focus) const {
  GraphOwner owner{{}, &evaluator, focus};
  for (std::size_t part = 0; part < nodes.size(); ++part) {
    owner.parts.push_back({nodes[part].segment, documents_[part]});
  }
  return owner;
}

bool is_quickly_walked(const Sequence& starts, const Settings& settings) {
  if (!settings.is_thrifty) {
    return starts.empty();
  }
  std::size_t size = 0;
  for (const Item& start : starts) {
    const Segment* segment = segment_of(start);
    if (segment == nullptr) {
      return true;
    }
    // The nodes of one path share the segment, which bounds their average size.
    const Summary& summary = segment->summary();
    const PathId path = path_of(*segment, start);
    if (path == kDocumentPath) {
      size += document_around(*segment, start.pre()).last - start.pre();
    } else if (summary.paths[path].nodes < summary.node_count() / kLeastNodesForGraph &&
               summary.paths[path].nodes < kLeastNodesForGraph) {
      size += segment->node(start.pre()).last - start.pre();
    }
    if (++size >= kLeastNodesForGraph) {
      return false;
    }
  }
  return true;
}

PathId path_of(const Segment& segment, const Item& node) {
  if (node.path_hint() != 0) {
    return node.path_hint();
  }
  return segment.root(node.pre()) == node.pre()
             ? kDocumentPath
             : segment.nodes().block(node.pre()).path(node.pre());
}

Sequence items_of(const NodeSet& nodes, std::size_t begin, std::size_t end) {
  if (end - begin <= 1) {
    return begin == end ? Sequence() : item_at(nodes, begin);
  }
  std::vector<Item> items;
  items.reserve(end - begin);
  for_each_index(end - begin, [&](std::size_t i) { items.push_back(item_at(nodes, begin + i)); });
  return Sequence(std::move(items));
}

}  // namespace xmlrox
