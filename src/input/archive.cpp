#include "input/archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <array>
#include <cerrno>
#include <clocale>
#include <new>
#include <utility>

#include "base/error.hpp"
#include "base/host.hpp"

namespace xmlrox {
namespace {

std::string name_of_format(Archive::Format format) {
  constexpr std::array<const char*, 5> kNames = {"zip", "tar", "bzip2", "xz", "zstd"};
  return kNames.at(static_cast<std::size_t>(format));
}

// libarchive converts a name to the encoding of the locale, and drops one that it can't.
class Utf8Locale {
 public:
  Utf8Locale() : outer_(uselocale(utf8())) {}
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(outer_); }

 private:
  static locale_t utf8() {
    static const locale_t locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return locale;
  }

  locale_t outer_;
};

}  // namespace

void Archive::Free::operator()(archive* reader) const {
  archive_read_free(reader);
}

Archive::Archive(Format format, ByteStream bytes)
    : format_(format), bytes_(std::move(bytes)), reader_(archive_read_new()) {
  if (!reader_) {
    throw std::bad_alloc();
  }
  choose_format();
  open();
}

void Archive::choose_format() {
  archive* reader = reader_.get();
  int status = ARCHIVE_OK;
  int filter = ARCHIVE_FILTER_NONE;
  switch (format_) {
    case Format::Zip:
      status = archive_read_support_format_zip_streamable(reader);
      break;
    case Format::Tar:
      status = archive_read_support_format_tar(reader);
      break;
    case Format::Bzip2:
      status = archive_read_support_filter_bzip2(reader);
      filter = ARCHIVE_FILTER_BZIP2;
      break;
    case Format::Xz:
      status = archive_read_support_filter_xz(reader);
      filter = ARCHIVE_FILTER_XZ;
      break;
    case Format::Zstd:
      status = archive_read_support_filter_zstd(reader);
      filter = ARCHIVE_FILTER_ZSTD;
      break;
  }
  if (status != ARCHIVE_OK) {  // it would start a program to do the work
    fail(ErrorKind::Unsupported, "this server's libarchive lacks " + name_of_format(format_));
  }
  if (filter != ARCHIVE_FILTER_NONE) {
    // Left to choose, it would undo any number of layers, out of sight of the limit on expansion.
    if (archive_read_append_filter(reader, filter) != ARCHIVE_OK) {
      fail_to_read();
    }
    archive_read_support_format_raw(reader);
    archive_read_support_format_empty(reader);
  }
}

void Archive::open() {
  const auto on_read = [](archive* /*reader*/, void* data, const void** block) -> la_ssize_t {
    Archive& self = *static_cast<Archive*>(data);
    try {
      check_interrupts();
      self.has_reached_end_ = !self.bytes_.refill();
    } catch (...) {
      self.failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
    const std::string_view piece = self.bytes_.unread.substr(0, kStreamChunkBytes);
    self.bytes_.unread.remove_prefix(piece.size());
    *block = piece.data();
    return std::ssize(piece);
  };
  // A stream that fails before its first byte would pass for an empty one.
  if (archive_read_open(reader_.get(), this, nullptr, on_read, nullptr) != ARCHIVE_OK ||
      archive_error_string(reader_.get()) != nullptr) {
    fail_to_read();
  }
}

std::optional<Archive::Member> Archive::next_member() {
  const Utf8Locale in_utf8;
  for (;;) {
    check_interrupts();
    archive_entry* entry = nullptr;
    const int status = archive_read_next_header(reader_.get(), &entry);
    if (failure_ || (status != ARCHIVE_OK && status != ARCHIVE_WARN && status != ARCHIVE_EOF)) {
      is_encrypted_ = false;
      fail_to_read();
    }
    if (status == ARCHIVE_EOF) {
      while (bytes_.refill()) {  // a container around this one checks its sum at its own end
        bytes_.unread.remove_prefix(bytes_.unread.size());
      }
      return std::nullopt;
    }
    if (archive_entry_filetype(entry) != AE_IFDIR) {
      const char* path = archive_entry_pathname(entry);
      is_encrypted_ = archive_entry_is_encrypted(entry) != 0;
      return Member{path == nullptr ? "" : path, archive_entry_filetype(entry) == AE_IFREG &&
                                                     archive_entry_hardlink(entry) == nullptr};
    }
  }
}

std::size_t Archive::read(char* buffer, std::size_t capacity) {
  const la_ssize_t count = archive_read_data(reader_.get(), buffer, capacity);
  if (count < 0 || failure_) {
    fail_to_read();
  }
  return static_cast<std::size_t>(count);
}

void Archive::fail_to_read() const {
  if (failure_) {
    std::rethrow_exception(failure_);
  }
  if (archive_errno(reader_.get()) == ENOMEM) {
    throw std::bad_alloc();
  }
  const std::string subject = "the " + name_of_format(format_) + " data ";
  if (is_encrypted_) {
    fail(ErrorKind::Unsupported, subject + "is encrypted", "Unpack it with its password first.");
  }
  const char* text = archive_error_string(reader_.get());
  std::string cause = text == nullptr ? "" : text;
  std::erase_if(cause, [](char c) { return c < ' ' || c > '~'; });
  if (cause.starts_with("Unsupported")) {
    fail(ErrorKind::Unsupported, subject + "can't be read: " + cause,
         "Unpack it, or pack it again with the usual method, deflate.");
  }
  const bool is_cut = has_reached_end_ || cause.find("runcated") != std::string::npos;
  fail(ErrorKind::InvalidDocument,
       subject + (is_cut ? "ends too early" : "is damaged" + (cause.empty() ? "" : ": " + cause)));
}

}  // namespace xmlrox
