// A run of a segment's documents: u16 rows; columns of their ids less the first, their first pres,
// where their uris begin in the text less the first, and the uris' lengths; u64 where the first
// begins; the padding.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "storage/column.hpp"
#include "storage/node.hpp"

namespace xmlrox {

struct DocumentRecord {
  DocumentId id;
  Pre pre;
  std::uint64_t uri_begin;
  std::uint32_t uri_length;
};

// How many of the first records make one block; at least one.
std::size_t documents_that_fit(std::span<const DocumentRecord> records, std::size_t block_bytes);

std::string encode_documents(std::span<const DocumentRecord> records);

// It has a copy of the bytes.
class DocumentBlock {
 public:
  DocumentBlock(std::string bytes, std::size_t rows);
  DocumentBlock(const DocumentBlock&) = delete;
  DocumentBlock& operator=(const DocumentBlock&) = delete;
  ~DocumentBlock() = default;

  std::size_t memory_bytes() const { return sizeof *this + bytes_.size(); }

  PackedColumn id_offsets;
  PackedColumn pres;
  PackedColumn uri_offsets;
  PackedColumn uri_lengths;
  std::uint64_t first_uri_begin;

 private:
  std::string bytes_;
};

}  // namespace xmlrox
