#include "load/document_reader.hpp"

#include <utility>

#include "base/host.hpp"

namespace xmlrox {
namespace {

class DiscardedNodes final : public NodeSink {
 public:
  void start_document(std::string_view /*uri*/) override {}
  void end_document() override {}
  void start_element(const NameView& /*name*/) override {}
  void end_element() override {}
  void declare_namespace(std::string_view /*prefix*/, std::string_view /*uri*/) override {}
  void attribute(const NameView& /*name*/, std::string_view /*value*/) override {}
  void text(std::string_view /*piece*/) override {}
  void comment(std::string_view /*value*/) override {}
  void processing_instruction(std::string_view /*target*/, std::string_view /*value*/) override {}
};

void check_uri_length(std::string_view uri) {
  if (uri.size() > kMaxUriBytes) {
    fail(ErrorKind::LimitExceeded, "the uri of a document has " + std::to_string(uri.size()) +
                                       " bytes, but the limit is " + std::to_string(kMaxUriBytes));
  }
}

}  // namespace

void check_uri(std::string_view uri) {
  if (uri.empty()) {
    fail(ErrorKind::InvalidArgument, "the uri of a document must not be empty");
  }
  check_uri_length(uri);
}

std::int64_t total_bytes(const std::vector<InputFile>& files) {
  std::int64_t bytes = 0;
  for (const InputFile& file : files) {
    bytes += file.bytes;
  }
  return bytes;
}

DocumentReader::DocumentReader(ReadOptions options, DocumentSink& sink)
    : options_(std::move(options)), sink_(sink), choice_(options_.include) {
  options_.parse.repairs = options_.repair ? &repairs_ : nullptr;
  if (options_.split) {
    split_.emplace(*options_.split);
  }
  if (options_.key) {
    key_.emplace(*options_.key);
  }
}

bool DocumentReader::read() {
  while (source_ != nullptr || next_file_ < files_.size()) {
    check_interrupts();
    if (sink_.has_enough()) {
      return true;
    }
    if (source_ == nullptr) {
      InputFile& file = files_[next_file_++];
      source_ = std::make_unique<Unpacker>(std::move(file.uri), std::move(file.open), choice_);
    }
    advance();
  }
  return false;
}

bool DocumentReader::may_skip(const Error& error) const {
  return options_.skips_errors && !is_in_sink_ &&
         is_any_of(error.kind, ErrorKind::InvalidDocument, ErrorKind::LimitExceeded,
                   ErrorKind::Unsupported, ErrorKind::Io);
}

void DocumentReader::advance() {
  std::optional<Error> fault;
  try {
    if (xml_ == nullptr) {
      open_next_xml();
    } else if (splitter_ != nullptr) {
      read_records();
    } else {
      read_document();
    }
    return;
  } catch (Error& error) {
    if (error.uri.empty() && source_->uri().size() <= kMaxUriBytes) {
      error.uri = source_->uri();
    }
    if (!may_skip(error)) {
      throw;
    }
    fault = std::move(error);
  }
  const bool is_rest = documents_ > 0;
  close_xml();
  sink_.reject(source_->uri(), *fault, is_rest);
}

void DocumentReader::open_next_xml() {
  std::optional<ByteStream> bytes = source_->next_file();
  if (!bytes) {
    source_ = nullptr;
    return;
  }
  ++xml_files_;
  repairs_.begin_file(source_->uri());
  xml_ = std::make_unique<XmlFile>(std::move(*bytes), options_.parse);
  if (split_) {
    splitter_ = std::make_unique<Splitter>(*split_, static_cast<RecordSink&>(*this));
  }
}

void DocumentReader::close_xml() {
  xml_ = nullptr;
  splitter_ = nullptr;
  record_ = nullptr;
  documents_ = 0;
}

std::string DocumentReader::numbered_uri() const {
  std::string uri = source_->uri() + '#' + std::to_string(documents_ + 1);
  check_uri_length(uri);
  return uri;
}

void DocumentReader::end_document(std::string_view uri) {
  is_in_sink_ = true;
  sink_.end_document(uri);
  is_in_sink_ = false;
}

void DocumentReader::read_document() {
  const bool is_first = documents_ == 0;
  const std::string uri = is_first ? source_->uri() : numbered_uri();
  check_uri_length(uri);
  NodeSink* nodes = sink_.start_document(uri);
  if (nodes == nullptr && is_first) {
    close_xml();
    return;
  }
  DiscardedNodes nowhere;
  const bool is_last = xml_->parse(nodes == nullptr ? nowhere : *nodes) == XmlFile::Stop::EndOfFile;
  if (nodes != nullptr) {
    end_document(is_first && !is_last ? numbered_uri() : uri);
  }
  ++documents_;
  if (is_last) {
    close_xml();
  }
}

void DocumentReader::read_records() {
  if (xml_->parse(*splitter_) == XmlFile::Stop::EndOfFile) {
    if (documents_ == 0 && without_records_.count++ == 0) {
      without_records_.first_uri = source_->uri();
      without_records_.first_root = splitter_->root_name();
    }
    close_xml();
  }
}

NodeSink* DocumentReader::start_record() {
  if (!key_) {
    record_uri_ = numbered_uri();
    NodeSink* nodes = sink_.start_document(record_uri_);
    if (nodes == nullptr) {
      record_uri_.clear();
    }
    return nodes;
  }
  // A feed's records share their names, unless it makes up ever new ones.
  constexpr std::int64_t kRecordsPerNamePool = 1024;
  constexpr std::size_t kUsualRecordBytes = 1024;
  if (documents_ % kRecordsPerNamePool == 0) {
    record_names_ = std::make_shared<NamePool>();
  }
  record_ = std::make_unique<MemoryTree>(record_names_, kUsualRecordBytes);
  record_->start_document({});
  return record_.get();
}

void DocumentReader::end_record() {
  if (key_) {
    record_->end_document();
    send_keyed_record(*std::exchange(record_, nullptr));
  } else if (!record_uri_.empty()) {
    end_document(record_uri_);
  }
  ++documents_;
  if (sink_.has_enough()) {
    xml_->offer_pause(splitter_->open_tags());
  }
}

void DocumentReader::send_keyed_record(const MemoryTree& record) {
  constexpr Pre kElement = 1;
  std::string uri;
  std::optional<Error> fault;
  try {
    uri = key_ ? key_->uri_of(record, kElement) : "";
    check_uri_length(uri);
  } catch (Error& error) {
    error.uri = numbered_uri();
    if (!may_skip(error)) {
      throw;
    }
    fault = std::move(error);
  }
  if (fault) {
    sink_.reject(fault->uri, *fault, false);
  } else if (NodeSink* nodes = sink_.start_document(uri)) {
    record.replay(kElement, *nodes);
    end_document(uri);
  }
}

}  // namespace xmlrox
