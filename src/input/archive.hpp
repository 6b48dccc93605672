#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>

#include "input/byte_stream.hpp"

struct archive;

namespace xmlrox {

// One container, read in one pass through libarchive. As a source it gives the current member; a
// compressed stream has only that.
class Archive final : public ByteSource {
 public:
  enum class Format : std::uint8_t { Zip, Tar, Bzip2, Xz, Zstd };

  struct Member {
    std::string path;  // in no certain encoding
    bool is_file;      // and no link or device
  };

  Archive(Format format, ByteStream bytes);

  // Passes over folders.
  std::optional<Member> next_member();

  std::size_t read(char* buffer, std::size_t capacity) override;

 private:
  struct Free {
    void operator()(archive* reader) const;
  };

  void choose_format();
  void open();
  [[noreturn]] void fail_to_read() const;

  Format format_;
  ByteStream bytes_;
  std::exception_ptr failure_;  // of `bytes_`, on its way through libarchive
  bool has_reached_end_ = false;
  bool is_encrypted_ = false;
  std::unique_ptr<archive, Free> reader_;
};

}  // namespace xmlrox
