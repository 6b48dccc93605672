#include "pg/load/load_sources.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "base/host.hpp"
#include "pg/guard.hpp"
#include "pg/text.hpp"

extern "C" {
#include "catalog/pg_authid_d.h"
#include "libpq/be-fsstubs.h"
#include "libpq/libpq-fs.h"
#include "mb/pg_wchar.h"
#include "storage/fd.h"
#include "utils/acl.h"
#include "utils/fmgrprotos.h"
}

namespace xmlrox::pg {
namespace {

class MemoryBytes final : public ByteSource {
 public:
  explicit MemoryBytes(std::string_view bytes) : rest_(bytes) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    const std::size_t count = rest_.copy(buffer, capacity);
    rest_.remove_prefix(count);
    return count;
  }

 private:
  std::string_view rest_;
};

// One that is not read to its end stays open until the transaction ends.
class LargeObjectBytes final : public ByteSource {
 public:
  explicit LargeObjectBytes(Oid object)
      : descriptor_(call_pg([&] {
          return DirectFunctionCall2(be_lo_open, ObjectIdGetDatum(object), Int32GetDatum(INV_READ));
        })) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    if (is_closed_) {
      return 0;
    }
    const int wanted = static_cast<int>(std::min<std::size_t>(capacity, INT_MAX));
    const int count = call_pg([&] { return lo_read(DatumGetInt32(descriptor_), buffer, wanted); });
    if (count == 0) {
      close();
    }
    return count;
  }

  std::int64_t seek_to_end() const {
    return call_pg([&] {
      return DatumGetInt64(DirectFunctionCall3(be_lo_lseek64, descriptor_, Int64GetDatum(0),
                                               Int32GetDatum(SEEK_END)));
    });
  }

  void close() {
    call_pg([&] { DirectFunctionCall1(be_lo_close, descriptor_); });
    is_closed_ = true;
  }

 private:
  Datum descriptor_;
  bool is_closed_ = false;
};

[[noreturn]] void fail_to_read(const std::string& path, int error) {
  fail(ErrorKind::Io, "could not read \"" + path + "\": " + std::generic_category().message(error));
}

class FileBytes final : public ByteSource {
 public:
  // O_NONBLOCK, in case a pipe has taken the place of the file. A cursor may keep it beyond a
  // subtransaction, whose end would close a transient file.
  explicit FileBytes(std::string path) : path_(std::move(path)) {
    int error = 0;
    descriptor_ = call_pg([&] {
      const int opened = BasicOpenFile(path_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
      error = errno;
      return opened;
    });
    if (descriptor_ < 0) {
      fail_to_read(path_, error);
    }
    if (!call_pg([] { return AcquireExternalFD(); })) {
      ::close(descriptor_);
      fail_to_read(path_, EMFILE);
    }
  }
  FileBytes(const FileBytes&) = delete;
  FileBytes& operator=(const FileBytes&) = delete;
  ~FileBytes() override {
    ::close(descriptor_);
    ReleaseExternalFD();
  }

  std::size_t read(char* buffer, std::size_t capacity) override {
    while (true) {
      check_interrupts();
      const ssize_t count = ::read(descriptor_, buffer, capacity);
      if (count >= 0) {
        return count;
      }
      if (errno != EINTR) {
        fail_to_read(path_, errno);
      }
    }
  }

 private:
  std::string path_;
  int descriptor_;
};

void check_may_read_server_files() {
  if (!call_pg([] { return has_privs_of_role(GetUserId(), ROLE_PG_READ_SERVER_FILES); })) {
    fail_sql(ERRCODE_INSUFFICIENT_PRIVILEGE,
             "permission denied to load a server file: this needs the role pg_read_server_files",
             "A file on the client can be sent with psql's \\lo_import and xmlrox.load_object.");
  }
}

struct stat status_of_path(const std::string& path) {
  struct stat status {};
  call_pg([&] {
    if (stat(path.c_str(), &status) != 0) {
      ereport(ERROR, (errcode_for_file_access(), errmsg("could not read \"%s\": %m", path.c_str()),
                      errhint("The server reads this path. A file on the client can be sent with "
                              "psql's \\lo_import and xmlrox.load_object.")));
    }
  });
  return status;
}

// A file's name is taken to be in the database's encoding; a byte that can't be becomes %XX.
std::string uri_of_file_name(std::string_view name) {
  const int encoding = GetDatabaseEncoding() == PG_SQL_ASCII ? PG_UTF8 : GetDatabaseEncoding();
  std::string uri;
  while (true) {
    const int valid = pg_encoding_verifymbstr(encoding, name.data(), static_cast<int>(name.size()));
    uri += to_utf8(name.substr(0, valid));
    name.remove_prefix(valid);
    if (name.empty()) {
      return uri;
    }
    constexpr std::string_view kHexDigits = "0123456789ABCDEF";
    const auto byte = static_cast<unsigned char>(name.front());
    uri += {'%', kHexDigits[byte >> 4U], kHexDigits[byte & 15U]};
    name.remove_prefix(1);
  }
}

InputFile source_in_file(const std::string& path, std::string_view name, std::int64_t bytes) {
  return {uri_of_file_name(name), bytes, [path] { return std::make_unique<FileBytes>(path); }};
}

// Links to files are followed, links to folders are not.
void add_files_below(const std::filesystem::path& folder, const std::string& prefix,
                     FileChoice& choice, std::vector<InputFile>& sources) {
  check_stack();
  std::vector<std::string> subfolders;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    check_interrupts();
    const std::string name = entry->path().filename();
    std::error_code unknown;  // reported when the file is opened
    if (!entry->is_symlink(unknown) && entry->is_directory(unknown)) {
      subfolders.push_back(name);
    } else if (const std::string uri = uri_of_file_name(prefix + name);
               choice.takes_file(uri) && (entry->is_regular_file(unknown) || unknown)) {
      const auto bytes = static_cast<std::int64_t>(entry->file_size(unknown));
      sources.push_back(source_in_file(entry->path(), prefix + name, unknown ? 0 : bytes));
    } else {
      choice.pass_over(uri);
    }
  }
  if (error) {
    fail_to_read(folder, error.value());
  }
  for (const std::string& name : subfolders) {
    add_files_below(folder / name, prefix + name + '/', choice, sources);
  }
}

}  // namespace

InputFile source_in_memory(std::string uri, std::string_view bytes) {
  return {std::move(uri), std::ssize(bytes),
          [bytes] { return std::make_unique<MemoryBytes>(bytes); }};
}

InputFile source_in_large_object(std::string uri, Oid object) {
  LargeObjectBytes probe(object);
  const std::int64_t bytes = probe.seek_to_end();
  probe.close();
  return {std::move(uri), bytes, [object] { return std::make_unique<LargeObjectBytes>(object); }};
}

std::vector<InputFile> sources_in_files(const std::string& path, FileChoice& choice) {
  check_may_read_server_files();
  const struct stat status = status_of_path(path);
  if (S_ISREG(status.st_mode)) {
    return {source_in_file(path, std::filesystem::path(path).filename().native(), status.st_size)};
  }
  if (!S_ISDIR(status.st_mode)) {
    fail_sql(ERRCODE_WRONG_OBJECT_TYPE,
             "\"" + std::string(to_utf8(path)) + "\" is neither a regular file nor a folder");
  }
  std::vector<InputFile> sources;
  add_files_below(path, "", choice, sources);
  std::ranges::sort(sources, {}, &InputFile::uri);
  if (sources.empty() && choice.passed_over() == 0) {
    report(WARNING, ERRCODE_WARNING,
           "there is no file under \"" + std::string(to_utf8(path)) + "\"");
  }
  return sources;
}

}  // namespace xmlrox::pg
