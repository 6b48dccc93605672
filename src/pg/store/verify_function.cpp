// xmlrox.verify: checks each segment, and the tables against each other.
#include "base/host.hpp"
#include "pg/store/arguments.hpp"
#include "pg/store/heap_segment.hpp"
#include "pg/store/segment_writer.hpp"
#include "pg/store/uri_rows.hpp"
#include "storage/verify.hpp"

extern "C" {
#include "access/detoast.h"
#include "access/tableam.h"
}

namespace xmlrox::pg {
namespace {

class CollectionVerifier {
 public:
  explicit CollectionVerifier(Oid collection)
      : tables_(collection, Tables::Use::Read, ACL_SELECT),
        segments_(read_segment_rows(tables_, Visibility::Snapshot)),
        tombstones_(read_tombstones(tables_, Visibility::Snapshot)) {}

  void run() {
    for (const SegmentRow& row : segments_) {
      check_segment(row);
    }
    std::ranges::sort(documents_);
    expect_intact(std::ranges::adjacent_find(documents_) == documents_.end(),
                  "a document is in two segments");
    expect_intact(dead_documents_ == tombstones_.size(),
                  "a tombstone is for a document in no segment");
    expect_intact(count_rows(Table::Uris) == documents_.size() - dead_documents_,
                  "a document that has a uri is in no segment");
    expect_intact(count_rows(Table::Segments) == segments_.size() &&
                      count_rows(Table::Tombstones) == tombstones_.size(),
                  "a table and its primary key disagree");
    check_blocks_are_accounted_for();
  }

 private:
  void check_segment(const SegmentRow& row) {
    try {
      const SegmentDocuments contents =
          read_segment_documents(tables_, row, tombstones_, SummaryUse::Fresh);
      verify_segment(*contents.segment);
      verify_text_index(*contents.segment, build_options().memory_bytes);
      check_documents(contents);
    } catch (Error& error) {
      error.message += " (segment " + std::to_string(row.number) + ")";
      throw;
    }
  }

  void check_documents(const SegmentDocuments& contents) {
    const Segment& segment = *contents.segment;
    std::vector<DocumentId> ids(segment.documents().size());
    for (std::size_t index = 0; index < ids.size(); ++index) {
      ids[index] = segment.documents().at(index).id;
    }
    const SegmentFacts& facts = contents.row.facts;
    expect_intact(facts.nodes == segment.summary().node_count() &&
                      facts.documents == std::ssize(ids) && facts.first_document == ids.front() &&
                      facts.last_document == ids.back() &&
                      has_guide(facts) == segment.summary().has_guide(),
                  "the row of a segment disagrees with its summary");
    documents_.insert(documents_.end(), ids.begin(), ids.end());
    for (const auto& [id, pre] : contents.live) {
      check_interrupts();
      const Datum uri = make_text(segment.document_uri(pre));
      const std::optional<UriRow> row =
          find_uri_row(tables_, uri, Visibility::SnapshotNoPredicateLocks);
      pfree(DatumGetPointer(uri));
      expect_intact(row && row->document == id, "a document has neither a uri nor a tombstone");
      expect_intact(row->nodes == nodes_of_document(segment, id), "a uri has a wrong node count");
    }
    for (const Tombstone& tombstone : contents.dead) {
      expect_intact(tombstone.nodes == nodes_of_document(segment, tombstone.document),
                    "a tombstone has a wrong node count");
    }
    dead_documents_ += contents.dead.size();
  }

  static std::int64_t nodes_of_document(const Segment& segment, DocumentId id) {
    const std::optional<PreRange> range = segment.find_document(id);
    return range ? std::int64_t{range->last} - range->first + 1 : 0;
  }

  // Reads the table itself, where the rest went through its index.
  template <typename Visit>
  void scan_heap(Table table, Visit visit) {
    tables_.call([&] {
      Relation relation = tables_.relation(table);
      TupleTableSlot* row = table_slot_create(relation, nullptr);
      TableScanDesc scan = table_beginscan(relation, tables_.snapshot(), 0, nullptr);
      while (table_scan_getnextslot(scan, ForwardScanDirection, row)) {
        CHECK_FOR_INTERRUPTS();
        slot_getallattrs(row);
        expect_intact(std::ranges::count(std::span(row->tts_isnull, row->tts_nvalid), true) == 0,
                      "a table holds a null");
        visit(row->tts_values);
      }
      table_endscan(scan);
      ExecDropSingleTupleTableSlot(row);
    });
  }

  std::size_t count_rows(Table table) {
    std::size_t count = 0;
    scan_heap(table, [&](const Datum* /*columns*/) { ++count; });
    return count;
  }

  void check_blocks_are_accounted_for() {
    std::vector<std::int64_t> bytes(segments_.size());
    for (const BlockTable table : kBlockTables) {
      scan_heap(table_of(table), [&](const Datum* columns) {
        const SegmentNumber number = DatumGetInt64(columns[0]);
        const auto home = std::ranges::lower_bound(segments_, number, {}, &SegmentRow::number);
        expect_intact(home != segments_.end() && home->number == number,
                      "a block belongs to no segment");
        bytes[home - segments_.begin()] +=
            static_cast<std::int64_t>(toast_raw_datum_size(columns[3])) - VARHDRSZ;
      });
    }
    expect_intact(std::ranges::equal(bytes, segments_, {}, {},
                                     [](const SegmentRow& row) { return row.facts.bytes; }),
                  "the blocks of a segment do not add up to its size");
  }

  Tables tables_;
  std::vector<SegmentRow> segments_;
  std::vector<Tombstone> tombstones_;
  std::vector<DocumentId> documents_;
  std::size_t dead_documents_ = 0;
};

}  // namespace

XMLROX_FUNCTION(xmlrox_verify) {
  refuse_null_arguments(fcinfo, {"collection"});
  CollectionVerifier(named_collection(fcinfo, Access::Read)).run();
  PG_RETURN_VOID();
}

}  // namespace xmlrox::pg
