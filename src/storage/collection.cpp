#include "storage/collection.hpp"

#include <algorithm>

#include "base/loop.hpp"

namespace xmlrox {
namespace {

std::vector<PreRange> ranges_without(const Segment& segment, std::span<const DocumentId> deleted) {
  std::vector<PreRange> live;
  live.reserve(deleted.size() + 1);
  Pre next = 0;
  for_each_index(deleted.size(), [&](std::size_t i) {
    if (const std::optional<PreRange> gone = segment.find_document(deleted[i])) {
      expect_intact(gone->first >= next, "documents are out of order");
      if (gone->first > next) {
        live.push_back({next, gone->first - 1});
      }
      next = gone->last + 1;
    }
  });
  if (next < segment.summary().node_count()) {
    live.push_back({next, segment.summary().node_count() - 1});
  }
  return live;
}

class DeletedInMemory final : public Collection::Deleted {
 public:
  explicit DeletedInMemory(std::vector<DocumentId> ids) : ids_(std::move(ids)) {
    std::ranges::sort(ids_);
    ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
  }

  std::vector<DocumentId> between(DocumentId first, DocumentId last) const override {
    const auto begin = std::ranges::lower_bound(ids_, first);
    return {begin, std::upper_bound(begin, ids_.end(), last)};
  }
  std::int64_t at_most() const override { return std::ssize(ids_); }

 private:
  std::vector<DocumentId> ids_;
};

}  // namespace

Collection::Collection(std::string name, std::vector<Entry> segments,
                       std::unique_ptr<Deleted> deleted)
    : name_(std::move(name)), deleted_(std::move(deleted)) {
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
    : Collection(std::move(name), std::move(segments),
                 std::make_unique<DeletedInMemory>(std::move(deleted))) {}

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
    live = ranges_without(
        segment(index), deleted_->between(facts(index).first_document, facts(index).last_document));
  }
  return *live;
}

std::optional<Guide> Collection::guide(std::size_t index) const {
  const Entry& entry = slots_[index].entry;
  return entry.open_guide ? std::optional<Guide>(entry.open_guide()) : std::nullopt;
}

bool Collection::may_have_many_deleted() const {
  constexpr std::int64_t kFewDeleted = 1000;
  return deleted_->at_most() > kFewDeleted;
}

// Upkeep rewrites a segment before much more than this is deleted.
double Collection::guess_live_share() const {
  constexpr double kUsualDeletedShare = 0.25;
  double documents = 1;
  for (const Slot& slot : slots_) {
    documents += static_cast<double>(slot.entry.facts.documents);
  }
  return 1 - std::min(static_cast<double>(deleted_->at_most()) / documents, kUsualDeletedShare);
}

std::vector<PreRange> Collection::live_ranges_around(std::size_t index,
                                                     std::vector<Pre> pres) const {
  std::ranges::sort(pres);
  std::vector<PreRange> live;
  std::int64_t checked = -1;
  for (const Pre pre : pres) {
    if (pre <= checked) {
      continue;
    }
    const DocumentDirectory::Entry document = segment(index).documents().holding(pre);
    expect_intact(document.nodes.first > checked, "documents are out of order");
    checked = document.nodes.last;
    if (!is_live(index, document.id, document.nodes.first)) {
      continue;
    }
    if (live.empty() || live.back().last + 1 < document.nodes.first) {
      live.push_back(document.nodes);
    }
    live.back().last = document.nodes.last;
  }
  return live;
}

// A few documents are cheaper to check one by one than all of a segment's deletions are to read.
bool Collection::is_live(std::size_t index, DocumentId id, Pre root) const {
  constexpr std::int64_t kLeastSingleChecks = 16;
  constexpr std::int64_t kDocumentsForEachCheck = 128;
  if (!slots_[index].live &&
      ++slots_[index].single_checks <=
          kLeastSingleChecks +
              std::min(facts(index).documents, deleted_->at_most()) / kDocumentsForEachCheck) {
    return deleted_->between(id, id).empty();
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
  if (address.pre > root->segment->documents().holding(root->pre).nodes.last - root->pre) {
    return std::nullopt;
  }
  const StoredNode node{root->segment, root->pre + address.pre};
  return node.segment->address(node.pre) == address ? std::optional(node) : std::nullopt;
}

std::vector<StoredNode> Collection::documents() const {
  std::vector<std::pair<DocumentId, StoredNode>> found;
  bool overlapping = false;
  for (std::size_t i = 0; i < slots_.size(); ++i) {
    overlapping |= !found.empty() && found.back().first > facts(i).first_document;
    for (const PreRange range : live_ranges(i)) {
      segment(i).documents().for_each_in(range, [&](const DocumentDirectory::Entry& document) {
        found.push_back({document.id, {&segment(i), document.nodes.first}});
      });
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
