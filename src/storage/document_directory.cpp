#include "storage/document_directory.hpp"

#include <algorithm>

#include "base/host.hpp"
#include "storage/segment.hpp"

namespace xmlrox {

void DocumentDirectory::open_block(std::size_t number) {
  const Runs& runs = summary_.document_runs;
  const std::size_t begin = runs.begin_of(number);
  if (block_rows_ > 0 && block_begin_ == begin) {
    return;
  }
  check_interrupts();
  block_rows_ = 0;
  current_.nodes = {1, 0};
  const std::size_t rows = runs.ends[number] - begin;
  if (!summary_.own_documents.empty()) {
    block_ = summary_.own_documents[number].get();
  } else {
    copies_.resize(runs.ends.size());
    if (copies_[number] == nullptr) {
      const BlockKey key = {BlockTable::Summary, kDocumentsStream,
                            static_cast<std::int64_t>(begin)};
      copies_[number] = std::make_unique<DocumentBlock>(std::string(segment_.fetch(key)), rows);
    }
    block_ = copies_[number].get();
  }
  expect_intact(block_->pres[0] == runs.first_keys[number] && block_->id_offsets[0] == 0,
                "a block of documents is not where the summary says");
  block_begin_ = begin;
  block_rows_ = rows;
  block_first_id_ = summary_.first_document_ids[number];
  block_end_pre_ =
      number + 1 < runs.ends.size() ? runs.first_keys[number + 1] : summary_.node_count();
}

DocumentDirectory::Entry DocumentDirectory::read_row(std::size_t row) {
  const Pre first = block_->pres[row];
  const Pre end = row + 1 < block_rows_ ? block_->pres[row + 1] : block_end_pre_;
  const DocumentId offset = block_->id_offsets[row];
  expect_intact(first < end && end <= block_end_pre_ && offset <= INT64_MAX - block_first_id_,
                "documents are out of order");
  return current_ = {block_begin_ + row, block_first_id_ + offset, {first, end - 1}};
}

DocumentDirectory::Entry DocumentDirectory::at(std::size_t index) {
  if (index - block_begin_ >= block_rows_) {
    open_block(summary_.document_runs.block_of_rank(static_cast<std::uint32_t>(index)));
  }
  return read_row(index - block_begin_);
}

DocumentDirectory::Entry DocumentDirectory::find_holder(Pre pre) {
  expect_intact(pre < summary_.node_count(), "a node is outside its segment");
  const bool is_later_in_block = current_.nodes.first <= current_.nodes.last &&
                                 pre > current_.nodes.last && pre < block_end_pre_;
  std::size_t row = 0;
  if (is_later_in_block) {
    row = current_.index - block_begin_ + 1;
  } else {
    open_block(summary_.document_runs.block_of_key(pre));
  }
  if (row + 1 < block_rows_ && block_->pres[row + 1] <= pre) {
    row = block_->pres.lower_bound(row + 1, pre + 1) - 1;
  }
  const Entry document = read_row(row);
  expect_intact(document.nodes.first <= pre && pre <= document.nodes.last,
                "documents are out of order");
  return document;
}

std::optional<DocumentDirectory::Entry> DocumentDirectory::first_from(DocumentId id) {
  const std::vector<DocumentId>& firsts = summary_.first_document_ids;
  if (id <= firsts.front()) {
    return at(0);
  }
  open_block(static_cast<std::size_t>(std::ranges::upper_bound(firsts, id) - firsts.begin()) - 1);
  const auto offset = static_cast<std::uint64_t>(id - block_first_id_);
  std::size_t row = block_rows_;
  if (offset < block_rows_ && block_->id_offsets[offset] == offset) {  // as in one load
    row = offset;
  } else if (offset <= UINT32_MAX) {
    row = block_->id_offsets.lower_bound(0, static_cast<std::uint32_t>(offset));
  }
  return block_begin_ + row < size() ? std::optional(at(block_begin_ + row)) : std::nullopt;
}

TextRange DocumentDirectory::uri_of(Pre pre) {
  const std::size_t index = holding(pre).index;
  const std::uint64_t begin = block_->first_uri_begin + block_->uri_offsets[index - block_begin_];
  return {begin, begin + block_->uri_lengths[index - block_begin_]};
}

void DocumentDirectory::release_blocks() {
  copies_.clear();
  block_rows_ = 0;
  current_.nodes = {1, 0};
}

}  // namespace xmlrox
