#include "input/gzip.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <new>
#include <utility>

#include "base/error.hpp"
#include "base/host.hpp"

namespace xmlrox {
namespace {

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
    capacity = std::min(capacity, kStreamChunkBytes);
    zlib_.next_out = reinterpret_cast<Bytef*>(buffer);
    zlib_.avail_out = static_cast<uInt>(capacity);
    while (zlib_.avail_out == capacity && (in_member_ || start_member())) {
      check_interrupts();
      inflate_some();
    }
    return capacity - zlib_.avail_out;
  }

 private:
  // A file can hold several members. As for gunzip, whatever else follows one is padding.
  bool start_member() {
    while (compressed_.refill() && compressed_.unread.front() == '\0') {
      compressed_.unread.remove_prefix(1);
    }
    in_member_ = compressed_.peek(kGzipMagic.size()).starts_with(kGzipMagic);
    inflateReset(&zlib_);
    return in_member_;
  }

  void inflate_some() {
    compressed_.refill();
    const std::string_view input = compressed_.unread.substr(0, kStreamChunkBytes);
    zlib_.next_in = reinterpret_cast<const Bytef*>(input.data());
    zlib_.avail_in = static_cast<uInt>(input.size());
    const int status = inflate(&zlib_, Z_NO_FLUSH);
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
  bool in_member_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> open_gzip(ByteStream compressed) {
  return std::make_unique<GzipSource>(std::move(compressed));
}

}  // namespace xmlrox
