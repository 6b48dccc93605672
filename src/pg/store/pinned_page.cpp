#include "pg/store/pinned_page.hpp"

#include "pg/compat.hpp"

extern "C" {
#include "access/heapam.h"
#include "storage/bufmgr.h"
}

namespace xmlrox::pg {
namespace {

// The page must be locked.
bool find_visible_row(::Buffer buffer, Snapshot snapshot, HeapTupleData& row) {
  Page page = BufferGetPage(buffer);
  const OffsetNumber offset = ItemPointerGetOffsetNumberNoCheck(&row.t_self);
  if (offset < FirstOffsetNumber || offset > PageGetMaxOffsetNumber(page)) {
    return false;
  }
  ItemId item = PageGetItemId(page, offset);
  if (!ItemIdIsNormal(item)) {
    return false;
  }
  using ::Item;  // which the macro names
  row.t_data = reinterpret_cast<HeapTupleHeader>(PageGetItem(page, item));
  row.t_len = ItemIdGetLength(item);
  return HeapTupleSatisfiesVisibility(&row, snapshot, buffer);
}

}  // namespace

PinnedPage PinnedPage::begin(Relation table) {
  PinnedPage page{};
  page.page_count_ = RelationGetNumberOfBlocks(table);
  page.table_ = table;
  return page;
}

// The short cut does not always count as a use of the page, so the cache would soon evict it.
void PinnedPage::pin(BlockNumber page, ::Buffer likely) {
  constexpr std::uint32_t kPinsForEachUse = 7;
  static std::uint32_t pins = 0;
  if (BufferIsValid(likely) && likely != buffer_ && ++pins % kPinsForEachUse != 0) {
    // The page's header and its row's would each be a miss of the processor's cache.
    constexpr std::size_t kLineBytes = 64;
    for (std::size_t line = 0; line < 3; ++line) {
      __builtin_prefetch(static_cast<const char*>(BufferGetBlock(likely)) + line * kLineBytes);
    }
    if (read_recent_buffer(table_, page, likely)) {
      if (const ::Buffer old = std::exchange(buffer_, likely); BufferIsValid(old)) {
        ReleaseBuffer(old);
      }
      return;
    }
  }
  buffer_ = ReleaseAndReadBuffer(std::exchange(buffer_, InvalidBuffer), table_, page);
}

bool PinnedPage::read(RowPlace& place, Snapshot snapshot, std::span<Datum> columns) {
  const ItemPointerData position = place.position;
  const BlockNumber page = ItemPointerGetBlockNumberNoCheck(&position);
  if (page >= page_count_) {
    return false;
  }
  pin(page, place.buffer);
  place.buffer = BufferIsLocal(buffer_) ? InvalidBuffer : buffer_;
  HeapTupleData row{0, position, RelationGetRelid(table_), nullptr};
  LockBuffer(buffer_, BUFFER_LOCK_SHARE);
  const bool is_visible = find_visible_row(buffer_, snapshot, row);
  LockBuffer(buffer_, BUFFER_LOCK_UNLOCK);
  if (!is_visible || HeapTupleHasNulls(&row)) {
    return false;
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    bool is_null = false;
    columns[i] = heap_getattr(&row, static_cast<int>(i) + 1, RelationGetDescr(table_), &is_null);
    if (is_null) {
      return false;
    }
  }
  return true;
}

void PinnedPage::end() {
  if (BufferIsValid(buffer_)) {
    ReleaseBuffer(buffer_);
  }
  *this = {};
}

}  // namespace xmlrox::pg
