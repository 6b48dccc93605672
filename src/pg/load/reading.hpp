#pragma once

#include <optional>
#include <vector>

#include "load/document_reader.hpp"
#include "pg/load/load_progress.hpp"

namespace xmlrox::pg {

// A DocumentReader that tells the client how far it has come, and at the end what it has met.
class Reading {
 public:
  Reading(ReadOptions options, DocumentSink& sink) : reader_(std::move(options), sink) {}

  FileChoice& choice() { return reader_.choice(); }
  void open(std::vector<InputFile> files, Oid documents_view);

  // Until the sink has enough. False at the end.
  bool read();

  void count_document() {
    if (progress_) {
      progress_->add_document();
    }
  }

 private:
  void report_findings();

  std::optional<LoadProgress> progress_;
  DocumentReader reader_;
};

}  // namespace xmlrox::pg
