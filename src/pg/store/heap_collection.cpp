#include "pg/store/heap_collection.hpp"

#include "pg/store/heap_segment.hpp"
#include "pg/store/uri_rows.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

class Tombstones final : public Collection::Deleted {
 public:
  Tombstones(Tables& tables, Visibility visibility) : tables_(tables), visibility_(visibility) {}

  std::vector<DocumentId> between(DocumentId first, DocumentId last) const override {
    // A row costs so many times more through the index than in a scan of the table.
    constexpr std::int64_t kIndexCost = 8;
    most_read_ += std::min(last - first, at_most());
    if (!all_ && visibility_ == Visibility::Snapshot && most_read_ > 0 &&
        most_read_ >= at_most() / kIndexCost) {
      all_ = read_deleted_documents(tables_);
    }
    if (all_) {
      return {std::ranges::lower_bound(*all_, first), std::ranges::upper_bound(*all_, last)};
    }
    std::vector<DocumentId> deleted;
    for (const Tombstone& tombstone : read_tombstones(tables_, visibility_, first, last)) {
      deleted.push_back(tombstone.document);
    }
    return deleted;
  }

  std::int64_t at_most() const override {
    if (at_most_ < 0) {
      at_most_ = most_tombstones(tables_);
    }
    return at_most_;
  }

 private:
  Tables& tables_;
  Visibility visibility_;
  mutable std::int64_t at_most_ = -1;
  mutable std::int64_t most_read_ = 0;
  mutable std::optional<std::vector<DocumentId>> all_;
};

}  // namespace

std::unique_ptr<StoredCollection> StoredCollection::open(Oid collection) {
  return std::make_unique<HeapCollection>(collection, Visibility::Snapshot);
}

HeapCollection::HeapCollection(Oid collection, Visibility visibility)
    : tables_(collection, Tables::Use::Read, ACL_SELECT),
      visibility_(visibility),
      viewpoint_(Viewpoint::now()),
      collection_(tables_.name(), segment_entries(),
                  std::make_unique<Tombstones>(tables_, visibility)) {}

std::vector<Collection::Entry> HeapCollection::segment_entries() const {
  std::vector<Collection::Entry> entries;
  for (const SegmentRow& row : read_segment_rows(tables_, visibility_)) {
    entries.push_back(
        {row.facts, [this, row] { return open_segment(tables_, row, SummaryUse::Cached); }});
    if (has_guide(row.facts)) {
      entries.back().open_guide = [this, number = row.number] {
        return open_blocks(tables_, number);
      };
    }
  }
  return entries;
}

std::optional<DocumentId> HeapCollection::find_uri(std::string_view uri) const {
  if (!server_can_hold(uri)) {
    return std::nullopt;
  }
  const Datum key = make_text(uri);
  const std::optional<UriRow> row = find_uri_row(tables_, key, visibility_);
  pfree(DatumGetPointer(key));
  return row ? std::optional(row->document) : std::nullopt;
}

}  // namespace xmlrox::pg
