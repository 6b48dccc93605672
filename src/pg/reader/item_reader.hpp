#pragma once

#include "pg/call/call.hpp"
#include "pg/call/namespace_advice.hpp"
#include "pg/reader/fields.hpp"
#include "pg/reader/reader.hpp"

namespace xmlrox::pg {

// Reads `xpath` and `xquery`: a row for each item. Its filters are `value`, and `uri` for XPath
// over a collection.
class ItemReader : public Reader {
 public:
  explicit ItemReader(Signature signature) : call_(signature, collections_) {}

  void start(std::span<const ReaderInput> inputs, const RunOptions& options) override;
  bool next() override;
  NullableDatum column(int member, int column) override;
  std::uint64_t count() override;
  std::vector<PlanNote> explain() override;

 protected:
  Call& call() { return call_; }
  void end_run();
  Rows& rows() { return *rows_; }

  // Nothing unless the current item of `rows` is a node of a collection.
  static std::optional<StoredNode> stored_node(Rows& rows);

 private:
  void run_on_next_document();
  NullableDatum node_column();

  OpenCollections collections_;
  Call call_;
  RunOptions options_;
  std::unique_ptr<Rows> rows_;               // null when the run is over
  std::vector<DocumentId> later_documents_;  // of the filter, descending
  bool may_advise_ = false;                  // until an item is found
  bool skips_unstored_ = false;              // they have no uri to equal the filter
  NodeFields fields_;
  NamespaceAdvice advice_;
  std::vector<PlanNote> notes_;
  std::string xml_;
};

}  // namespace xmlrox::pg
