#include "pg/load/reading.hpp"

namespace xmlrox::pg {
namespace {

class ReportedBytes final : public ByteSource {
 public:
  ReportedBytes(std::unique_ptr<ByteSource> bytes, LoadProgress& progress)
      : bytes_(std::move(bytes)), progress_(progress) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    const std::size_t count = bytes_->read(buffer, capacity);
    progress_.add_bytes(static_cast<std::int64_t>(count));
    return count;
  }

 private:
  std::unique_ptr<ByteSource> bytes_;
  LoadProgress& progress_;
};

std::string some_files(std::int64_t count, const std::string& example) {
  if (count == 1) {
    return example.empty() ? "the file" : "the file \"" + example + '"';
  }
  return std::to_string(count) + " files, such as \"" + example + '"';
}

}  // namespace

void Reading::open(std::vector<InputFile> files, Oid documents_view) {
  LoadProgress& progress = progress_.emplace(documents_view, total_bytes(files));
  for (InputFile& file : files) {
    file.open = [open = std::move(file.open), &progress] {
      return std::make_unique<ReportedBytes>(open(), progress);
    };
  }
  reader_.add_files(std::move(files));
}

bool Reading::read() {
  const bool has_more = reader_.read();
  if (!has_more) {
    report_findings();
  }
  return has_more;
}

void Reading::report_findings() {
  if (const FileChoice& files = reader_.choice(); files.passed_over() > 0) {
    const bool found_nothing = reader_.xml_files() == 0;
    report(
        found_nothing ? WARNING : NOTICE,
        found_nothing ? ERRCODE_WARNING : ERRCODE_SUCCESSFUL_COMPLETION,
        std::string(found_nothing ? "found no file to read, and " : "") + "passed over " +
            (files.passed_over() == 1 ? "1 file, \"" + files.first_passed_over() + '"'
                                      : some_files(files.passed_over(), files.first_passed_over())),
        R"(Choose other files with the include option, as in {"include": ["*.osm", "*.zip"]}.)");
  }
  if (const auto& empty = reader_.files_without_records(); empty.count > 0) {
    report(WARNING, ERRCODE_WARNING,
           "the split option matches nothing in " + some_files(empty.count, empty.first_uri), {},
           "Its root element is <" + empty.first_root + ">.");
  }
  for (const std::string& repair : reader_.repairs().describe()) {
    report(NOTICE, ERRCODE_SUCCESSFUL_COMPLETION, "repair: " + repair);
  }
}

}  // namespace xmlrox::pg
