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

// Past one in this many of the segments, it is quicker to read all the tombstones at once.
constexpr std::size_t kShareReadByIndex = 8;

}  // namespace

std::unique_ptr<StoredCollection> StoredCollection::open(Oid collection) {
  return std::make_unique<HeapCollection>(collection, Visibility::Snapshot);
}

HeapCollection::HeapCollection(Oid collection, Visibility visibility)
    : tables_(collection, Tables::Use::Read, ACL_SELECT),
      visibility_(visibility),
      viewpoint_(Viewpoint::now()),
      collection_(tables_.name(), segment_entries(), [this](DocumentId first, DocumentId last) {
        return deleted_between(first, last);
      }) {}

std::vector<Collection::Entry> HeapCollection::segment_entries() const {
  std::vector<Collection::Entry> entries;
  for (const SegmentRow& row : read_segment_rows(tables_, visibility_)) {
    entries.push_back(
        {row.facts, [this, row] { return open_segment(tables_, row, SummaryUse::Cached); }});
  }
  return entries;
}

std::vector<DocumentId> HeapCollection::deleted_between(DocumentId first, DocumentId last) const {
  const bool reads_many_segments =
      first < last && ++segments_sifted_ * kShareReadByIndex > collection_.segment_count();
  if (!all_deleted_ && reads_many_segments && visibility_ == Visibility::Snapshot) {
    all_deleted_ = read_deleted_documents(tables_);
  }
  if (all_deleted_) {
    return {std::ranges::lower_bound(*all_deleted_, first),
            std::ranges::upper_bound(*all_deleted_, last)};
  }
  std::vector<DocumentId> deleted;
  for (const Tombstone& tombstone : read_tombstones(tables_, visibility_, first, last)) {
    deleted.push_back(tombstone.document);
  }
  return deleted;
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

HeapCollection::Viewpoint HeapCollection::Viewpoint::now() {
  if (!ActiveSnapshotSet()) {
    return {};
  }
  const SnapshotData* snapshot = GetActiveSnapshot();
  return {GetCurrentTransactionStartTimestamp(),
          GetCurrentSubTransactionId(),
          GetUserId(),
          snapshot->xmin,
          snapshot->xmax,
          snapshot->xcnt,
          snapshot->subxcnt,
          snapshot->curcid};
}

}  // namespace xmlrox::pg
