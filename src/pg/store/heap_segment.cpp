#include "pg/store/heap_segment.hpp"

#include "storage/summary_cache.hpp"

extern "C" {
#include "access/detoast.h"
}

namespace xmlrox::pg {
namespace {

// Where a block was last found, which saves the descent of the B-tree. It is only a guess: blocks
// share slots, and the row there must have the right key and be visible.
class PositionHint {
 public:
  PositionHint(std::uint64_t layout_serial, SegmentNumber segment, const BlockKey& key)
      : hash_(layout_serial) {
    for (const std::int64_t part :
         {segment, std::int64_t{key.stream} << 8 | static_cast<int>(key.table), key.first}) {
      hash_ = (std::rotl(hash_, 32) ^ static_cast<std::uint64_t>(part)) * 0x9E3779B97F4A7C15U;
    }
  }

  RowPlace* find() const { return slot().tag == tag() ? &slot().place : nullptr; }
  void set(ItemPointerData position) const { slot() = {{position, InvalidBuffer}, tag()}; }

 private:
  static constexpr int kSlotBits = 17;

  struct Slot {
    RowPlace place;
    std::uint16_t tag;  // zero when unused
  };

  Slot& slot() const {
    static std::array<Slot, std::size_t{1} << kSlotBits> slots;
    return slots[hash_ >> (64 - kSlotBits)];
  }
  std::uint16_t tag() const { return static_cast<std::uint16_t>(hash_ >> 31 | 1U); }

  std::uint64_t hash_;
};

enum BlockColumn : std::uint8_t { kSegmentColumn, kFirstColumn, kStreamColumn, kDataColumn };

// In place on the pinned page, unless the owner has had the table store it some other way.
std::string_view payload_of(Datum column, std::string& detoasted) {
  auto* data = reinterpret_cast<varlena*>(DatumGetPointer(column));
  if (!VARATT_IS_EXTENDED(data) || (VARATT_IS_SHORT(data) && !VARATT_IS_EXTERNAL(data))) {
    return {VARDATA_ANY(data), VARSIZE_ANY_EXHDR(data)};
  }
  expect_intact(toast_raw_datum_size(column) <= BLCKSZ + kMaxBlockBytes, "a block is too long");
  varlena* plain = detoast_attr(data);
  detoasted.assign(VARDATA(plain), VARSIZE(plain) - VARHDRSZ);
  pfree(plain);
  return detoasted;
}

const KeyScan& seek_block(KeyScan& scan, SegmentNumber segment, const BlockKey& key) {
  scan.seek({key_is(1, Int64GetDatum(segment)), key_is(2, Int32GetDatum(key.stream)),
             key_is(3, Int64GetDatum(key.first))});
  expect_intact(scan.next(), "a block is missing");
  return scan;
}

class HeapBlocks final : public BlockSource {
 public:
  HeapBlocks(Tables& tables, SegmentNumber segment) : tables_(tables), segment_(segment) {}

  std::string_view fetch(const BlockKey& key) override {
    return tables_.call([&] {
      if (tables_.layout_serial() == 0) {
        return payload(key.table, look_up(key).column(kDataColumn));
      }
      const PositionHint hint(tables_.layout_serial(), segment_, key);
      if (const std::optional<Datum> data = read_at(hint.find(), key)) {
        return payload(key.table, *data);
      }
      const KeyScan& scan = look_up(key);
      hint.set(scan.position());
      return payload(key.table, scan.column(kDataColumn));
    });
  }

 private:
  const KeyScan& look_up(const BlockKey& key) { return find_block_row(tables_, segment_, key); }

  std::optional<Datum> read_at(RowPlace* place, const BlockKey& key) {
    std::array<Datum, kDataColumn + 1> row;
    const bool is_there =
        place != nullptr &&
        tables_.pinned_page(table_of(key.table)).read(*place, tables_.snapshot(), row) &&
        DatumGetInt64(row[kSegmentColumn]) == segment_ &&
        DatumGetInt64(row[kFirstColumn]) == key.first &&
        DatumGetInt32(row[kStreamColumn]) == key.stream;
    return is_there ? std::optional(row[kDataColumn]) : std::nullopt;
  }

  std::string_view payload(BlockTable table, Datum column) {
    return payload_of(column, detoasted_.at(static_cast<std::size_t>(table)));
  }

  Tables& tables_;
  SegmentNumber segment_;
  std::array<std::string, kBlockTableCount> detoasted_;
};

SummaryCache summary_cache;

}  // namespace

const KeyScan& find_block_row(Tables& tables, SegmentNumber segment, const BlockKey& key) {
  return seek_block(tables.lookup(table_of(key.table)), segment, key);
}

std::string copy_latest_block(Tables& tables, SegmentNumber segment, const BlockKey& key) {
  std::string bytes;
  std::string detoasted;
  tables.call([&] {
    KeyScan scan = tables.begin_scan(table_of(key.table), 3, Visibility::Latest);
    bytes = payload_of(seek_block(scan, segment, key).column(kDataColumn), detoasted);
    scan.end();
  });
  return bytes;
}

std::unique_ptr<BlockSource> open_blocks(Tables& tables, SegmentNumber segment) {
  return std::make_unique<HeapBlocks>(tables, segment);
}

std::unique_ptr<Segment> open_segment(Tables& tables, const SegmentRow& row, SummaryUse use) {
  auto blocks = open_blocks(tables, row.number);
  auto summary = use == SummaryUse::Cached
                     ? summary_cache.read(tables.id(), row.number, row.facts, *blocks)
                     : Summary::read(*blocks, row.facts);
  return std::make_unique<Segment>(std::move(summary), std::move(blocks), tables.id());
}

std::span<const Tombstone> tombstones_within(const SegmentFacts& facts,
                                             std::span<const Tombstone> tombstones) {
  return {std::ranges::lower_bound(tombstones, facts.first_document, {}, &Tombstone::document),
          std::ranges::upper_bound(tombstones, facts.last_document, {}, &Tombstone::document)};
}

SegmentDocuments read_segment_documents(Tables& tables, const SegmentRow& row,
                                        std::span<const Tombstone> tombstones, SummaryUse use) {
  SegmentDocuments contents{row, open_segment(tables, row, use), {}, {}};
  DocumentDirectory& documents = contents.segment->documents();
  tombstones = tombstones_within(row.facts, tombstones);
  for (std::size_t i = 0; i < documents.size(); ++i) {
    const DocumentDirectory::Entry document = documents.at(i);
    const DocumentId id = document.id;
    const auto tombstone = std::ranges::lower_bound(tombstones, id, {}, &Tombstone::document);
    if (tombstone != tombstones.end() && tombstone->document == id) {
      contents.dead.push_back(*tombstone);
    } else {
      contents.live.push_back({id, document.nodes.first});
    }
  }
  return contents;
}

}  // namespace xmlrox::pg
