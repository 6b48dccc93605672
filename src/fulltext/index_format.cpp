#include "fulltext/index_format.hpp"

namespace xmlrox {

void refuse_too_many_words() {
  fail(ErrorKind::LimitExceeded, "a text has more than " + std::to_string(kMaxWords) + " words",
       "Load it with the option split.");
}

void write_word_key(const Spelling& spelling, std::string& key) {
  key = spelling.plain;
  if (spelling.accented != spelling.plain) {
    (key += kAccentedMark) += spelling.accented;
  }
}

Spelling spelling_of_key(std::string_view key) {
  const std::size_t mark = key.find(kAccentedMark);
  return {key.substr(0, mark), mark == std::string_view::npos ? key : key.substr(mark + 1)};
}

std::string seam_key(char last_byte, char next_byte) {
  const auto class_of = [](char byte) { return (byte & 0x80) != 0 ? '\x80' : byte; };
  return {'\xF9', class_of(last_byte), class_of(next_byte)};
}

std::string stem_key_start(std::string_view plain_stem) {
  return std::string("\xFA").append(plain_stem) + '\0';
}

std::string cut_nodes_key(NameId name) {
  std::string key = "\xFB";
  put_fixed(key, __builtin_bswap32(name));
  return key;
}

DictionaryBlock::DictionaryBlock(std::string_view bytes) {
  ByteReader in(bytes);
  const std::size_t size = in.fixed<std::uint16_t>();
  first_offset_ = in.fixed<std::uint64_t>();
  key_ends_ = PackedColumn(in, size);
  postings_ends_ = PackedColumn(in, size);
  expect_intact(size > 0 && in.rest().size() >= kBlockPadding, "a block is cut short");
  keys_ = in.rest().substr(0, in.rest().size() - kBlockPadding);
}

std::string_view DictionaryBlock::key(std::size_t index) const {
  expect_intact(index < size(), "a word is outside its block");
  const std::size_t begin = index == 0 ? 0 : key_ends_[index - 1];
  const std::size_t end = key_ends_[index];
  expect_intact(begin < end && end <= keys_.size(), "a word is outside its block");
  return keys_.substr(begin, end - begin);
}

PostingsPlace DictionaryBlock::postings(std::size_t index) const {
  const std::uint32_t begin = index == 0 ? 0 : postings_ends_[index - 1];
  return {first_offset_ + begin, postings_ends_[index] - begin};
}

NodeMapBlock::NodeMapBlock(std::string_view bytes) {
  ByteReader in(bytes);
  const std::size_t size = in.fixed<std::uint16_t>();
  pres = PackedColumn(in, size);
  positions = PackedColumn(in, size);
  expect_intact(size > 0 && in.rest().size() >= kBlockPadding, "a block is cut short");
}

}  // namespace xmlrox
