#pragma once

#include "pg/call/open_collections.hpp"
#include "pg/reader/fields.hpp"
#include "pg/reader/reader.hpp"

namespace xmlrox::pg {

// Reads `nodes` a node at a time, in document order. It takes every filter.
class NodeTableReader final : public Reader {
 public:
  void start(std::span<const ReaderInput> inputs, const RunOptions& options) override;
  bool next() override;
  NullableDatum column(int member, int column) override;
  std::uint64_t count() override { return count_by_reading(); }
  std::vector<PlanNote> explain() override { return {}; }

 private:
  std::vector<StoredNode> find_starts(const StoredCollection& stored);
  bool advance();
  bool passes_filters();

  OpenCollections collections_;
  RowFilters filters_;
  std::vector<StoredNode> starts_;  // documents, or the one node that is asked for
  std::size_t next_start_ = 0;
  StoredNode current_{};
  Pre last_ = 0;  // of the current document
  NodeFields fields_;
  std::string scratch_;
};

}  // namespace xmlrox::pg
