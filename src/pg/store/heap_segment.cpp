#include "pg/store/heap_segment.hpp"

#include "pg/store/summary_cache.hpp"

extern "C" {
#include "access/detoast.h"
}

namespace xmlrox::pg {
namespace {

class HeapBlocks final : public BlockSource {
 public:
  HeapBlocks(Tables& tables, SegmentNumber segment) : tables_(tables), segment_(segment) {}

  std::string_view fetch(const BlockKey& key) override {
    return tables_.call([&] {
      KeyScan& scan = tables_.lookup(table_of(key.table));
      scan.seek({key_is(1, Int64GetDatum(segment_)), key_is(2, Int32GetDatum(key.stream)),
                 key_is(3, Int64GetDatum(key.first))});
      expect_intact(scan.next(), "a block is missing");
      return payload(scan.column(3));
    });
  }

 private:
  // In place on the pinned page, unless the owner has had the table store it some other way.
  std::string_view payload(Datum column) {
    auto* data = reinterpret_cast<varlena*>(DatumGetPointer(column));
    if (!VARATT_IS_EXTENDED(data) || (VARATT_IS_SHORT(data) && !VARATT_IS_EXTERNAL(data))) {
      return {VARDATA_ANY(data), VARSIZE_ANY_EXHDR(data)};
    }
    expect_intact(toast_raw_datum_size(column) <= BLCKSZ + kMaxBlockBytes, "a block is too long");
    varlena* plain = detoast_attr(data);
    detoasted_.assign(VARDATA(plain), VARSIZE(plain) - VARHDRSZ);
    pfree(plain);
    return detoasted_;
  }

  Tables& tables_;
  SegmentNumber segment_;
  std::string detoasted_;
};

}  // namespace

std::unique_ptr<Segment> open_segment(Tables& tables, const SegmentRow& row, SummaryUse use) {
  auto blocks = std::make_unique<HeapBlocks>(tables, row.number);
  auto summary = use == SummaryUse::Cached
                     ? cached_summary(tables.id(), row.number, row.facts, *blocks)
                     : Summary::read(*blocks, row.facts);
  return std::make_unique<Segment>(std::move(summary), std::move(blocks), tables.id());
}

std::span<const Tombstone> tombstones_within(const SegmentFacts& facts,
                                             std::span<const Tombstone> tombstones) {
  return {std::ranges::lower_bound(tombstones, facts.first_document, {}, &Tombstone::document),
          std::ranges::upper_bound(tombstones, facts.last_document, {}, &Tombstone::document)};
}

SiftedSegment sift_segment(Tables& tables, const SegmentRow& row,
                           std::span<const Tombstone> tombstones, SummaryUse use) {
  SiftedSegment sifted{row, open_segment(tables, row, use), {}, {}};
  const Summary& summary = sifted.segment->summary();
  tombstones = tombstones_within(row.facts, tombstones);
  for (std::size_t i = 0; i < summary.document_ids.size(); ++i) {
    const DocumentId id = summary.document_ids[i];
    const auto tombstone = std::ranges::lower_bound(tombstones, id, {}, &Tombstone::document);
    if (tombstone != tombstones.end() && tombstone->document == id) {
      sifted.dead.push_back(*tombstone);
    } else {
      sifted.live.push_back({id, summary.document_pres[i]});
    }
  }
  return sifted;
}

}  // namespace xmlrox::pg
