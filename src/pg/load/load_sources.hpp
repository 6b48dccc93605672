// Where the bytes of a document come from.
#pragma once

#include <string>
#include <vector>

#include "load/document_reader.hpp"
#include "pg/postgres.hpp"

namespace xmlrox::pg {

// `bytes` must outlive it.
InputFile source_in_memory(std::string uri, std::string_view bytes);

// Checks the privilege to read it.
InputFile source_in_large_object(std::string uri, Oid object);

// One file, or the chosen files under a folder in order of uri. `path` is in the database's
// encoding. Checks the privilege to read server files.
std::vector<InputFile> sources_in_files(const std::string& path, FileChoice& choice);

}  // namespace xmlrox::pg
