// The one way from files to documents, for the loaders and for the functions that give rows.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "input/unpacker.hpp"
#include "load/record_key.hpp"
#include "load/splitter.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"

namespace xmlrox {

// Fits a B-tree entry, and keeps the row out of TOAST.
inline constexpr std::size_t kMaxUriBytes = 1900;

// Fails for a uri that can't be a key.
void check_uri(std::string_view uri);

struct ReadOptions {
  ParseOptions parse;
  std::optional<std::string> split;
  std::optional<std::string> key;  // only with `split`
  std::vector<std::string> include;
  bool repair = false;
  bool skips_errors = false;
};

struct InputFile {
  std::string uri;
  std::int64_t bytes;
  Unpacker::Opener open;
};

std::int64_t total_bytes(const std::vector<InputFile>& files);

class DocumentSink {
 public:
  virtual ~DocumentSink() = default;

  // Where to send the nodes below the document node. Null passes over the document, and over all
  // of a file if it is the first there.
  virtual NodeSink* start_document(std::string_view uri) = 0;

  // The first of several documents in a file gets its number only now.
  virtual void end_document(std::string_view uri) = 0;

  // With `skips_errors`: a file, its rest or a record is bad. A document may have been started.
  virtual void reject(std::string_view uri, const Error& error, bool is_rest) = 0;

  // Then the reader returns as soon as it can.
  virtual bool has_enough() const { return false; }
};

class DocumentReader final : private RecordSink {
 public:
  // The sink must outlive it.
  DocumentReader(ReadOptions options, DocumentSink& sink);

  // Gives the choice to whoever lists a folder.
  FileChoice& choice() { return choice_; }
  void add_files(std::vector<InputFile> files) { files_ = std::move(files); }

  // Until the sink has enough. False at the end of the files.
  bool read();

  // Of what has been read.
  const RepairLog& repairs() const { return repairs_; }
  std::int64_t xml_files() const { return xml_files_; }

  struct FilesWithoutRecords {
    std::int64_t count = 0;
    std::string first_uri;
    std::string first_root;
  };
  const FilesWithoutRecords& files_without_records() const { return without_records_; }

 private:
  void advance();
  void open_next_xml();
  void read_document();
  void read_records();
  void close_xml();
  std::string numbered_uri() const;
  bool may_skip(const Error& error) const;
  void end_document(std::string_view uri);

  NodeSink* start_record() override;
  void end_record() override;
  void send_keyed_record(const MemoryTree& record);

  ReadOptions options_;
  DocumentSink& sink_;
  FileChoice choice_;
  std::optional<SplitPath> split_;
  std::optional<RecordKey> key_;
  RepairLog repairs_;
  std::vector<InputFile> files_;
  std::size_t next_file_ = 0;
  std::int64_t xml_files_ = 0;
  FilesWithoutRecords without_records_;
  bool is_in_sink_ = false;  // whose errors are no fault of the file

  std::unique_ptr<Unpacker> source_;
  std::unique_ptr<XmlFile> xml_;  // of `source_`
  std::unique_ptr<Splitter> splitter_;
  std::int64_t documents_ = 0;  // or records, that have ended in `xml_`
  std::string record_uri_;      // empty if it is passed over
  std::shared_ptr<NamePool> record_names_;
  std::unique_ptr<MemoryTree> record_;  // that waits for its key
};

}  // namespace xmlrox
