// xmlrox.paths: the path summaries of all segments as one, without the deleted documents.
#include "base/host.hpp"
#include "estimate/distribution.hpp"
#include "pg/owned.hpp"
#include "pg/store/arguments.hpp"
#include "pg/store/heap_segment.hpp"
#include "pg/store/segment_writer.hpp"
#include "storage/step.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "utils/array.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"
}

namespace xmlrox::pg {
namespace {

// Summarizes documents anew, without their prefixes.
class Resummarizer final : public NodeSink, private BlockSink {
 public:
  // The result has only its summary and its statistics.
  Segment run(const SiftedSegment& source) {
    for (const auto& [id, pre] : source.live) {
      builder_->set_next_document(id);
      source.segment->replay(pre, *this);
    }
    const SegmentFacts facts = builder_->finish();
    std::shared_ptr<const Summary> summary = Summary::read(*summary_blocks_, facts);
    return {std::move(summary), std::move(summary_blocks_), 0};
  }

 private:
  static BuildOptions options_with_statistics() {
    BuildOptions options = build_options();
    options.min_nodes_for_lists = 0;
    return options;
  }

  void store(const BlockKey& key, std::string_view bytes) override {
    if (key.table == BlockTable::Summary) {
      summary_blocks_->store(key, bytes);
    }
  }

  void start_document(std::string_view uri) override { builder_->start_document(uri); }
  void end_document() override { builder_->end_document(); }
  void start_element(const NameView& name) override {
    builder_->start_element({name.uri, name.local, {}});
  }
  void end_element() override { builder_->end_element(); }
  void declare_namespace(std::string_view /*prefix*/, std::string_view /*uri*/) override {}
  void attribute(const NameView& name, std::string_view value) override {
    builder_->attribute({name.uri, name.local, {}}, value);
  }
  void text(std::string_view piece) override { builder_->text(piece); }
  void comment(std::string_view value) override { builder_->comment(value); }
  void processing_instruction(std::string_view target, std::string_view value) override {
    builder_->processing_instruction(target, value);
  }

  std::unique_ptr<MemoryBlocks> summary_blocks_ = std::make_unique<MemoryBlocks>();
  std::unique_ptr<SegmentBuilder> builder_ =
      SegmentBuilder::create(*this, options_with_statistics());
};

// Then one path can be several in the summary, and a document may count in more than one.
bool spells_a_name_in_two_ways(const Summary& summary) {
  std::map<std::pair<std::string_view, std::string_view>, std::string_view> prefixes;
  return std::ranges::any_of(summary.names, [&](const xmlrox::Name& name) {
    return prefixes.try_emplace({name.uri, name.local}, name.prefix).first->second != name.prefix;
  });
}

std::string path_step(NodeKind kind, const xmlrox::Name& name) {
  if (name.local.empty()) {
    return describe(NodeTest{kind, std::nullopt, std::nullopt});
  }
  return describe(NodeTest{kind, name.uri, name.local});
}

Datum make_array(std::vector<Datum>& elements, Oid type) {
  const bool is_text = type == TEXTOID;
  return call_pg([&] {
    return PointerGetDatum(construct_array(elements.data(), static_cast<int>(elements.size()), type,
                                           is_text ? -1 : 8, !is_text && FLOAT8PASSBYVAL,
                                           is_text ? TYPALIGN_INT : TYPALIGN_DOUBLE));
  });
}

// distinct_values and the columns after it. A long value is known only by its hash, so not shown.
void fill_statistics(const ValueStatistics& statistics, std::span<Datum> values) {
  std::array<std::vector<Datum>, 4> arrays;
  for (const FrequentValue& value : statistics.frequent) {
    if (value.text) {
      arrays[0].push_back(make_varlena(call_pg([&] { return printable(*value.text); })));
      arrays[1].push_back(UInt64GetDatum(value.nodes));
      arrays[2].push_back(UInt64GetDatum(value.documents));
    }
  }
  std::ranges::transform(statistics.bounds, std::back_inserter(arrays[3]),
                         [](double bound) { return Float8GetDatum(bound); });
  constexpr std::array<Oid, 4> kTypes = {TEXTOID, INT8OID, INT8OID, FLOAT8OID};
  values[0] = UInt64GetDatum(statistics.distinct);
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    values[i + 1] = make_array(arrays.at(i), kTypes.at(i));
  }
}

class PathTotals {
 public:
  void add(const Segment& segment) {
    const Summary& summary = segment.summary();
    StatisticsReader statistics(segment);
    std::vector<std::size_t> entry_of(summary.paths.size());
    for (PathId id = kDocumentPath + 1; id < summary.paths.size(); ++id) {
      check_interrupts();
      const xmlrox::Path& path = summary.paths[id];
      if (path.kind != NodeKind::Namespace) {
        entry_of[id] = child(entry_of[path.parent], path_step(path.kind, summary.name_of(id)));
        entries_[entry_of[id]].add(path, statistics.find(id));
      }
    }
  }

  // Depth first, and siblings by name.
  void write(ReturnSetInfo& result) const {
    std::string path;
    std::vector<Visit> stack;
    push_children(0, 0, stack);
    MemoryContext row_memory = call_pg(
        [] { return AllocSetContextCreate(CurrentMemoryContext, "path", ALLOCSET_DEFAULT_SIZES); });
    const ContextSwitch in_row_memory(row_memory);
    while (!stack.empty()) {
      check_interrupts();
      const Visit visit = stack.back();
      stack.pop_back();
      path.resize(visit.parent_length);
      path.append("/").append(*visit.step);
      entries_[visit.entry].write(path, result);
      MemoryContextReset(row_memory);
      push_children(visit.entry, path.size(), stack);
    }
  }

 private:
  struct Entry {
    void add(const xmlrox::Path& path, const std::optional<ValueStatistics>& more) {
      if (more) {
        statistics = statistics ? std::move(statistics) : std::make_unique<ValueStatistics>();
        add_statistics(*more, *statistics);
      }
      nodes += path.nodes;
      documents += path.documents;
      leaves += path.leaves;
      if (path.numbers > 0) {
        numbers += path.numbers;
        minimum = std::min(minimum, path.minimum);
        maximum = std::max(maximum, path.maximum);
      }
    }

    void write(std::string_view path, ReturnSetInfo& result) const {
      std::array<Datum, 12> values = {make_text(path),          Int64GetDatum(nodes),
                                      Int64GetDatum(documents), Int64GetDatum(leaves),
                                      Int64GetDatum(numbers),   Float8GetDatum(minimum),
                                      Float8GetDatum(maximum)};
      constexpr std::size_t kFirstStatistic = 7;
      std::array<bool, 12> nulls = {false, false, false, false, false, numbers == 0, numbers == 0};
      if (statistics) {
        fill_statistics(*statistics, std::span(values).subspan(kFirstStatistic));
      }
      std::fill(nulls.begin() + kFirstStatistic, nulls.end(), !statistics);
      nulls.back() = !statistics || statistics->bounds.empty();
      call_pg([&] {
        tuplestore_putvalues(result.setResult, result.setDesc, values.data(), nulls.data());
      });
    }

    std::unique_ptr<ValueStatistics> statistics;
    std::map<std::string, std::size_t> children;
    std::int64_t nodes = 0;
    std::int64_t documents = 0;
    std::int64_t leaves = 0;
    std::int64_t numbers = 0;
    double minimum = std::numeric_limits<double>::infinity();
    double maximum = -std::numeric_limits<double>::infinity();
  };

  struct Visit {
    std::size_t entry;
    const std::string* step;
    std::size_t parent_length;
  };

  std::size_t child(std::size_t parent, const std::string& step) {
    const auto [found, is_new] = entries_[parent].children.try_emplace(step, entries_.size());
    const std::size_t index = found->second;
    if (is_new) {
      entries_.emplace_back();
    }
    return index;
  }

  void push_children(std::size_t parent, std::size_t length, std::vector<Visit>& stack) const {
    const auto& children = entries_[parent].children;
    for (auto next = children.rbegin(); next != children.rend(); ++next) {
      stack.push_back({next->second, &next->first, length});
    }
  }

  std::deque<Entry> entries_{1};  // the first stands for the document nodes
};

}  // namespace

XMLROX_FUNCTION(xmlrox_paths) {
  Tables tables(named_collection(fcinfo, Access::Read), Tables::Use::Read, ACL_SELECT);
  const std::vector<Tombstone> tombstones = read_tombstones(tables, Sight::Watched);
  PathTotals totals;
  for (const SegmentRow& row : read_segment_rows(tables, Sight::Watched)) {
    const SiftedSegment sifted = sift_segment(tables, row, tombstones, SummaryUse::Cached);
    const Summary& summary = sifted.segment->summary();
    if (sifted.dead.empty() && summary.has_lists && !spells_a_name_in_two_ways(summary)) {
      totals.add(*sifted.segment);
    } else if (!sifted.live.empty()) {
      totals.add(Resummarizer().run(sifted));
    }
  }
  call_pg([&] { InitMaterializedSRF(fcinfo, 0); });
  totals.write(*reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo));
  return 0;
}

}  // namespace xmlrox::pg
