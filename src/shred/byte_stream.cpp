#include "shred/byte_stream.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <new>
#include <utility>

#include "base/error.hpp"
#include "base/host.hpp"
#include "shred/xml_limits.hpp"

namespace xmlrox {
namespace {

// A stage may need room for a whole character, so the last few bytes of a chunk stay unused.
constexpr std::size_t kSmallestRead = 16;
constexpr std::string_view kGzipMagic = "\x1F\x8B";

class GzipSource final : public ByteSource {
 public:
  explicit GzipSource(ByteStream compressed) : compressed_(std::move(compressed)) {
    constexpr int kGzipHeader = 16;
    if (inflateInit2(&zlib_, MAX_WBITS + kGzipHeader) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  GzipSource(const GzipSource&) = delete;
  GzipSource& operator=(const GzipSource&) = delete;
  ~GzipSource() override { inflateEnd(&zlib_); }

  std::size_t read(char* buffer, std::size_t capacity) override {
    zlib_.next_out = reinterpret_cast<Bytef*>(buffer);
    zlib_.avail_out = static_cast<uInt>(capacity);
    while (zlib_.avail_out == capacity && (in_member_ || start_member())) {
      check_interrupts();
      inflate_some();
    }
    bytes_out_ += capacity - zlib_.avail_out;
    if (bytes_out_ > kFreeGzipBytes + kMaxGzipRatio * bytes_in_) {
      fail(ErrorKind::LimitExceeded,
           "the gzip data expands more than " + std::to_string(kMaxGzipRatio) + " times",
           "If the file is trusted, decompress it and load the result.");
    }
    return capacity - zlib_.avail_out;
  }

 private:
  // A file can hold several members, and be padded with zeros.
  bool start_member() {
    while (compressed_.refill() && compressed_.unread.front() == '\0') {
      compressed_.unread.remove_prefix(1);
    }
    in_member_ = !compressed_.unread.empty();
    inflateReset(&zlib_);
    return in_member_;
  }

  void inflate_some() {
    compressed_.refill();
    const std::string_view input = compressed_.unread.substr(0, kStreamChunkBytes);
    zlib_.next_in = reinterpret_cast<const Bytef*>(input.data());
    zlib_.avail_in = static_cast<uInt>(input.size());
    const int status = inflate(&zlib_, Z_NO_FLUSH);
    bytes_in_ += input.size() - zlib_.avail_in;
    compressed_.unread.remove_prefix(input.size() - zlib_.avail_in);
    if (status == Z_STREAM_END) {
      in_member_ = false;
    } else if (status == Z_MEM_ERROR) {
      throw std::bad_alloc();
    } else if (status == Z_BUF_ERROR) {
      fail(ErrorKind::InvalidDocument, "the gzip data ends too early");
    } else if (status != Z_OK) {
      fail(ErrorKind::InvalidDocument,
           std::string("the gzip data is damaged: ") + (zlib_.msg == nullptr ? "" : zlib_.msg));
    }
  }

  ByteStream compressed_;
  z_stream zlib_{};
  std::size_t bytes_in_ = 0;
  std::size_t bytes_out_ = 0;
  bool in_member_ = false;
};

void refuse_archive(std::string_view head) {
  using Format = std::pair<std::string_view, std::string_view>;
  static constexpr std::array<Format, 5> kFormats = {{{"PK\x03\x04", "zip"},
                                                      {"\3757zXZ", "xz"},
                                                      {"BZh", "bzip2"},
                                                      {"\x28\xB5\x2F\xFD", "zstd"},
                                                      {kGzipMagic, "gzip a second time"}}};
  for (const auto& [magic, name] : kFormats) {
    // Text content can begin with the letters of bzip2's signature, but not with its first block.
    if (head.starts_with(magic) && (name != "bzip2" || head.find("1AY&SY") == 4)) {
      fail(ErrorKind::InvalidDocument, "the document is compressed with " + std::string(name),
           "Decompress it first. Only plain XML and gzip are read.");
    }
  }
}

}  // namespace

ByteStream::ByteStream(ByteSource& source)
    : source_(&source), buffer_(std::make_unique_for_overwrite<char[]>(kStreamChunkBytes)) {
  refill();
}

ByteStream::ByteStream(std::unique_ptr<ByteSource> stage) : ByteStream(*stage) {
  stage_ = std::move(stage);
}

bool ByteStream::refill() {
  if (!unread.empty()) {
    return true;
  }
  std::size_t size = 0;
  while (source_ != nullptr && kStreamChunkBytes - size >= kSmallestRead) {
    check_interrupts();
    const std::size_t count = source_->read(buffer_.get() + size, kStreamChunkBytes - size);
    size += count;
    if (count == 0) {
      source_ = nullptr;
    }
  }
  unread = {buffer_.get(), size};
  return size > 0;
}

ByteStream decompress(ByteStream bytes) {
  if (bytes.unread.starts_with(kGzipMagic)) {
    bytes = ByteStream(std::make_unique<GzipSource>(std::move(bytes)));
  }
  if (!bytes.unread.starts_with('<')) {
    refuse_archive(bytes.unread);
  }
  return bytes;
}

}  // namespace xmlrox
