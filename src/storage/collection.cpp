#include "storage/collection.hpp"

#include <algorithm>

#include "base/loop.hpp"

namespace xmlrox {
namespace {

std::vector<PreRange> ranges_without(const Segment& segment, std::span<const DocumentId> deleted) {
  const Summary& summary = segment.summary();
  const std::vector<DocumentId>& ids = summary.document_ids;
  std::vector<PreRange> live;
  live.reserve(deleted.size() + 1);
  Pre next = 0;
  std::size_t index = 0;
  for_each_index(deleted.size(), [&](std::size_t i) {
    // Ids ascend, and mostly by one.
    const auto gap = static_cast<std::size_t>(deleted[i] - ids[index]);
    index = gap < ids.size() - index && ids[index + gap] == deleted[i]
                ? index + gap
                : gallop(index, ids.size() - 1, [&](std::size_t d) { return ids[d] < deleted[i]; });
    if (ids[index] == deleted[i]) {
      const PreRange gone = summary.document_range(index);
      if (gone.first > next) {
        live.push_back({next, gone.first - 1});
      }
      next = gone.last + 1;
    }
  });
  if (next < summary.node_count()) {
    live.push_back({next, summary.node_count() - 1});
  }
  return live;
}

Collection::DeletedReader reader_of(std::vector<DocumentId> deleted) {
  std::sort(deleted.begin(), deleted.end());
  return [ids = std::move(deleted)](DocumentId first, DocumentId last) {
    const auto begin = std::lower_bound(ids.begin(), ids.end(), first);
    return std::vector(begin, std::upper_bound(begin, ids.end(), last));
  };
}

}  // namespace

Collection::Collection(std::string name, std::vector<Entry> segments, DeletedReader read_deleted)
    : name_(std::move(name)), read_deleted_(std::move(read_deleted)) {
  std::sort(segments.begin(), segments.end(), [](const Entry& a, const Entry& b) {
    return a.facts.first_document < b.facts.first_document;
  });
  slots_.reserve(segments.size());
  for (Entry& entry : segments) {
    slots_.push_back({std::move(entry), nullptr, {}, 0});
  }
}

Collection::Collection(std::string name, std::vector<Entry> segments,
                       std::vector<DocumentId> deleted)
    : Collection(std::move(name), std::move(segments), reader_of(std::move(deleted))) {}

const Segment& Collection::segment(std::size_t index) const {
  Slot& slot = slots_[index];
  if (!slot.segment) {
    slot.segment = slot.entry.open();
  }
  return *slot.segment;
}

const std::vector<PreRange>& Collection::live_ranges(std::size_t index) const {
  std::optional<std::vector<PreRange>>& live = slots_[index].live;
  if (!live) {
    live = ranges_without(segment(index),
                          read_deleted_(facts(index).first_document, facts(index).last_document));
  }
  return *live;
}

// A few documents are cheaper to check one by one than all of a segment's deletions are to read.
bool Collection::is_live(std::size_t index, DocumentId id, Pre root) const {
  constexpr unsigned kMostSingleChecks = 16;
  if (!slots_[index].live && ++slots_[index].single_checks <= kMostSingleChecks) {
    return read_deleted_(id, id).empty();
  }
  const std::vector<PreRange>& live = live_ranges(index);
  const auto range = std::partition_point(live.begin(), live.end(),
                                          [&](PreRange other) { return other.last < root; });
  return range != live.end() && range->first <= root;
}

std::optional<StoredNode> Collection::find_document(DocumentId id) const {
  for (std::size_t i = 0; i < slots_.size() && facts(i).first_document <= id; ++i) {
    if (id <= facts(i).last_document) {
      const std::optional<PreRange> range = segment(i).find_document(id);
      if (range && is_live(i, id, range->first)) {
        return StoredNode{&segment(i), range->first};
      }
    }
  }
  return std::nullopt;
}

std::optional<StoredNode> Collection::find_node(const NodeAddress& address) const {
  const std::optional<StoredNode> root = find_document(address.document);
  if (!root) {
    return std::nullopt;
  }
  const Summary& summary = root->segment->summary();
  if (address.pre > summary.document_range(summary.document_index(root->pre)).last - root->pre) {
    return std::nullopt;
  }
  const StoredNode node{root->segment, root->pre + address.pre};
  return node.segment->address(node.pre) == address ? std::optional(node) : std::nullopt;
}

std::vector<StoredNode> Collection::documents() const {
  std::vector<std::pair<DocumentId, StoredNode>> found;
  bool overlapping = false;
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    const Summary& summary = segment(i).summary();
    overlapping |= !found.empty() && found.back().first > summary.document_ids.front();
    for (const PreRange range : live_ranges(i)) {
      for (std::size_t d = summary.document_index(range.first);
           summary.document_pres[d] <= range.last; ++d) {
        check_interrupts();
        found.push_back({summary.document_ids[d], {&segment(i), summary.document_pres[d]}});
      }
    }
  }
  if (overlapping) {
    std::sort(found.begin(), found.end(), [](const auto& a, const auto& b) {
      check_interrupts();
      return a.first < b.first;
    });
  }
  std::vector<StoredNode> nodes(found.size());
  std::transform(found.begin(), found.end(), nodes.begin(),
                 [](const auto& document) { return document.second; });
  return nodes;
}

}  // namespace xmlrox
