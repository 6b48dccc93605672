#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "pg/load/load_options.hpp"
#include "pg/load/reading.hpp"
#include "pg/store/document_batch.hpp"

namespace xmlrox::pg {

// One call of a loader. It fires the triggers that an INSERT into `documents` would.
class Loader final : private DocumentSink {
 public:
  Loader(Oid collection, const LoadOptions& options);

  FileChoice& choice() { return reading_.choice(); }

  // Returns the number of documents stored.
  std::int64_t load(std::vector<InputFile> files);

  // The same for documents that are no text. `write` sends the nodes below the document node.
  void add(std::string_view uri, const DocumentBatch::Producer& write);
  std::int64_t finish();

 private:
  NodeSink* start_document(std::string_view uri) override;
  void end_document(std::string_view uri) override;
  void reject(std::string_view uri, const Error& error, bool is_rest) override;

  DocumentBatch& batch();
  void finish_batch();
  void note_conflict(std::string_view uri);
  std::optional<DocumentBatch::Added> keep_document(std::string_view uri);
  void store_through_triggers(std::string_view uri, const MemoryTree& document);
  void report_conflicts() const;

  Oid collection_;
  OnConflict on_conflict_;
  bool skips_errors_;
  DocumentBatch::Repeats repeats_;
  std::unique_ptr<DocumentBatch> batch_;
  Oid documents_;
  bool has_row_trigger_;
  Reading reading_;

  SegmentBuilder* builder_ = nullptr;  // while a document goes straight into the batch
  std::string started_uri_;
  std::unique_ptr<MemoryTree> for_triggers_;

  std::int64_t stored_ = 0;
  std::int64_t skipped_ = 0;
};

}  // namespace xmlrox::pg
