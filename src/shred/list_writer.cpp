#include "shred/list_writer.hpp"

#include "base/host.hpp"

namespace xmlrox {
namespace {

// Stands for the size of an open element; it reserves room for any size.
constexpr std::uint32_t kOpenSize = kNoPre;
constexpr std::size_t kSizeColumn = 1;
constexpr std::size_t kTextFlagColumn = 3;

}  // namespace

std::uint32_t ListWriter::open(ListId list, Pre pre, std::uint32_t path_index) {
  if (list >= lists_.size()) {
    lists_.resize(list + 1);
  }
  Waiting& waiting = lists_[list];
  if (waiting.nodes.size() >= 2 * kMaxListBlockRows && summary_.has_lists) {
    write_nodes(list, kMaxListBlockRows);
  }
  waiting.nodes.push_back({pre, kOpenSize, path_index, 0});
  waiting_bytes_ += sizeof(Row<4>);
  return waiting.first_rank + static_cast<std::uint32_t>(waiting.nodes.size()) - 1;
}

void ListWriter::close(ListId list, std::uint32_t rank, std::uint32_t size,
                       bool is_leaf_with_text) {
  Waiting& waiting = lists_[list];
  HeldBlock* block = rank < waiting.first_rank ? &waiting.held.back() : nullptr;
  Row<4>& row = block != nullptr ? block->rows[rank - static_cast<std::size_t>(block->key.first)]
                                 : waiting.nodes[rank - waiting.first_rank];
  row[kSizeColumn] = size;
  row[kTextFlagColumn] = is_leaf_with_text ? 1 : 0;
  if (block != nullptr && --block->open_rows == 0) {
    sink_.store(block->key, encode_rows<4>(block->rows));
    waiting.held.pop_back();
  }
}

void ListWriter::add_short_value(ListId list, Pre holder, std::string_view value) {
  Waiting& waiting = lists_[list];
  if (waiting.values.size() >= 2 * kMaxListBlockRows && summary_.has_lists) {
    write_values(list, kMaxListBlockRows);
  }
  waiting.value_bytes.append(value);
  waiting.values.push_back({holder, static_cast<std::uint32_t>(waiting.value_bytes.size())});
  waiting_bytes_ += sizeof(Row<2>) + value.size();
}

void ListWriter::flush() {
  for (ListId list = 0; list < lists_.size(); ++list) {
    check_interrupts();
    write_nodes(list, 0);
    write_values(list, 0);
    lists_[list].nodes.shrink_to_fit();
    lists_[list].values.shrink_to_fit();
    lists_[list].value_bytes.shrink_to_fit();
  }
}

void ListWriter::write_nodes(ListId list, std::size_t rows_to_keep) {
  Waiting& waiting = lists_[list];
  std::span<const Row<4>> rest = waiting.nodes;
  while (rest.size() > rows_to_keep) {
    // An open element may yet set its text flag, and so widen that column.
    const auto rows = rest.first(rows_that_fit(rest, summary_.block_bytes, [&](std::size_t n) {
      return rest[n - 1][kSizeColumn] == kOpenSize ? (n + 7) / 8 : 0;
    }));
    const BlockKey key = add_run(summary_, list, ListStream::Nodes, rows[0][0], rows.size());
    const auto open_rows = static_cast<std::size_t>(std::count_if(
        rows.begin(), rows.end(), [](const Row<4>& row) { return row[kSizeColumn] == kOpenSize; }));
    if (open_rows == 0) {
      sink_.store(key, encode_rows(rows));
    } else {
      waiting.held.push_back({key, {rows.begin(), rows.end()}, open_rows});
    }
    rest = rest.subspan(rows.size());
  }
  const std::size_t written = waiting.nodes.size() - rest.size();
  waiting.nodes.erase(waiting.nodes.begin(), waiting.nodes.end() - std::ssize(rest));
  waiting.first_rank += static_cast<std::uint32_t>(written);
  waiting_bytes_ -= written * sizeof(Row<4>);
}

void ListWriter::write_values(ListId list, std::size_t rows_to_keep) {
  Waiting& waiting = lists_[list];
  while (waiting.values.size() > rows_to_keep) {
    const std::span<const Row<2>> rest = waiting.values;
    const auto rows = rest.first(
        rows_that_fit(rest, summary_.block_bytes, [&](std::size_t n) { return rest[n - 1][1]; }));
    const std::uint32_t bytes = rows.back()[1];
    sink_.store(add_run(summary_, list, ListStream::ShortValues, rows[0][0], rows.size()),
                encode_rows(rows, std::string_view(waiting.value_bytes).substr(0, bytes)));
    waiting_bytes_ -= rows.size_bytes() + bytes;
    waiting.value_bytes.erase(0, bytes);
    waiting.values.erase(waiting.values.begin(), waiting.values.begin() + std::ssize(rows));
    for (Row<2>& row : waiting.values) {
      row[1] -= bytes;
    }
  }
}

}  // namespace xmlrox
