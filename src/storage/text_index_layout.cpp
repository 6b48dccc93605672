#include "storage/text_index_layout.hpp"

#include "storage/bytes.hpp"

namespace xmlrox {

TextIndexLayout TextIndexLayout::decode(std::string_view bytes) {
  constexpr std::uint64_t kMostPostingsBytes = std::uint64_t{1} << 40;
  ByteReader in(bytes);
  TextIndexLayout layout;
  layout.language = in.string();
  layout.word_rules = in.below(UINT32_MAX);
  layout.stemmer_version = in.fixed<std::uint64_t>();
  layout.words = in.below(UINT32_MAX);
  layout.postings_bytes = in.varint();
  layout.first_keys.resize(in.count());
  for (std::string& key : layout.first_keys) {
    key = in.string();
  }
  Pre pre = 0;
  std::uint32_t position = 0;
  for (std::uint32_t left = in.count(); left > 0; --left) {
    layout.first_pres.push_back(pre += in.below(kNoPre - pre));
    layout.first_positions.push_back(position += in.below(layout.words - position));
  }
  expect_intact(layout.postings_bytes < kMostPostingsBytes && layout.language.size() <= 8,
                "a number is out of range");
  return layout;
}

std::string TextIndexLayout::encode() const {
  std::string out;
  put_string(out, language);
  put_varint(out, word_rules);
  put_fixed(out, stemmer_version);
  put_varint(out, words);
  put_varint(out, postings_bytes);
  put_varint(out, first_keys.size());
  for (const std::string& key : first_keys) {
    put_string(out, key);
  }
  put_varint(out, first_pres.size());
  for (std::size_t block = 0; block < first_pres.size(); ++block) {
    put_varint(out, first_pres[block] - (block == 0 ? 0 : first_pres[block - 1]));
    put_varint(out, first_positions[block] - (block == 0 ? 0 : first_positions[block - 1]));
  }
  return out;
}

}  // namespace xmlrox
