#include "engine/path_rows.hpp"

#include <algorithm>

#include "optimizer/order.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox {
namespace {

constexpr DocumentId kNoLaterDocument = std::numeric_limits<DocumentId>::max();

}  // namespace

PathRows::PathRows(std::shared_ptr<const Plans> plans, const Source& source,
                   const Environment& environment, const RunOptions& options)
    : plans_(std::move(plans)),
      collection_(*source.collection),
      is_one_document_(source.only_document.has_value()),
      run_(options.settings, order_for(options.settings), options.analyze),
      accelerators_(*plans_, run_),
      evaluator_(*plans_->module(), environment, &collection_, &accelerators_.loops),
      context_{*plans_, run_, accelerators_.graphs, evaluator_, {}, {}, options.wants_first_rows} {
  if (source.only_document) {
    only_document_ = collection_.find_document(*source.only_document);
  }
  context_.focus = evaluator_.start(
      only_document_ ? Item(Node(*only_document_->segment, only_document_->pre)) : Item());
  if (options.values) {
    context_.test.emplace(CompareOp::Equal, *options.values);
  }
}

DocumentId PathRows::Cursor::document() const {
  const Summary& summary = scan.segment().summary();
  return summary.document_ids[summary.document_index(nodes.pres[row])];
}

std::size_t PathRows::segment_count() const {
  return is_one_document_ ? static_cast<std::size_t>(only_document_.has_value())
                          : collection_.segment_count();
}

DocumentId PathRows::first_unopened_document() const {
  return next_segment_ < segment_count() ? collection_.facts(next_segment_).first_document
                                         : kNoLaterDocument;
}

ScopePart PathRows::open_next_segment() {
  check_interrupts();
  const std::size_t index = next_segment_++;
  if (!only_document_) {
    return {&collection_.segment(index), collection_.live_ranges(index)};
  }
  const Summary& summary = only_document_->segment->summary();
  only_range_ = summary.document_range(summary.document_index(only_document_->pre));
  return {only_document_->segment, {&only_range_, 1}};
}

// Closes the cursor at its end.
void PathRows::refill(Cursor& cursor) {
  cursor.nodes = cursor.scan.next_batch();
  cursor.row = 0;
  if (cursor.nodes.empty()) {
    cursor.scan.segment().release_buffers();
    std::erase_if(cursors_, [&](const auto& other) { return other.get() == &cursor; });
  }
}

bool PathRows::advance() {
  if (Cursor* last = std::exchange(current_, nullptr);
      last != nullptr && last->row == last->nodes.size()) {
    refill(*last);
  }
  for (;;) {
    std::sort(cursors_.begin(), cursors_.end(),
              [](const auto& a, const auto& b) { return a->document() < b->document(); });
    if (next_segment_ == segment_count() ||
        (!cursors_.empty() && cursors_[0]->document() < first_unopened_document())) {
      break;
    }
    refill(*cursors_.emplace_back(std::make_unique<Cursor>(context_, open_next_segment())));
  }
  if (cursors_.empty()) {
    return false;
  }
  current_ = cursors_[0].get();
  const DocumentId limit = std::min(
      first_unopened_document(), cursors_.size() > 1 ? cursors_[1]->document() : kNoLaterDocument);
  const Summary& summary = current_->scan.segment().summary();
  const auto& ids = summary.document_ids;
  const Pre end = summary.document_pres[static_cast<std::size_t>(
      std::upper_bound(ids.begin(), ids.end(), limit) - ids.begin())];
  stop_ = gallop(current_->row + 1, current_->nodes.size(),
                 [&](std::size_t row) { return current_->nodes.pres[row] < end; });
  return true;
}

std::optional<StoredNode> PathRows::stored_node() {
  return StoredNode{current_->nodes.segment, current_->nodes.pres[current_->row]};
}

std::optional<NodeAddress> PathRows::address() {
  return current_->nodes.address(current_->row);
}

void PathRows::serialize(std::string& out) {
  serialize_item(item(), out);
}

std::uint64_t PathRows::count() {
  std::uint64_t rows = 0;
  while (next_segment_ < segment_count()) {
    SegmentScan scan(context_, open_next_segment());
    rows += scan.count();
    scan.segment().release_buffers();
  }
  return rows;
}

void PathRows::explain(std::vector<PlanNote>& notes) const {
  add_notes(run_.notes.children, notes);
}

}  // namespace xmlrox
