// Where the bytes of a document come from.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "pg/postgres.hpp"
#include "shred/xml_parser.hpp"

namespace xmlrox::pg {

struct LoadSource {
  std::string uri;
  std::int64_t bytes;
  std::function<std::unique_ptr<ByteSource>()> open;  // may be called several times
};

// `bytes` must outlive it.
LoadSource source_in_memory(std::string uri, std::string_view bytes);

// Checks the privilege to read it.
LoadSource source_in_large_object(std::string uri, Oid object);

// One file, or the XML files under a folder in order of uri. `path` is in the database's encoding.
// Checks the privilege to read server files.
std::vector<LoadSource> sources_in_files(const std::string& path);

}  // namespace xmlrox::pg
