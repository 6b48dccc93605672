#include "fulltext/index_writer.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kCountBytes = sizeof(std::uint16_t);

}  // namespace

void TextIndexWriter::store(TextStream stream, std::uint64_t number, std::string_view block) {
  check_interrupts();
  sink_.store(text_block_key(stream, number), block);
}

void TextIndexWriter::add_text_node(Pre pre, Position first_word) {
  const std::size_t rows = pres_.size() + 1;
  if (rows > 1 && kCountBytes + column_bytes(rows, pre - pres_.front()) +
                          column_bytes(rows, first_word - first_words_.front()) + kBlockPadding >
                      block_bytes_) {
    flush_node_map();
  }
  pres_.push_back(pre);
  first_words_.push_back(first_word);
}

void TextIndexWriter::flush_node_map() {
  std::string block;
  put_fixed(block, static_cast<std::uint16_t>(pres_.size()));
  put_column(block, pres_);
  put_column(block, first_words_);
  block.append(kBlockPadding, '\0');
  store(TextStream::NodeMap, layout_.first_pres.size(), block);
  layout_.first_pres.push_back(pres_.front());
  layout_.first_positions.push_back(first_words_.front());
  pres_.clear();
  first_words_.clear();
}

void TextIndexWriter::start_key(std::string_view key, std::size_t postings) {
  end_key();
  key_ = key;
  postings_left_ = postings;
  last_ = 0;
  if (postings > 0) {
    put_varint(postings_, postings);
  }
}

void TextIndexWriter::add_postings(std::span<const Position> postings) {
  for (const Position position : postings) {
    group_.push_back(position);
    if (--postings_left_ == 0 || group_.size() == kPostingsInGroup) {
      flush_group();
    }
  }
}

void TextIndexWriter::flush_group() {
  gaps_.clear();
  for (Position previous = last_; const Position position : group_) {
    put_varint(gaps_, position - std::exchange(previous, position));
  }
  if (postings_left_ > 0) {
    put_varint(postings_, group_.back() - last_);
    put_varint(postings_, gaps_.size());
  }
  postings_ += gaps_;
  last_ = group_.back();
  group_.clear();
  for (; postings_.size() >= block_bytes_; postings_.erase(0, block_bytes_)) {
    store(TextStream::Postings, layout_.postings_bytes / block_bytes_,
          std::string_view(postings_).substr(0, block_bytes_));
    layout_.postings_bytes += block_bytes_;
  }
}

void TextIndexWriter::end_key() {
  if (key_.empty()) {
    return;
  }
  const std::size_t rows = key_ends_.size() + 1;
  const auto key_bytes = static_cast<std::uint32_t>(keys_.size() + key_.size());
  const std::uint64_t spread = postings_end() - first_offset_;
  const std::size_t bytes = kCountBytes + sizeof first_offset_ + column_bytes(rows, key_bytes) +
                            column_bytes(rows, static_cast<std::uint32_t>(spread)) + key_bytes +
                            kBlockPadding;
  if (rows > 1 && (spread > UINT32_MAX || bytes > block_bytes_)) {
    flush_dictionary();
  }
  keys_ += std::exchange(key_, {});
  key_ends_.push_back(static_cast<std::uint32_t>(keys_.size()));
  postings_ends_.push_back(static_cast<std::uint32_t>(postings_end() - first_offset_));
}

void TextIndexWriter::flush_dictionary() {
  std::string block;
  put_fixed(block, static_cast<std::uint16_t>(key_ends_.size()));
  put_fixed(block, first_offset_);
  put_column(block, key_ends_);
  put_column(block, postings_ends_);
  block.append(keys_).append(kBlockPadding, '\0');
  store(TextStream::Dictionary, layout_.first_keys.size(), block);
  layout_.first_keys.push_back(keys_.substr(0, key_ends_.front()));
  first_offset_ += postings_ends_.back();
  keys_.clear();
  key_ends_.clear();
  postings_ends_.clear();
}

void TextIndexWriter::finish() {
  end_key();
  if (!pres_.empty()) {
    flush_node_map();
  }
  if (!key_ends_.empty()) {
    flush_dictionary();
  }
  if (!postings_.empty()) {
    store(TextStream::Postings, layout_.postings_bytes / block_bytes_, postings_);
    layout_.postings_bytes += postings_.size();
  }
}

}  // namespace xmlrox
