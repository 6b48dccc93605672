#include "input/unpacker.hpp"

#include <unicode/utf8.h>

#include <utility>

#include "base/error.hpp"
#include "input/gzip.hpp"

namespace xmlrox {
namespace {

using namespace std::string_view_literals;

// macOS keeps the attributes of a.xml in such a file, named ._a.xml.
constexpr std::string_view kAppleDoubleMagic = "\0\x05\x16\x07"sv;

std::optional<Archive::Format> container_format(std::string_view head) {
  constexpr std::size_t kTarMagicOffset = 257;
  const std::string_view tar_magic = head.substr(std::min(head.size(), kTarMagicOffset));
  if (tar_magic.starts_with("ustar\0"sv) || tar_magic.starts_with("ustar  \0"sv)) {
    return Archive::Format::Tar;
  }
  if (head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06")) {
    return Archive::Format::Zip;
  }
  if (head.starts_with("BZh") &&
      (head.substr(0, 10).ends_with("1AY&SY") || head.substr(0, 10).ends_with("\x17rE8P\x90"))) {
    return Archive::Format::Bzip2;
  }
  if (head.starts_with("\3757zXZ")) {
    return Archive::Format::Xz;
  }
  if (head.starts_with("\x28\xB5\x2F\xFD") || head.starts_with("\x50\x2A\x4D\x18")) {
    return Archive::Format::Zstd;
  }
  return std::nullopt;
}

void refuse_other_archives(std::string_view head) {
  const bool is_rar = head.starts_with("Rar!\x1A\x07");
  if (is_rar || head.starts_with("7z\xBC\xAF")) {
    fail(ErrorKind::Unsupported, std::string(is_rar ? "rar" : "7z") + " archives are not read",
         "Unpack it, or pack it again with zip, tar, gzip, bzip2, xz or zstd.");
  }
}

// A byte that is not UTF-8 becomes %XX.
std::string relative_uri(std::string_view path) {
  while (path.starts_with('/') || path.starts_with("./")) {
    path.remove_prefix(path.find('/') + 1);
  }
  constexpr std::size_t kLongest = 4096;  // too long for a uri either way
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(path.data());
  const auto size = static_cast<std::int32_t>(std::min(path.size(), kLongest));
  std::string uri;
  for (std::int32_t next = 0; next < size;) {
    const std::int32_t begin = next;
    UChar32 character = 0;
    U8_NEXT(bytes, next, size, character);
    if (character > 0) {
      uri.append(path.substr(begin, next - begin));
    } else {
      constexpr std::string_view kHexDigits = "0123456789ABCDEF";
      uri += {'%', kHexDigits[bytes[begin] >> 4U], kHexDigits[bytes[begin] & 15U]};
      next = begin + 1;
    }
  }
  return uri;
}

class MemberBytes final : public ByteSource {
 public:
  explicit MemberBytes(Archive& archive) : archive_(archive) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    return archive_.read(buffer, capacity);
  }

 private:
  Archive& archive_;
};

}  // namespace

class Unpacker::CountedBytes final : public ByteSource {
 public:
  CountedBytes(std::unique_ptr<ByteSource> source, Unpacker& owner, std::size_t depth)
      : source_(std::move(source)), owner_(owner), depth_(depth) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    const std::size_t bytes = source_->read(buffer, capacity);
    owner_.count(bytes, depth_);
    return bytes;
  }

 private:
  std::unique_ptr<ByteSource> source_;
  Unpacker& owner_;
  std::size_t depth_;
};

Unpacker::Unpacker(std::string uri, Opener open, FileChoice& choice)
    : uri_(std::move(uri)), open_(std::move(open)), choice_(choice) {}

Unpacker::~Unpacker() {
  while (!archives_.empty()) {
    archives_.pop_back();
  }
}

ByteStream Unpacker::counted(std::unique_ptr<ByteSource> source, std::size_t depth) {
  return ByteStream(std::make_unique<CountedBytes>(std::move(source), *this, depth));
}

void Unpacker::count(std::size_t bytes, std::size_t depth) {
  if ((bytes_at_depth_.at(depth) += bytes) >
      kFreeUnpackedBytes + kMaxUnpackRatio * bytes_at_depth_.front()) {
    fail(ErrorKind::LimitExceeded,
         "the compressed data expands more than " + std::to_string(kMaxUnpackRatio) + " times",
         "If the file is trusted, decompress it and load the result.");
  }
}

std::optional<ByteStream> Unpacker::next_file() {
  std::optional<ByteStream> file;
  if (const Opener open = std::exchange(open_, nullptr)) {
    file = unwrap(counted(open(), 0), 0);
  }
  while (!file && !archives_.empty()) {
    const std::optional<Archive::Member> member = next_member();
    if (!member) {
      continue;
    }
    const std::string path = relative_uri(member->path);
    uri_ += (uri_.empty() ? "" : "/") + path;
    if (member->is_file && choice_.takes_member(path)) {
      const OpenArchive& archive = archives_.back();
      const std::size_t depth = archive.depth;
      file = unwrap(counted(std::make_unique<MemberBytes>(*archive.members), depth), depth);
    } else {
      choice_.pass_over(uri_);
    }
  }
  return file;
}

// An archive that has ended or failed is closed.
std::optional<Archive::Member> Unpacker::next_member() {
  OpenArchive archive = std::move(archives_.back());
  archives_.pop_back();
  uri_ = archive.uri;
  std::optional<Archive::Member> member = archive.members->next_member();
  if (member) {
    archives_.push_back(std::move(archive));
  }
  return member;
}

// Nothing for an archive, which it opens, and for a file that is passed over.
std::optional<ByteStream> Unpacker::unwrap(ByteStream bytes, std::size_t depth) {
  for (;;) {
    const std::string_view head = bytes.unread;
    const bool is_gzip = head.starts_with(kGzipMagic);
    const std::optional<Archive::Format> format = is_gzip ? std::nullopt : container_format(head);
    if (!is_gzip && !format) {
      refuse_other_archives(head);
      if (head.starts_with(kAppleDoubleMagic)) {
        choice_.pass_over(uri_);
        return std::nullopt;
      }
      return bytes;
    }
    if (++depth > kMaxContainerDepth) {
      fail(ErrorKind::LimitExceeded,
           "containers are nested more than " + std::to_string(kMaxContainerDepth) + " deep");
    }
    if (!format) {
      bytes = counted(open_gzip(std::move(bytes)), depth);
      continue;
    }
    auto archive = std::make_unique<Archive>(*format, std::move(bytes));
    if (*format <= Archive::Format::Tar) {
      archives_.push_back({std::move(archive), uri_, depth});
      return std::nullopt;
    }
    bytes = archive->next_member() ? counted(std::move(archive), depth) : ByteStream("");
  }
}

}  // namespace xmlrox
