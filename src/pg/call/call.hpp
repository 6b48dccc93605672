#pragma once

#include <memory>
#include <string>

#include "engine/query.hpp"
#include "pg/call/open_collections.hpp"
#include "pg/call/signature.hpp"
#include "pg/call/value_source.hpp"

namespace xmlrox::pg {

// Turns the SQL arguments of a call into what the engine runs. It is bound again for every row or
// rescan, and redoes only the work whose arguments have changed.
class Call final : private Catalog {
 public:
  Call(Signature signature, OpenCollections& collections);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() override = default;

  // No argument that they read is null. Only the source of a scalar call must outlive them.
  void bind(const NullableDatum* arguments) {
    bind_query(arguments);
    bind_source(arguments);
  }
  void bind_query(const NullableDatum* arguments);
  void bind_source(const NullableDatum* arguments);

  // Before the source is bound: what the paths of the columns ask of it.
  void note_columns(TreeNeeds needs) { column_needs_ = needs; }

  // Of a source that is a collection.
  void keep_only_document(DocumentId document) { source_.only_document = document; }

  const Signature& signature() const { return signature_; }
  const std::string& text() const { return text_; }
  const CompileOptions& options() const { return options_; }
  const std::shared_ptr<const Query>& query() const { return query_; }
  const Environment& environment() const { return environment_; }
  const Source& source() const { return source_; }

  // Changes whenever the source is bound.
  std::uint64_t source_serial() const { return source_serial_; }

  // Null unless the source is a collection or a node of one.
  const StoredCollection* stored() const { return stored_; }

  std::unique_ptr<Rows> run(const RunOptions& options) const {
    return query_->run(source_, environment_, options);
  }

 private:
  void bind_variables(Datum json);
  void compile(std::string_view text);
  void note_needs();
  void bind_node(const NodeValue& node);

  const Collection* open_collection(std::string_view name) override;
  std::optional<StoredNode> find_document(const Collection& collection,
                                          std::string_view uri) override;
  std::optional<Node> document(std::string_view uri, const Collection* source) override;
  std::shared_ptr<Resources> resources() override { return options_.resources; }
  std::string source_name() override;

  Signature signature_;
  OpenCollections& collections_;

  // The bytes of the arguments that the members below were made from.
  std::string text_argument_;
  std::string namespaces_argument_;
  std::string variables_argument_;

  std::string text_;
  CompileOptions options_;
  std::shared_ptr<const Query> query_;
  Environment environment_;
  TreeNeeds column_needs_;
  TreeNeeds query_needs_;
  ValueSource value_;
  Source source_;
  std::uint64_t source_serial_ = 0;
  const StoredCollection* stored_ = nullptr;
};

}  // namespace xmlrox::pg
