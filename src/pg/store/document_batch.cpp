#include "pg/store/document_batch.hpp"

#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
}

namespace xmlrox::pg {
namespace {

// Fits a B-tree entry, and keeps the row out of TOAST.
constexpr std::size_t kMaxUriBytes = 1900;

constexpr std::size_t kMaxPendingUriBytes = std::size_t{8} << 20;

}  // namespace

void check_uri(std::string_view uri) {
  if (uri.empty()) {
    fail(ErrorKind::InvalidArgument, "the uri of a document must not be empty");
  }
  if (uri.size() > kMaxUriBytes) {
    fail(ErrorKind::LimitExceeded, "the uri of a document has " + std::to_string(uri.size()) +
                                       " bytes, but the limit is " + std::to_string(kMaxUriBytes));
  }
}

DocumentBatch::DocumentBatch(Oid collection, AclMode privilege)
    : tables_(collection, Tables::Use::Write, privilege) {}

DocumentBatch::Added DocumentBatch::build(std::string_view uri, const Producer& produce) {
  check_uri(uri);
  const DocumentId id = writer_.new_document_id();
  SegmentBuilder& builder = writer_.start_document(id);
  const std::int64_t nodes_before = builder.node_count();
  produce(builder);
  return {id, builder.node_count() - nodes_before};
}

DocumentBatch::Added DocumentBatch::add(std::string_view uri, const Producer& produce,
                                        std::optional<UriRow> updated) {
  const Added added = build(uri, produce);
  pending_.push_back({std::string(uri), added, updated});
  pending_uri_bytes_ += uri.size();
  publish_if_full();
  return added;
}

std::optional<DocumentBatch::Added> DocumentBatch::add_if_new(std::string_view uri,
                                                              const Producer& produce) {
  const Added added = build(uri, produce);
  const bool is_new = uris_.try_insert(make_text(uri), added.id, added.nodes);
  if (!is_new) {
    deletions_.add(added.id, added.nodes);  // a builder can't take a document back
  }
  publish_if_full();
  return is_new ? std::optional(added) : std::nullopt;
}

void DocumentBatch::publish_if_full() {
  if (writer_.is_full() || pending_uri_bytes_ > kMaxPendingUriBytes) {
    publish_pending();
  }
}

void DocumentBatch::finish() {
  publish_pending();
  deletions_.finish();
  merge_small_segments(writer_);
  call_pg([] { CommandCounterIncrement(); });
}

// The uris come last, so that a function which the statement calls finds the content of each.
void DocumentBatch::publish_pending() {
  writer_.finish_segment();
  for (const Pending& document : pending_) {
    publish(document);
  }
  writer_.flush_tombstones();
  pending_.clear();
  pending_uri_bytes_ = 0;
  uris_.fire_triggers();
}

void DocumentBatch::publish(const Pending& document) {
  const Datum uri = make_text(document.uri);
  const auto [id, nodes] = document.added;
  std::optional<UriRow> replaced = document.updated;
  if (replaced) {
    uris_.update(*replaced, uri, id, nodes);
  } else if ((replaced = uris_.put(uri, id, nodes))) {
    check_may_replace();
  }
  if (replaced) {
    deletions_.add(replaced->document, replaced->nodes);
  }
  pfree(DatumGetPointer(uri));
}

void DocumentBatch::check_may_replace() {
  if (!may_replace_) {
    tables_.call([&] { tables_.check_privilege(ACL_UPDATE); });
    may_replace_ = true;
  }
}

}  // namespace xmlrox::pg
