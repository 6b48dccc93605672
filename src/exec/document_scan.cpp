#include "exec/document_scan.hpp"

#include <algorithm>

#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "join/extent.hpp"
#include "plan/path_graph.hpp"

namespace xmlrox {
namespace {

// For a reader that may stop early, a segment is read in growing windows.
constexpr std::uint64_t kFirstWindowNodes = 16384;
constexpr std::uint64_t kFirstTestWindowNodes = 3;
constexpr std::uint64_t kWindowGrowth = 8;

// Steps without predicates cost the same in any pieces, so their results need not be held whole.
constexpr std::uint64_t kMostResultsInWindow = 1 << 17;

constexpr DocumentId kNoLaterDocument = std::numeric_limits<DocumentId>::max();

NodeSet documents_in(const ScopePart& part, JoinContext& context) {
  return Extent(*part.segment, {kDocumentPath}, part.live).scan(context);
}

}  // namespace

struct DocumentScan::Cursor {
  const Summary& summary() const { return part.segment->summary(); }
  bool is_read() const {
    return part.live.empty() || next_pre > part.live.back().last ||
           next_pre >= summary().node_count();
  }
  DocumentDirectory& documents() const { return part.segment->documents(); }
  DocumentId document() const { return documents().holding(list->nodes().pres[place]).id; }

  std::vector<PreRange>
      sifted;  // the live documents that can have a result, if those are what `part` has
  ScopePart part;
  Pre next_pre = 0;
  std::uint64_t window_nodes = 0;
  std::uint64_t longest_window = 0;
  std::shared_ptr<const NodeList> list;
  std::uint32_t place = 0;
};

bool DocumentScan::can_start_at(const Column& start) {
  if (start.as_documents() != nullptr) {
    return true;
  }
  const Item item = start.size(0) == 1 ? start.item(0, 0) : Item();
  return item.is_node() && item.tree().as_segment() != nullptr &&
         item.tree().root(item.pre()) == item.pre();
}

DocumentScan::DocumentScan(Executor& executor, std::vector<const GraphPlan*> graphs,
                           const Column& start, Batch& batch, std::size_t row, Reading reading,
                           const ValueTest* test)
    : executor_(executor),
      graphs_(std::move(graphs)),
      collection_(start.as_documents()),
      row_(batch, row),
      scope_(executor, row_, 0),
      reading_(reading),
      test_(test) {
  if (collection_ == nullptr) {
    const Item document = start.item(0, 0);
    only_segment_ = document.tree().as_segment();
    only_document_ = only_segment_->documents().holding(document.pre()).nodes;
  }
}

DocumentScan::~DocumentScan() = default;

DocumentId DocumentScan::first_unopened_document() const {
  return next_segment_ < segment_count() && collection_ != nullptr
             ? collection_->facts(next_segment_).first_document
             : kNoLaterDocument;
}

std::optional<std::vector<Pre>> DocumentScan::sift(std::size_t segment) {
  const bool pays = segment_count() > 1 || !executor_.uses_cost_thresholds() ||
                    collection_->may_have_many_deleted();
  if (!pays || graphs_.empty()) {
    return std::nullopt;
  }
  std::optional<Guide> guide = collection_->guide(segment);
  if (guide && !sieves_) {
    std::vector<SegmentSieve> sieves;
    sieves.reserve(graphs_.size());
    for (const GraphPlan* graph : graphs_) {
      sieves.emplace_back(graph->path, test_, scope_);
    }
    sieves_ = std::move(sieves);
  }
  if (!guide || !sieves_) {
    return std::nullopt;
  }
  std::vector<Pre> all;
  for (const SegmentSieve& sieve : *sieves_) {
    const std::optional<std::vector<Pre>> pres =
        sieve.is_of_use() ? sieve.sift(*guide) : std::nullopt;
    if (!pres) {
      return std::nullopt;
    }
    all.insert(all.end(), pres->begin(), pres->end());
  }
  return all;
}

std::unique_ptr<DocumentScan::Cursor> DocumentScan::open_next_segment() {
  check_interrupts();
  const std::size_t index = next_segment_++;
  std::optional<std::vector<Pre>> pres = collection_ != nullptr ? sift(index) : std::nullopt;
  if (pres && pres->empty()) {
    Recording(executor_.context(), "Sieve", [] {
      return "by names and values";
    }).count("Skipped Segments", 1);
    return nullptr;
  }
  auto cursor = std::make_unique<Cursor>();
  if (collection_ == nullptr) {
    cursor->part = {only_segment_, {&only_document_, 1}};
  } else if (pres && (collection_->may_have_many_deleted() || !executor_.uses_cost_thresholds())) {
    cursor->sifted = collection_->live_ranges_around(index, std::move(*pres));
    cursor->part = {&collection_->segment(index), cursor->sifted};
  } else {
    cursor->part = {&collection_->segment(index), collection_->live_ranges(index)};
  }
  return cursor;
}

std::uint64_t DocumentScan::longest_window(const Summary& summary) const {
  const auto is_plain = [](const GraphPlan* graph) {
    return graph->path.is_downward && graph->path.is_one_graph() &&
           std::ranges::all_of(graph->steps,
                               [](const Expr* step) { return step->children.empty(); });
  };
  std::uint64_t results = 0;
  if (wants_items(reading_.need) && test_ == nullptr &&
      summary.node_count() > 2 * kMostResultsInWindow && std::ranges::all_of(graphs_, is_plain)) {
    for (const GraphPlan* graph : graphs_) {
      results += nodes_on(summary, paths_reached(summary, graph->steps));
    }
  }
  return summary.node_count() / std::max<std::uint64_t>(results / kMostResultsInWindow, 1);
}

PreRange DocumentScan::next_window(Cursor& cursor) const {
  const Summary& summary = cursor.summary();
  const Pre last = summary.node_count() - 1;
  const std::uint64_t first_nodes =
      executor_.uses_cost_thresholds() ? kFirstWindowNodes : kFirstTestWindowNodes;
  cursor.longest_window =
      cursor.longest_window == 0 ? longest_window(summary) : cursor.longest_window;
  if (!reading_.stops_early || last < kWindowGrowth * first_nodes) {
    return {cursor.next_pre, static_cast<Pre>(std::min<std::uint64_t>(
                                 last, cursor.next_pre + cursor.longest_window))};
  }
  if (cursor.window_nodes == 0) {
    Pre first = graphs_.empty() ? 0 : last;
    for (const GraphPlan* graph : graphs_) {
      for (const PathId id : paths_reached(summary, graph->steps)) {
        first = std::min(first, summary.paths[id].first);
      }
    }
    cursor.next_pre = std::min(last, std::max(first, cursor.part.live.front().first));
  }
  cursor.window_nodes =
      std::min(std::max(first_nodes, cursor.window_nodes * kWindowGrowth), cursor.longest_window);
  const PreRange window = {cursor.next_pre, static_cast<Pre>(std::min<std::uint64_t>(
                                                last, cursor.next_pre + cursor.window_nodes))};
  // Positions are counted on complete sets, so such a plan can stop only between documents.
  const bool can_stop_anywhere =
      !graphs_.empty() && std::ranges::all_of(graphs_, [](const GraphPlan* graph) {
        return graph->path.is_one_graph();
      });
  return can_stop_anywhere ? window : cursor.documents().around(window);
}

PathResult DocumentScan::run_graphs(const Cursor& cursor, PreRange window) {
  const PreRange documents = cursor.documents().around(window);
  const PreRanges live = intersect_ranges(cursor.part.live, {&documents, 1});
  const GraphOwner owner = {{{cursor.part.segment, live}}, &scope_};
  PathRequest request;
  request.test = test_;
  request.wants_count_only = !wants_items(reading_.need) && graphs_.size() == 1;
  if (window.first != documents.first || window.last != documents.last) {
    request.window = window;
  }
  if (graphs_.size() == 1) {
    return run_path(graphs_[0]->path, std::nullopt, owner, executor_.context(), request);
  }
  std::vector<NodeSet> sets;
  for (const GraphPlan* graph : graphs_) {
    sets.push_back(run_path(graph->path, std::nullopt, owner, executor_.context(), request).nodes);
  }
  NodeSet nodes = sets.empty() ? documents_in(owner.parts[0], executor_.context().joins)
                               : unite_all(std::move(sets));
  const std::size_t count = nodes.size();
  return {std::move(nodes), count};
}

PathResult DocumentScan::run(Cursor& cursor) {
  PreRange window = next_window(cursor);
  PathResult result;
  const auto declines = [&](const GraphPlan* graph) { return has_declined(executor_, *graph); };
  if (std::ranges::any_of(graphs_, declines) ||
      !attempt([&] { result = run_graphs(cursor, window); })) {
    has_declined(executor_, *graphs_[0]) = true;
    const PreRange documents = cursor.documents().around(window);
    const PreRanges live = intersect_ranges(cursor.part.live, {&documents, 1});
    const NodeSet nodes = run_stepwise(executor_, graphs_, {cursor.part.segment, live}, row_);
    result.nodes = nodes.select(select_where(
        nodes.size(), [&](std::size_t place) { return nodes.pres[place] >= window.first; }));
    if (test_ != nullptr) {
      result.nodes = result.nodes.select(test_->select(result.nodes));
    }
    result.count = result.nodes.size();
    window.last = documents.last;
  }
  cursor.next_pre = window.last + 1;
  return result;
}

// Closes the cursor at its end.
void DocumentScan::refill(Cursor& cursor) {
  NodeSet nodes;
  while (nodes.empty() && !cursor.is_read()) {
    nodes = run(cursor).nodes;
  }
  if (nodes.empty()) {
    if (segment_count() > 1) {
      cursor.part.segment->release_buffers();
    }
    std::erase_if(cursors_, [&](const auto& other) { return other.get() == &cursor; });
  } else {
    cursor.list = std::make_shared<NodeList>(std::move(nodes));
    cursor.place = 0;
  }
}

std::optional<Column> DocumentScan::next() {
  if (!wants_items(reading_.need)) {
    while (cursors_.empty() || cursors_[0]->is_read()) {
      if (next_segment_ == segment_count()) {
        return std::nullopt;
      }
      if (!cursors_.empty()) {
        cursors_[0]->part.segment->release_buffers();
      }
      cursors_.clear();
      if (std::unique_ptr<Cursor> cursor = open_next_segment()) {
        cursors_.push_back(std::move(cursor));
      }
    }
    return Column(sequence_of_length(run(*cursors_[0]).count));
  }
  if (!cursors_.empty() && cursors_[0]->place == cursors_[0]->list->nodes().size()) {
    refill(*cursors_[0]);
  }
  for (;;) {
    std::ranges::sort(cursors_, {}, [](const auto& cursor) { return cursor->document(); });
    if (next_segment_ == segment_count() ||
        (!cursors_.empty() && cursors_[0]->document() < first_unopened_document())) {
      break;
    }
    if (std::unique_ptr<Cursor> cursor = open_next_segment()) {
      refill(*cursors_.emplace_back(std::move(cursor)));
    }
  }
  if (cursors_.empty()) {
    return std::nullopt;
  }
  Cursor& first = *cursors_[0];
  const DocumentId limit = std::min(
      first_unopened_document(), cursors_.size() > 1 ? cursors_[1]->document() : kNoLaterDocument);
  const std::optional<DocumentDirectory::Entry> later =
      limit == kNoLaterDocument ? std::nullopt : first.documents().first_from(limit + 1);
  const Pre end = later ? later->nodes.first : kNoPre;
  const NodeSet& nodes = first.list->nodes();
  const auto stop = static_cast<std::uint32_t>(gallop(
      first.place + 1, nodes.size(), [&](std::size_t place) { return nodes.pres[place] < end; }));
  return Column(first.list, Stretches(1, {std::exchange(first.place, stop), stop}));
}

NodeSet run_stepwise(Executor& executor, std::span<const GraphPlan* const> graphs,
                     const ScopePart& documents, Batch& row) {
  const Column start = Column::in_one_row(documents_in(documents, executor.context().joins));
  std::vector<NodeSet> sets;
  for (const GraphPlan* graph : graphs) {
    const Column found = apply_stepwise(executor, *graph, start, row, Need::Items);
    WorkArray<Pre> pres(found.is_stored() ? 0 : found.size(0));
    for_each_index(pres.size(),
                   [&](std::size_t index) { pres[index] = found.item(0, index).pre(); });
    sets.push_back(found.is_stored() ? found.nodes().select(covered_places(found, 1))
                                     : NodeSet::of(*documents.segment, pres));
  }
  return unite_all(std::move(sets));
}

}  // namespace xmlrox
