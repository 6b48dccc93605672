#include "engine/planned_rows.hpp"

#include "exec/document_scan.hpp"
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "optimizer/order.hpp"

namespace xmlrox {
namespace {

// A path runs once for each document, and so for a batch of them.
class PerDocumentStream final : public ItemStream {
 public:
  // With `are_truths`, a document gives one item if the expression is true for it.
  PerDocumentStream(Executor& executor, std::unique_ptr<ItemStream> documents, Batch& start,
                    Reading reading, bool are_truths)
      : executor_(executor),
        plan_(executor.query().root()),
        documents_(std::move(documents)),
        start_(start),
        reading_(reading),
        are_truths_(are_truths),
        sizer_(executor, plan_, plan_.facts(), reading.stops_early) {}

  std::optional<Column> next() override {
    if (std::optional<Column> piece = inner_ ? inner_->next() : std::nullopt) {
      return piece;
    }
    inner_ = nullptr;
    std::optional<ItemChunk> chunk;
    while (!cursor_ || !(chunk = cursor_->next(sizer_.next(cursor_->column())))) {
      const std::optional<Column> documents = documents_->next();
      if (!documents) {
        return std::nullopt;
      }
      cursor_.emplace(*documents, 1);
    }
    return run(chunk.value());
  }

 private:
  Column run(const ItemChunk& documents) {
    Batch& batch = batch_.emplace(start_, documents.rows.copy());
    batch.bind(kFocusItem, documents.items);
    batch.bind(kFocusPosition, Column(Item::from_size(1)));
    batch.bind(kFocusSize, Column(Item::from_size(1)));
    if (are_truths_) {
      return Column(sequence_of_length(executor_.select(plan_, batch).size()));
    }
    if (batch.size() == 1) {
      inner_ = executor_.open(plan_, batch, reading_);
      return {};
    }
    return concatenate_rows(executor_.evaluate(plan_, batch, reading_.need), batch.size(),
                            reading_.need);
  }

  Executor& executor_;
  const Plan& plan_;
  std::unique_ptr<ItemStream> documents_;
  Batch& start_;
  Reading reading_;
  bool are_truths_;
  BatchSizer sizer_;
  std::optional<ItemCursor> cursor_;
  std::optional<Batch> batch_;
  std::unique_ptr<ItemStream> inner_;  // of a document that came alone
};

}  // namespace

PlanRun::PlanRun(std::shared_ptr<const QueryPlan> query_plan, const Collection* source,
                 const Environment& environment, const RunOptions& options)
    : plan(std::move(query_plan)),
      context(options.settings, order_for(options.settings), options.analyze),
      executor(*plan, environment, source, context) {}

PlannedRows::PlannedRows(std::shared_ptr<const QueryPlan> plan, const Source& source,
                         const Environment& environment, RunOptions options)
    : ColumnRows(plan->module().language),
      run_(std::move(plan), source.collection, environment, options),
      source_(source),
      options_(std::move(options)) {}

void PlannedRows::restart() {
  stream_ = nullptr;
  read({});
}

void PlannedRows::restart(Column documents) {
  restart();
  documents_ = std::move(documents);
}

std::unique_ptr<ItemStream> PlannedRows::open(Need need, bool are_truths) {
  Executor& executor = run_.executor;
  const Plan& root = run_.plan->root();
  const Reading reading = {need, options_.wants_first_rows || need == Need::Any};
  Item context = source_.node ? Item(*source_.node) : Item();
  if (source_.collection != nullptr && source_.only_document && !source_.node) {
    const std::optional<StoredNode> document =
        source_.collection->find_document(*source_.only_document);
    if (!document) {
      return one_piece({});
    }
    context = Node(*document->segment, document->pre);
  }
  Batch& batch = executor.start(std::move(context), source_.position, source_.size);
  const Column focus = batch.get(kFocusItem);
  if (documents_) {
    return std::make_unique<PerDocumentStream>(executor, one_piece(*documents_), batch, reading,
                                               are_truths);
  }
  std::vector<const GraphPlan*> graphs = graphs_from_focus(root);
  if (!graphs.empty() && source_.collection != nullptr && !source_.node &&
      DocumentScan::can_start_at(focus)) {
    const ValueTest* test =
        options_.values ? &test_.emplace(CompareOp::Equal, *options_.values) : nullptr;
    return std::make_unique<DocumentScan>(executor, std::move(graphs), focus, batch, 0, reading,
                                          test);
  }
  const Reading unfiltered = {options_.values ? Need::Items : need, reading.stops_early};
  if (focus.as_documents() != nullptr && executor.module().runs_per_document) {
    auto documents =
        std::make_unique<DocumentScan>(executor, std::vector<const GraphPlan*>(), focus, batch, 0,
                                       Reading{Need::Items, reading.stops_early});
    return std::make_unique<PerDocumentStream>(executor, std::move(documents), batch, unfiltered,
                                               are_truths);
  }
  return are_truths ? one_piece(Column(sequence_of_length(executor.select(root, batch).size())))
                    : executor.open(root, batch, unfiltered);
}

bool PlannedRows::read_more() {
  if (!stream_) {
    stream_ = open(options_.only_serializes ? Need::Markup : Need::Items);
  }
  const std::optional<Column> piece = stream_->next();
  if (piece) {
    read(*piece);
  }
  return piece.has_value();
}

bool PlannedRows::next() {
  while (ColumnRows::next()) {
    if (!options_.values || test_ || is_among(value(), *options_.values)) {
      return true;
    }
    check_interrupts();
  }
  return false;
}

std::uint64_t PlannedRows::count() {
  stream_ = open(Need::Count);
  return options_.values && !test_ ? ColumnRows::count() : drain(*stream_, Need::Count).size(0);
}

bool PlannedRows::is_true() {
  stream_ = open(Need::Any, !run_.plan->root().facts().only_nodes);
  return drain(*stream_, Need::Any).size(0) > 0;
}

void PlannedRows::explain(std::vector<PlanNote>& notes) const {
  add_notes(run_.context.notes.children, notes);
}

}  // namespace xmlrox
