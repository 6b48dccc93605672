#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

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
  };

  // The deleted documents in a range, both ends included, ascending.
  using DeletedReader = std::function<std::vector<DocumentId>(DocumentId first, DocumentId last)>;

  Collection(std::string name, std::vector<Entry> segments, DeletedReader read_deleted);
  Collection(std::string name, std::vector<Entry> segments, std::vector<DocumentId> deleted);

  const std::string& name() const { return name_; }

  // Segments are ordered by their first document. Their ranges of documents can overlap.
  std::size_t segment_count() const { return slots_.size(); }
  const SegmentFacts& facts(std::size_t index) const { return slots_[index].entry.facts; }
  const Segment& segment(std::size_t index) const;

  // Counting the deleted ones.
  bool has_one_document() const { return slots_.size() == 1 && facts(0).documents == 1; }

  // The pres of a segment's live documents, ascending, with neighbours joined.
  const std::vector<PreRange>& live_ranges(std::size_t index) const;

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
    unsigned single_checks = 0;
  };

  bool is_live(std::size_t index, DocumentId id, Pre root) const;

  std::string name_;
  mutable std::vector<Slot> slots_;
  DeletedReader read_deleted_;
};

}  // namespace xmlrox
