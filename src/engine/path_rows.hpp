#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "engine/segment_scan.hpp"
#include "graph/node_items.hpp"
#include "join/value_reader.hpp"

namespace xmlrox {

// The rows of a query that is a path over a collection, straight from the node sets of its graphs.
class PathRows final : public Rows {
 public:
  PathRows(std::shared_ptr<const Plans> plans, const Source& source, const Environment& environment,
           const RunOptions& options);

  bool next() override { return (current_ != nullptr && ++current_->row < stop_) || advance(); }
  Item item() override { return item_at(current_->nodes, current_->row); }
  std::string_view value() override {
    return current_->values.value(current_->nodes, current_->row);
  }
  std::optional<StoredNode> stored_node() override;
  std::optional<NodeAddress> address() override;
  void serialize(std::string& out) override;
  std::uint64_t count() override;
  void explain(std::vector<PlanNote>& notes) const override;

 private:
  struct Cursor {
    Cursor(const PathScanContext& context, ScopePart part)
        : scan(context, part), values(*part.segment) {}

    DocumentId document() const;

    SegmentScan scan;
    ValueReader values;
    NodeSet nodes;
    std::size_t row = 0;
  };

  std::size_t segment_count() const;
  DocumentId first_unopened_document() const;
  ScopePart open_next_segment();
  void refill(Cursor& cursor);
  bool advance();

  std::shared_ptr<const Plans> plans_;
  const Collection& collection_;
  std::optional<StoredNode> only_document_;
  PreRange only_range_{};
  bool is_one_document_;
  RunContext run_;
  Accelerators accelerators_;
  Evaluator evaluator_;
  PathScanContext context_;

  // Segments can interleave their documents, so several may be open.
  std::size_t next_segment_ = 0;
  std::vector<std::unique_ptr<Cursor>> cursors_;
  Cursor* current_ = nullptr;
  std::size_t stop_ = 0;  // the row of `current_` at which another cursor may be next
};

}  // namespace xmlrox
