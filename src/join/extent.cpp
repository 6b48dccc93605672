#include "join/extent.hpp"

#include <algorithm>

#include "storage/node_reader.hpp"

namespace xmlrox {
namespace {

// In nanoseconds; only their ratios matter.
constexpr double kBlockReadCost = 1000;
constexpr double kListRowCost = 1.5;
constexpr double kListMergeCost = 4;
constexpr double kNodeRowCost = 1.5;
constexpr double kParentWalkCost = 25;

// Past this many names, merging their lists loses to the node blocks whatever the sizes.
constexpr std::size_t kMostSlices = 64;

double length_of(std::span<const PreRange> ranges) {
  double length = 0;
  for (const PreRange range : ranges) {
    length += range.last - range.first + 1.0;
  }
  return length;
}

PreRanges spans_of_paths(const Summary& summary, const PathSet& paths) {
  PreRanges spans(paths.size());
  std::transform(paths.begin(), paths.end(), spans.begin(), [&](PathId path) {
    return PreRange{summary.paths[path].first, summary.paths[path].last};
  });
  std::sort(spans.begin(), spans.end(), [](PreRange a, PreRange b) { return a.first < b.first; });
  std::size_t count = 0;
  for (const PreRange span : spans) {
    if (count > 0 && span.first <= spans[count - 1].last + 1) {
      spans[count - 1].last = std::max(spans[count - 1].last, span.last);
    } else {
      spans[count++] = span;
    }
  }
  spans.resize(count);
  return spans;
}

NodeSet scan_documents(const Segment& segment, std::span<const PreRange> ranges) {
  NodeSet documents(segment);
  for_each_index(ranges.size(), [&](std::size_t i) {
    segment.documents().for_each_in(ranges[i], [&](const DocumentDirectory::Entry& document) {
      documents.push_back(document.nodes.first, document.nodes.last, kDocumentPath);
    });
  });
  return documents;
}

NodeSet scan_node_blocks(const Segment& segment, const PathSet& paths,
                         std::span<const PreRange> ranges) {
  const std::vector<std::uint8_t> is_wanted = path_marks(segment.summary(), paths);
  NodeSet nodes(segment);
  for_each_index(ranges.size(), [&](std::size_t i) {
    for (Pre pre = ranges[i].first; pre <= ranges[i].last;) {
      const NodeBlock& block = segment.nodes().block(pre);
      const Pre end = std::min(ranges[i].last, block.end() - 1) + 1;
      const std::size_t begin = nodes.size();
      nodes.resize(begin + (end - pre));
      std::size_t size = begin;
      for (Pre* pres = nodes.pres.data(); pre < end; ++pre) {
        pres[size] = pre;
        size += is_wanted[block.path(pre)];
      }
      for (std::size_t row = begin; row < size; ++row) {
        nodes.lasts[row] = block.last(nodes.pres[row]);
        nodes.paths[row] = block.path(nodes.pres[row]);
      }
      nodes.resize(size);
    }
  });
  return nodes;
}

NodeSet walk_to_containers(const PathSet& paths, const NodeSet& inner) {
  const Segment& segment = *inner.segment;
  const std::vector<std::uint8_t> is_wanted = path_marks(segment.summary(), paths);
  std::uint32_t top_level = kNoId;
  for (const PathId path : paths) {
    top_level = std::min(top_level, segment.summary().levels[path]);
  }
  NodeSet containers(segment);
  NodeSet chain(segment);
  for_each_index(inner.size(), [&](std::size_t i) {
    chain.resize(0);
    // A container that begins at or before the previous node was found from there.
    for (Pre pre = inner.pres[i]; pre != kNoPre && (i == 0 || pre > inner.pres[i - 1]);) {
      const NodeBlock& block = segment.nodes().block(pre);
      const PathId path = block.path(pre);
      if (is_wanted[path] != 0) {
        chain.push_back(pre, block.last(pre), path);
      }
      pre = segment.summary().levels[path] > top_level ? block.parent(pre) : kNoPre;
    }
    for (std::size_t link = chain.size(); link-- > 0;) {
      containers.push_back(chain.pres[link], chain.lasts[link], chain.paths[link]);
    }
  });
  return containers;
}

}  // namespace

Extent::Extent(const Segment& segment, PathSet paths, std::span<const PreRange> within)
    : segment_(&segment), paths_(std::move(paths)), is_listed_(segment.summary().has_lists) {
  const Summary& summary = segment.summary();
  const PreRanges spans = spans_of_paths(summary, paths_);
  ranges_ = intersect_ranges(spans, within);
  const double covered = length_of(ranges_);
  is_whole_ = covered == length_of(spans);
  size_ = static_cast<double>(nodes_on(summary, paths_));
  size_ = is_whole_ ? size_ : size_ * covered / length_of(spans);
  for (auto path = paths_.begin(); is_listed_ && path != paths_.end(); ++path) {
    add_to_slice(*path);
  }
}

void Extent::add_to_slice(PathId path) {
  const Summary& summary = segment_->summary();
  const bool is_text = summary.paths[path].kind == NodeKind::Text;
  const PathId owner_id = is_text ? summary.paths[path].parent : path;
  const Path& owner = summary.paths[owner_id];
  const bool is_all_leaves = owner.leaves == owner.nodes;
  if (owner.list == kNoId || slices_.size() > kMostSlices ||
      (is_text && (!is_all_leaves || summary.lists[owner.list].nests))) {
    is_listed_ = false;
    slices_.clear();
    return;
  }
  const PathSet& list_paths = summary.lists[owner.list].paths;
  auto slice = std::find_if(slices_.begin(), slices_.end(), [&](const ListSlice& other) {
    return other.list == owner.list && other.yields_text == is_text;
  });
  if (slice == slices_.end()) {
    slice = slices_.insert(slice, {owner.list, is_text, PathSet(list_paths.size(), kNoId)});
  }
  const auto index = std::lower_bound(list_paths.begin(), list_paths.end(), owner_id);
  slice->yielded_paths[static_cast<std::size_t>(index - list_paths.begin())] = path;
  slice->nodes += summary.paths[path].nodes;
  slice->has_only_leaves &= is_all_leaves;
}

PreRange Extent::hull() const {
  return ranges_.empty() ? PreRange{0, 0} : PreRange{ranges_[0].first, ranges_.back().last};
}

NodeSet Extent::scan(JoinContext& context) const {
  return read(ranges_, context);
}

NodeSet Extent::scan(std::span<const PreRange> ranges, JoinContext& context) const {
  // A list rejects the nodes of other paths by itself, so its ranges need not be cut.
  if (is_whole_ && slices_.size() == 1 && ranges.size() > ranges_.size()) {
    return read(ranges, context);
  }
  return read(intersect_ranges(ranges, ranges_), context);
}

bool Extent::prefers_lists(std::span<const PreRange> ranges) const {
  if (slices_.size() <= 1) {
    return is_listed_;
  }
  const Summary& summary = segment_->summary();
  const double length = length_of(ranges);
  const double nodes_in_block =
      summary.node_count() / static_cast<double>(summary.node_runs.ends.size());
  const double blocks = std::min(length / nodes_in_block + static_cast<double>(ranges.size()),
                                 (ranges.back().last - ranges.front().first) / nodes_in_block + 1);
  const auto lists = static_cast<double>(slices_.size());
  const double rows = size_ * length / length_of(ranges_);
  return lists * (kBlockReadCost + kListRowCost * static_cast<double>(ranges.size())) +
             rows * kListMergeCost * std::log2(lists) <
         blocks * kBlockReadCost + length * kNodeRowCost;
}

NodeSet Extent::read(std::span<const PreRange> ranges, JoinContext& context) const {
  if (ranges.empty() || paths_.empty()) {
    return NodeSet(*segment_);
  }
  if (paths_.back() == kDocumentPath) {
    return scan_documents(*segment_, ranges);
  }
  if (!prefers_lists(ranges)) {
    return scan_node_blocks(*segment_, paths_, ranges);
  }
  std::vector<NodeSet> parts;
  parts.reserve(slices_.size());
  for (const ListSlice& slice : slices_) {
    parts.push_back(scan_list(*segment_, slice, ranges, context));
  }
  return unite_all(std::move(parts));
}

NodeSet Extent::containers_of(const NodeSet& inner, JoinContext& context) const {
  const Summary& summary = segment_->summary();
  if (inner.empty() || ranges_.empty()) {
    return NodeSet(*segment_);
  }
  const auto inner_nodes = static_cast<double>(inner.size());
  if (is_listed_ && slices_.size() == 1 && !slices_[0].yields_text &&
      !summary.lists[slices_[0].list].nests && inner_nodes < size_) {
    return keep_within(containers_in_list(*segment_, slices_[0], inner, context));
  }
  const double walk_cost =
      inner_nodes * kParentWalkCost +
      std::min(inner_nodes, static_cast<double>(summary.node_runs.ends.size())) * kBlockReadCost;
  const double scan_cost =
      is_listed_ || paths_.back() == kDocumentPath
          ? size_ * kListMergeCost *
                    std::max(1.0, std::log2(static_cast<double>(slices_.size()) + 1)) +
                static_cast<double>(slices_.size()) * kBlockReadCost
          : length_of(ranges_) * kNodeRowCost;
  if (context.mode == JoinMode::Scan ||
      (context.mode != JoinMode::Probe && scan_cost < walk_cost)) {
    return scan(context);
  }
  context.probes += inner.size();
  return keep_within(walk_to_containers(paths_, inner));
}

NodeSet Extent::sample(std::size_t count, std::uint32_t seed) const {
  JoinContext unrecorded;
  NodeSet drawn(*segment_);
  if (size_ <= 4.0 * static_cast<double>(count) && is_listed_) {
    drawn = scan(unrecorded);
  } else if (is_listed_) {
    const auto all = static_cast<double>(nodes_on(segment_->summary(), paths_));
    std::vector<NodeSet> parts;
    for (const ListSlice& slice : slices_) {
      const double share = static_cast<double>(count * slice.nodes) / all;
      parts.push_back(
          sample_list(*segment_, slice, hull(), static_cast<std::size_t>(std::ceil(share)), seed));
    }
    drawn = keep_within(unite_all(std::move(parts)));
  } else {
    // Stretches of the node blocks, long enough together to hold the sample.
    constexpr std::size_t kStretches = 16;
    const std::size_t span = hull().last - hull().first + 1;
    const double share = std::min(1.0, static_cast<double>(count) / std::max(size_, 1.0));
    const auto length = static_cast<Pre>(share * static_cast<double>(span) / kStretches) + 1;
    PreRanges stretches;
    for (const std::uint32_t slot : spread_positions(span / length + 1, kStretches, seed)) {
      const Pre first = hull().first + slot * length;
      stretches.push_back({first, first + length - 1});
    }
    drawn = scan(stretches, unrecorded);
  }
  return drawn.select(spread_positions(drawn.size(), count, seed));
}

Selection Extent::select_within(const NodeSet& nodes) const {
  std::size_t range = 0;
  return select_where(nodes.size(), [&](std::size_t i) {
    range = gallop(range, ranges_.size(),
                   [&](std::size_t r) { return ranges_[r].last < nodes.pres[i]; });
    return range < ranges_.size() && ranges_[range].first <= nodes.pres[i];
  });
}

NodeSet Extent::keep_within(NodeSet nodes) const {
  return is_whole_ ? std::move(nodes) : nodes.select(select_within(nodes));
}

}  // namespace xmlrox
