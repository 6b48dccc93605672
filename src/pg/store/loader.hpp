#pragma once

#include <memory>
#include <string_view>

#include "pg/store/document_batch.hpp"
#include "shred/xml_parser.hpp"

namespace xmlrox::pg {

// One call of a loader. It fires the triggers that an INSERT into `documents` would.
class Loader {
 public:
  // Sends a document to the sink under that uri.
  using Parser = std::function<void(std::string_view uri, NodeSink&)>;

  explicit Loader(Oid collection);

  Oid documents_view() const { return documents_; }

  // False when a trigger skips it. With a row trigger, `parse` is called twice.
  bool add(std::string_view uri, const Parser& parse);

  void finish();

 private:
  DocumentBatch& batch();
  bool add_through_triggers(std::string_view uri, const Parser& parse);

  Oid collection_;
  std::unique_ptr<DocumentBatch> batch_;
  Oid documents_;
  bool has_row_trigger_;
};

}  // namespace xmlrox::pg
