#include "pg/store/document_batch.hpp"

#include "load/document_reader.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
}

namespace xmlrox::pg {
namespace {

constexpr std::size_t kMaxPendingUriBytes = std::size_t{8} << 20;

}  // namespace

DocumentBatch::DocumentBatch(Oid collection, AclMode privilege)
    : tables_(collection, Tables::Use::Write, privilege) {}

NodeSink& DocumentBatch::begin_document() {
  document_ = writer_.new_document_id();
  if (repeats_ != nullptr && repeats_->first_document == 0) {
    repeats_->first_document = document_;
  }
  builder_ = &writer_.start_document(document_);
  nodes_before_ = builder_->node_count();
  if (required_.schemas.empty()) {
    return *builder_;
  }
  refusal_.reset();
  return *(validator_ = required_.validator(builder_));
}

const std::optional<Error>& DocumentBatch::refusal(std::string_view uri) {
  if (validator_ != nullptr && (refusal_ = std::exchange(validator_, nullptr)->refusal())) {
    refusal_->uri = uri;
  }
  return refusal_;
}

void DocumentBatch::check_valid(std::string_view uri) {
  if (const std::optional<Error>& error = refusal(uri)) {
    throw Error(*error);
  }
}

DocumentBatch::Added DocumentBatch::keep_document(std::string_view uri,
                                                  std::optional<UriRow> updated) {
  check_valid(uri);
  const Added added = built();
  pending_.push_back({std::string(uri), added, updated});
  pending_uri_bytes_ += uri.size();
  publish_if_full();
  return added;
}

std::optional<DocumentBatch::Added> DocumentBatch::keep_document_if_new(std::string_view uri) {
  check_valid(uri);
  const Added added = built();
  const Datum text = make_text(uri);
  bool is_new = false;
  do {
    is_new = uris_.try_insert(text, added.id, added.nodes);
  } while (!is_new && !uris_.find_latest(text));
  pfree(DatumGetPointer(text));
  if (!is_new) {
    drop_document();
    return std::nullopt;
  }
  publish_if_full();
  return added;
}

// A builder can't take a document back.
void DocumentBatch::drop_document() {
  if (validator_ != nullptr) {
    std::exchange(validator_, nullptr)->abandon();
  }
  deletions_.add(document_, built().nodes);
  publish_if_full();
}

bool DocumentBatch::is_taken(std::string_view uri) {
  const Datum text = make_text(uri);
  const bool has_row = uris_.find_latest(text).has_value();
  pfree(DatumGetPointer(text));
  return has_row;
}

DocumentBatch::Added DocumentBatch::add(std::string_view uri, const Producer& produce,
                                        std::optional<UriRow> updated) {
  check_uri(uri);
  produce(begin_document());
  return keep_document(uri, updated);
}

bool DocumentBatch::revise(std::string_view uri, const UriRow& updated, const Segment& segment,
                           std::span<const ValueChange> changes) {
  const std::optional<DocumentId> id =
      required_.schemas.empty() ? writer_.revise(segment, changes) : std::nullopt;
  if (id) {
    pending_.push_back({std::string(uri), {*id, updated.nodes}, updated, true});
  }
  return id.has_value();
}

std::optional<DocumentBatch::Added> DocumentBatch::add_if_new(std::string_view uri,
                                                              const Producer& produce) {
  check_uri(uri);
  produce(begin_document());
  return keep_document_if_new(uri);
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
    if (repeats_ != nullptr && replaced->is_own && replaced->document >= repeats_->first_document &&
        repeats_->count++ == 0) {
      repeats_->first_uri = document.uri;
    }
  }
  if (replaced && !document.is_revised) {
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
