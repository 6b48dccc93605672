#include "engine/cells.hpp"

#include "exec/reshaping.hpp"

namespace xmlrox {

Cells::Cells(const std::shared_ptr<const Query>& path, const Environment& environment,
             const RunOptions& options)
    : ColumnRows(path->traits().language),
      run_(path->plan(options.settings), nullptr, environment, options),
      sizer_(run_.executor, run_.plan->root(), run_.plan->root().facts()) {}

bool Cells::suits(const Query& path, Rows& table) {
  const QueryTraits& traits = path.traits();
  if (traits.uses_position || traits.uses_size || traits.has_prolog_of_focus) {
    return false;
  }
  constexpr std::size_t kLeastRowsForBatches = 32;
  const std::optional<Upcoming> rows = table.upcoming();
  return rows && rows->items->is_stored() && rows->items->size(rows->row) >= kLeastRowsForBatches;
}

Rows* Cells::at(Rows& table) {
  const Upcoming rows = table.upcoming().value();
  if (rows.piece != piece_ || rows.index >= end_) {
    const ItemChunk chunk = ItemCursor(rows.items->slice(rows.row, rows.index, SIZE_MAX), 1)
                                .next(sizer_.next(*rows.items))
                                .value();
    piece_ = rows.piece;
    begin_ = rows.index;
    end_ = begin_ + chunk.size();
    values_.reset();
    Batch batch(run_.executor.start(chunk.items.item(0, 0)), chunk.rows.copy());
    batch.bind(kFocusItem, chunk.items);
    // The error may be that of a row whose cell is never read.
    attempt([&] { values_ = run_.executor.evaluate(run_.plan->root(), batch); });
  }
  if (!values_) {
    return nullptr;
  }
  read(*values_, rows.index - begin_);
  return this;
}

}  // namespace xmlrox
