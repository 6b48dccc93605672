#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "input/archive.hpp"
#include "input/byte_stream.hpp"
#include "input/file_choice.hpp"

namespace xmlrox {

// At each level of nesting, a source may expand to this much, and this many times what has been
// read of it. Ordinary XML shrinks 5 to 50 times, and deflate reaches about 1,000.
inline constexpr std::size_t kFreeUnpackedBytes = std::size_t{32} << 20;
inline constexpr std::size_t kMaxUnpackRatio = 200;
inline constexpr std::size_t kMaxContainerDepth = 8;

// The files in one source: itself, decompressed, or the members of archives at any depth.
// Containers are recognised by their first bytes.
class Unpacker {
 public:
  using Opener = std::function<std::unique_ptr<ByteSource>()>;

  // `choice` must outlive it.
  Unpacker(std::string uri, Opener open, FileChoice& choice);
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;
  ~Unpacker();

  // The last one must be gone by then. After an Error it goes on with what can still be read.
  std::optional<ByteStream> next_file();

  // Of that file, or of what has failed.
  const std::string& uri() const { return uri_; }

 private:
  class CountedBytes;

  struct OpenArchive {
    std::unique_ptr<Archive> members;
    std::string uri;
    std::size_t depth;  // of its members
  };

  std::optional<Archive::Member> next_member();
  std::optional<ByteStream> unwrap(ByteStream bytes, std::size_t depth);
  ByteStream counted(std::unique_ptr<ByteSource> source, std::size_t depth);
  void count(std::size_t bytes, std::size_t depth);

  std::string uri_;
  Opener open_;
  FileChoice& choice_;
  std::vector<OpenArchive> archives_;  // each inside the one before
  std::array<std::size_t, kMaxContainerDepth + 1> bytes_at_depth_{};
};

}  // namespace xmlrox
