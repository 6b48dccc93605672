#include "support/reading.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <stdexcept>

#include "storage/memory_tree.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox::test {
namespace {

using Members = std::vector<std::pair<std::string, std::string>>;

std::string write_container(const char* format, const char* filter, const Members& members) {
  const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t outer = uselocale(utf8);
  std::string bytes;
  archive* writer = archive_write_new();
  const auto on_write = [](archive*, void* out, const void* block, std::size_t size) -> la_ssize_t {
    static_cast<std::string*>(out)->append(static_cast<const char*>(block), size);
    return static_cast<la_ssize_t>(size);
  };
  bool is_sound =
      archive_write_set_format_by_name(writer, format) == ARCHIVE_OK &&
      (filter == nullptr || archive_write_add_filter_by_name(writer, filter) == ARCHIVE_OK) &&
      archive_write_set_bytes_in_last_block(writer, 1) == ARCHIVE_OK &&
      archive_write_open(writer, &bytes, nullptr, on_write, nullptr) == ARCHIVE_OK;
  for (const auto& [path, content] : members) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, path.c_str());
    archive_entry_set_filetype(entry, path.ends_with('/') ? AE_IFDIR : AE_IFREG);
    archive_entry_set_size(entry, std::ssize(content));
    is_sound = is_sound && archive_write_header(writer, entry) >= ARCHIVE_WARN &&
               archive_write_data(writer, content.data(), content.size()) == std::ssize(content);
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  uselocale(outer);
  freelocale(utf8);
  if (!is_sound) {
    throw std::runtime_error("libarchive could not write a container");
  }
  return bytes;
}

// In small pieces, as from a slow file.
class PieceSource final : public ByteSource {
 public:
  explicit PieceSource(std::string_view bytes) : rest_(bytes) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    const std::size_t size = rest_.copy(buffer, std::min<std::size_t>(capacity, 1021));
    rest_.remove_prefix(size);
    return size;
  }

 private:
  std::string_view rest_;
};

std::string error_row(std::string_view uri, const Error& error) {
  return std::string(uri) + "! " + std::to_string(error.position.line) + ':' +
         std::to_string(error.position.column) + ' ' + error.message;
}

class ListingSink final : public DocumentSink {
 public:
  ListingSink(std::vector<std::string>& rows, bool pauses) : rows_(rows), pauses_(pauses) {}

  NodeSink* start_document(std::string_view uri) override {
    tree_ = std::make_unique<MemoryTree>();
    tree_->start_document(uri);
    return tree_.get();
  }
  void end_document(std::string_view uri) override {
    tree_->end_document();
    serialize_node(*tree_, 0, rows_.emplace_back(std::string(uri) + ": "));
  }
  void reject(std::string_view uri, const Error& error, bool /*is_rest*/) override {
    rows_.push_back(error_row(uri, error));
  }
  bool has_enough() const override { return pauses_ && rows_.size() > taken_; }

  void take_rows() { taken_ = rows_.size(); }

 private:
  std::vector<std::string>& rows_;
  bool pauses_;
  std::size_t taken_ = 0;
  std::unique_ptr<MemoryTree> tree_;
};

}  // namespace

std::string compressed(const char* filter, std::string_view bytes) {
  return write_container("raw", filter, {{"data", std::string(bytes)}});
}

std::string archived(const char* format, const Members& members) {
  return write_container(format, nullptr, members);
}

ReadResult read_documents(std::string_view bytes, ReadOptions options, bool pauses) {
  ReadResult result;
  ListingSink sink(result.rows, pauses);
  options.parse.allow_more_documents = true;
  try {
    DocumentReader reader(std::move(options), sink);
    reader.add_files(
        {{"f", std::ssize(bytes), [&] { return std::make_unique<PieceSource>(bytes); }}});
    for (result.reads = 1; reader.read(); ++result.reads) {
      sink.take_rows();
    }
    result.repairs = reader.repairs().describe();
    result.passed_over = reader.choice().passed_over();
  } catch (const Error& error) {
    result.rows.push_back(error_row(error.uri, error));
  }
  return result;
}

}  // namespace xmlrox::test
