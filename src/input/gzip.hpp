#pragma once

#include <memory>
#include <string_view>

#include "input/byte_stream.hpp"

namespace xmlrox {

inline constexpr std::string_view kGzipMagic = "\x1F\x8B";

// Through zlib, since libarchive does not check the sums of gzip.
std::unique_ptr<ByteSource> open_gzip(ByteStream compressed);

}  // namespace xmlrox
