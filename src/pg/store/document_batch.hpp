// The documents that one statement or one call stores.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pg/schema/required_schemas.hpp"
#include "pg/store/merge.hpp"
#include "pg/store/uri_writer.hpp"

namespace xmlrox::pg {

// Documents share segments, and become visible a segment at a time. After an exception the batch is
// good for nothing, and the transaction must abort.
class DocumentBatch {
 public:
  using Producer = std::function<void(NodeSink&)>;

  struct Added {
    DocumentId id;
    std::int64_t nodes;
  };

  DocumentBatch(Oid collection, AclMode privilege);

  Tables& tables() { return tables_; }
  UriWriter& uris() { return uris_; }
  void expect_input(std::int64_t bytes) { writer_.expect_input(bytes); }

  // Replaces `updated`, if that is given, and otherwise any document with the same uri.
  Added add(std::string_view uri, const Producer& produce, std::optional<UriRow> updated = {});

  // As SegmentWriter::revise, for the document of a row that is locked. A schema needs all of it.
  bool revise(std::string_view uri, const UriRow& updated, const Segment& segment,
              std::span<const ValueChange> changes);

  // Takes the uri at once, so that the caller can tell whether the document is stored. Nothing when
  // another transaction has come first.
  std::optional<Added> add_if_new(std::string_view uri, const Producer& produce);

  // The same in steps: where to send a document, and then what becomes of it.
  NodeSink& begin_document();
  SegmentBuilder& builder() { return *builder_; }

  // Why the collection's schemas refuse it, if they do. Keeping it would then throw that.
  const std::optional<Error>& refusal(std::string_view uri);
  Added keep_document(std::string_view uri, std::optional<UriRow> updated = {});
  std::optional<Added> keep_document_if_new(std::string_view uri);
  void drop_document();

  // Whatever the snapshot, once no open transaction is writing it.
  bool is_taken(std::string_view uri);

  // The documents that have replaced one of the same call.
  struct Repeats {
    std::int64_t count = 0;
    std::string first_uri;
    DocumentId first_document = 0;  // of the call
  };
  void count_repeats(Repeats& repeats) { repeats_ = &repeats; }

  void finish();

 private:
  struct Pending {
    std::string uri;
    Added added;
    std::optional<UriRow> updated;
    bool is_revised = false;  // so its old version is in no segment
  };

  Added built() const { return {document_, builder_->node_count() - nodes_before_}; }
  void check_valid(std::string_view uri);
  void publish_if_full();
  void publish_pending();
  void publish(const Pending& document);
  void check_may_replace();

  Tables tables_;
  RequiredSchemas required_ = RequiredSchemas::of_collection(tables_);
  SegmentWriter writer_{tables_};
  UriWriter uris_{tables_};
  Deletions deletions_{writer_};
  SegmentBuilder* builder_ = nullptr;  // these five are of the last document
  DocumentId document_ = 0;
  std::int64_t nodes_before_ = 0;
  std::unique_ptr<DocumentValidator> validator_;
  std::optional<Error> refusal_;
  Repeats* repeats_ = nullptr;
  std::vector<Pending> pending_;
  std::size_t pending_uri_bytes_ = 0;
  bool may_replace_ = false;
};

}  // namespace xmlrox::pg
