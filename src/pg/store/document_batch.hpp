// The documents that one statement or one call stores.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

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

  // Replaces `updated`, if that is given, and otherwise any document with the same uri.
  Added add(std::string_view uri, const Producer& produce, std::optional<UriRow> updated = {});

  // Takes the uri at once, so that the caller can tell whether the document is stored. Nothing when
  // another transaction has come first.
  std::optional<Added> add_if_new(std::string_view uri, const Producer& produce);

  void finish();

 private:
  struct Pending {
    std::string uri;
    Added added;
    std::optional<UriRow> updated;
  };

  Added build(std::string_view uri, const Producer& produce);
  void publish_if_full();
  void publish_pending();
  void publish(const Pending& document);
  void check_may_replace();

  Tables tables_;
  SegmentWriter writer_{tables_};
  UriWriter uris_{tables_};
  Deletions deletions_{writer_};
  std::vector<Pending> pending_;
  std::size_t pending_uri_bytes_ = 0;
  bool may_replace_ = false;
};

// Fails for a uri that can't be a key.
void check_uri(std::string_view uri);

}  // namespace xmlrox::pg
