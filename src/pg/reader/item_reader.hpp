#pragma once

#include "pg/call/call.hpp"
#include "pg/call/namespace_advice.hpp"
#include "pg/reader/fields.hpp"
#include "pg/reader/reader.hpp"

namespace xmlrox::pg {

// Reads `xpath`, `xquery` and `nodes`: a row for each item. Its filters are `value`, and for a path
// over a collection `uri` and those on columns.
class ItemReader : public Reader {
 public:
  explicit ItemReader(Signature signature) : call_(signature, collections_) {}

  void start(std::span<const ReaderInput> inputs, const RunOptions& options) override;
  bool next() override;
  NullableDatum column(int member, int column) override;
  std::uint64_t count() override;
  void stop() override;
  std::vector<PlanNote> explain() override;

 protected:
  Call& call() { return call_; }
  Rows& rows() { return *rows_; }

  // For a path over a collection: whether each document needs a run of its own.
  virtual bool runs_documents_apart() const { return false; }
  virtual void begin_run(const RunOptions& /*options*/) {}

 private:
  // The call's path with the filters on columns as predicates.
  struct Narrowed {
    std::shared_ptr<const Query> query;
    Environment environment;
  };

  void narrow(const pathindex::ColumnFilters& filters);
  void run();
  void run_on_next_document();
  bool has_wanted_uri();
  void advise_on_namespaces();
  NullableDatum node_column();

  OpenCollections collections_;
  Call call_;
  std::optional<Narrowed> narrowed_;
  RunOptions options_;
  std::unique_ptr<Rows> rows_;               // null when the run is over
  std::vector<DocumentId> later_documents_;  // that get runs of their own, descending
  std::optional<ValueList> wanted_uris_;     // where an item may be of another document, or of none
  bool may_advise_ = false;                  // until an item is found
  NodeFields fields_;
  NamespaceAdvice advice_;
  std::vector<PlanNote> notes_;
  std::string xml_;
};

// Nothing unless the item is a node of a collection.
std::optional<StoredNode> collection_node(Rows& rows);

}  // namespace xmlrox::pg
