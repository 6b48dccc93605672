#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "storage/guide.hpp"
#include "storage/segment.hpp"

namespace xmlrox {

struct StoredNode {
  const Segment* segment;
  Pre pre;
};

// The documents that one snapshot sees: its segments, less the deleted documents.
class Collection {
 public:
  // Called when the segment is first needed, and at most once.
  using Opener = std::function<std::unique_ptr<Segment>()>;

  struct Entry {
    SegmentFacts facts;
    Opener open;
    std::function<std::unique_ptr<BlockSource>()> open_guide = nullptr;  // if it has one
  };

  class Deleted {
   public:
    virtual ~Deleted() = default;

    // Both ends included, ascending.
    virtual std::vector<DocumentId> between(DocumentId first, DocumentId last) const = 0;

    // A bound that costs nothing to know.
    virtual std::int64_t at_most() const = 0;
  };

  Collection(std::string name, std::vector<Entry> segments, std::unique_ptr<Deleted> deleted);
  Collection(std::string name, std::vector<Entry> segments, std::vector<DocumentId> deleted);

  const std::string& name() const { return name_; }

  // Segments are ordered by their first document. Their ranges of documents can overlap.
  std::size_t segment_count() const { return slots_.size(); }
  const SegmentFacts& facts(std::size_t index) const { return slots_[index].entry.facts; }
  const Segment& segment(std::size_t index) const;

  // Nothing if the segment has none. Fetch nothing else while it is in use.
  std::optional<Guide> guide(std::size_t index) const;

  // Counting the deleted ones.
  bool has_one_document() const { return slots_.size() == 1 && facts(0).documents == 1; }

  // The pres of a segment's live documents, ascending, with neighbours joined.
  const std::vector<PreRange>& live_ranges(std::size_t index) const;

  // Whether `live_ranges` takes long beside a look-up.
  bool may_have_many_deleted() const;

  // The live documents that hold one of these nodes, as `live_ranges` has them.
  std::vector<PreRange> live_ranges_around(std::size_t index, std::vector<Pre> pres) const;

  // For estimates, where `live_ranges` would take too long.
  double guess_live_share() const;

  // The document node; nothing if it is deleted or was never here.
  std::optional<StoredNode> find_document(DocumentId id) const;

  // Nothing if its document is gone or has no such node.
  std::optional<StoredNode> find_node(const NodeAddress& address) const;

  // The live document nodes in document order.
  std::vector<StoredNode> documents() const;

 private:
  struct Slot {
    Entry entry;
    std::unique_ptr<Segment> segment;
    std::optional<std::vector<PreRange>> live;
    std::int64_t single_checks = 0;
  };

  bool is_live(std::size_t index, DocumentId id, Pre root) const;

  std::string name_;
  mutable std::vector<Slot> slots_;
  std::unique_ptr<Deleted> deleted_;
};

}  // namespace xmlrox
