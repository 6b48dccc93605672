#include "pg/load/loader.hpp"

#include "pg/owned.hpp"
#include "pg/schema/stored_resources.hpp"
#include "pg/store/documents_writes.hpp"
#include "pg/store/user_triggers.hpp"
#include "pg/text.hpp"
#include "xdm/serialize.hpp"

extern "C" {
#include "catalog/pg_trigger.h"
}

namespace xmlrox::pg {
namespace {

ReadOptions with_dtds_of(std::string collection, ReadOptions options) {
  if (options.parse.dtd_source == nullptr) {
    options.parse.dtd_source = dtds_in(std::move(collection));
  }
  return options;
}

}  // namespace

Loader::Loader(Oid collection, const LoadOptions& options)
    : collection_(collection),
      on_conflict_(options.on_conflict.value_or(OnConflict::Replace)),
      skips_errors_(options.read.skips_errors),
      documents_(batch().tables().oid(Table::Documents)),
      has_row_trigger_(has_user_trigger(documents_, TRIGGER_TYPE_ROW, TRIGGER_TYPE_INSTEAD,
                                        TRIGGER_TYPE_INSERT)),
      reading_(with_dtds_of(batch().tables().name(), options.read), *this) {
  store_enclosing_writes(collection);
  fire_statement_triggers(documents_, TRIGGER_TYPE_BEFORE, TRIGGER_TYPE_INSERT);
}

DocumentBatch& Loader::batch() {
  if (batch_ == nullptr) {
    batch_ = std::make_unique<DocumentBatch>(collection_, ACL_INSERT);
    batch_->count_repeats(repeats_);
  }
  return *batch_;
}

void Loader::finish_batch() {
  if (batch_ != nullptr) {
    std::exchange(batch_, nullptr)->finish();
  }
}

std::int64_t Loader::load(std::vector<InputFile> files) {
  if (!has_row_trigger_) {
    batch().expect_input(total_bytes(files));
  }
  reading_.open(std::move(files), documents_);
  reading_.read();
  return finish();
}

void Loader::add(std::string_view uri, const DocumentBatch::Producer& write) {
  if (NodeSink* nodes = start_document(uri)) {
    write(*nodes);
    end_document(uri);
  }
}

std::int64_t Loader::finish() {
  finish_batch();
  report_conflicts();
  fire_statement_triggers(documents_, TRIGGER_TYPE_AFTER, TRIGGER_TYPE_INSERT);
  return stored_;
}

void Loader::note_conflict(std::string_view uri) {
  if (on_conflict_ == OnConflict::Refuse) {
    fail_sql(ERRCODE_UNIQUE_VIOLATION, "document \"" + std::string(uri) + "\" already exists",
             R"(Set the option on_conflict to "skip" or "replace".)");
  }
  ++skipped_;
}

void Loader::report_conflicts() const {
  if (skipped_ > 0) {
    report(NOTICE, ERRCODE_SUCCESSFUL_COMPLETION,
           skipped_ == 1
               ? "skipped 1 document whose uri is taken"
               : "skipped " + std::to_string(skipped_) + " documents whose uris are taken");
  }
  if (repeats_.count > 0) {
    report(WARNING, ERRCODE_WARNING,
           (repeats_.count == 1 ? "1 document" : std::to_string(repeats_.count) + " documents") +
               " replaced an earlier one of this load",
           R"(Choose a key that is unique, or set the option on_conflict to "error".)",
           "The first uri that came again is \"" + repeats_.first_uri + "\".");
  }
}

NodeSink* Loader::start_document(std::string_view uri) {
  check_uri(uri);
  if (has_row_trigger_) {
    for_triggers_ = std::make_unique<MemoryTree>();
    for_triggers_->start_document({});
    return for_triggers_.get();
  }
  if (on_conflict_ != OnConflict::Replace && batch().is_taken(uri)) {
    note_conflict(uri);
    return nullptr;
  }
  started_uri_ = uri;
  NodeSink& nodes = batch().begin_document();
  builder_ = &batch().builder();
  builder_->start_document(uri);
  return &nodes;
}

void Loader::end_document(std::string_view uri) {
  if (!has_row_trigger_) {
    if (uri != started_uri_) {
      builder_->rename_document(uri);
    }
    std::exchange(builder_, nullptr)->end_document();
    keep_document(uri);
    return;
  }
  for_triggers_->end_document();
  const ScratchContext for_rows;
  store_through_triggers(uri, *std::exchange(for_triggers_, nullptr));
}

std::optional<DocumentBatch::Added> Loader::keep_document(std::string_view uri) {
  if (const std::optional<Error>& refusal = batch().refusal(uri); refusal && skips_errors_) {
    reject(uri, *refusal, false);
    batch().drop_document();
    return std::nullopt;
  }
  const std::optional<DocumentBatch::Added> added = on_conflict_ == OnConflict::Replace
                                                        ? batch().keep_document(uri)
                                                        : batch().keep_document_if_new(uri);
  if (added) {
    ++stored_;
    reading_.count_document();
  } else {
    note_conflict(uri);
  }
  return added;
}

void Loader::reject(std::string_view /*uri*/, const Error& error, bool is_rest) {
  for_triggers_ = nullptr;
  if (builder_ != nullptr) {
    std::exchange(builder_, nullptr)->abandon_document();
    batch().drop_document();
  }
  report(WARNING, sqlstate_of(error),
         (is_rest ? "skipped the rest of a file: " : "skipped: ") + message_of(error), error.hint);
}

void Loader::store_through_triggers(std::string_view uri, const MemoryTree& document) {
  std::string xml;
  serialize_node(document, 0, xml);
  const DocumentsRow given = {{make_text(uri), false}, {make_xml(xml), false}};
  const std::optional<DocumentsRow> row = fire_row_triggers(documents_, Turn::BeforeStoring, given);
  if (!row) {
    return;
  }
  row->check_not_null();
  const std::string_view final_uri = utf8_of(row->uri.value);
  check_uri(final_uri);
  if (on_conflict_ != OnConflict::Replace && batch().is_taken(final_uri)) {
    note_conflict(final_uri);
    return;
  }
  NodeSink& builder = batch().begin_document();
  // The text lacks what a DTD said about IDs, so the parsed nodes are preferred.
  if (bytes_of(row->content.value) == bytes_of(given.content.value)) {
    copy_document(document, 0, final_uri, builder);
  } else {
    parse_content(row->content.value, final_uri, batch().tables().name(), builder);
  }
  const std::optional<DocumentBatch::Added> added = keep_document(final_uri);
  finish_batch();
  if (added) {
    fire_row_triggers(documents_, Turn::AfterStoring, row->stored_as(added->id, added->nodes));
  }
}

}  // namespace xmlrox::pg
