#include "storage/document_block.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace xmlrox {

std::size_t documents_that_fit(std::span<const DocumentRecord> records, std::size_t block_bytes) {
  constexpr std::size_t kFixedBytes = 2 + 4 * kColumnHeaderBytes + 8 + kBlockPadding;
  constexpr std::size_t kMostRowBytes = 16;
  const std::size_t most = std::min(records.size(), (block_bytes - kFixedBytes) / kMostRowBytes);
  std::size_t count = 1;
  while (count < most && records[count].id - records[0].id <= DocumentId{UINT32_MAX} &&
         records[count].uri_begin - records[0].uri_begin <= UINT32_MAX) {
    ++count;
  }
  return count;
}

std::string encode_documents(std::span<const DocumentRecord> records) {
  std::string bytes;
  put_fixed(bytes, static_cast<std::uint16_t>(records.size()));
  std::vector<std::uint32_t> values(records.size());
  const auto put = [&](auto field) {
    std::ranges::transform(records, values.begin(), [&](const DocumentRecord& record) {
      return static_cast<std::uint32_t>(field(record));
    });
    put_column(bytes, values);
  };
  const DocumentRecord& first = records.front();
  put([&](const DocumentRecord& record) { return record.id - first.id; });
  put([](const DocumentRecord& record) { return record.pre; });
  put([&](const DocumentRecord& record) { return record.uri_begin - first.uri_begin; });
  put([](const DocumentRecord& record) { return record.uri_length; });
  put_fixed(bytes, first.uri_begin);
  return bytes.append(kBlockPadding, '\0');
}

DocumentBlock::DocumentBlock(std::string bytes, std::size_t rows) : bytes_(std::move(bytes)) {
  ByteReader reader(bytes_);
  expect_intact(reader.fixed<std::uint16_t>() == rows, "a block of documents has the wrong length");
  for (PackedColumn* column : {&id_offsets, &pres, &uri_offsets, &uri_lengths}) {
    *column = PackedColumn(reader, rows);
  }
  first_uri_begin = reader.fixed<std::uint64_t>();
}

}  // namespace xmlrox
