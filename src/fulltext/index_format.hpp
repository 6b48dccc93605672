// The keys and blocks of a segment's text index; docs/internals/storage-format.md has the bytes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "fulltext/matches.hpp"
#include "storage/column.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

inline constexpr Position kMaxWords = Position{1} << 31;
[[noreturn]] void refuse_too_many_words();

inline Position next_position(Position position) {
  if (position == kMaxWords) [[unlikely]] {
    refuse_too_many_words();
  }
  return position + 1;
}

// Streams of BlockTable::Values. These numbers are stored.
enum class TextStream : std::int32_t {
  Dictionary = INT32_MAX - 3,
  Postings = INT32_MAX - 2,
  NodeMap = INT32_MAX - 1,
};

inline BlockKey text_block_key(TextStream stream, std::uint64_t number) {
  return {BlockTable::Values, static_cast<std::int32_t>(stream), static_cast<std::int64_t>(number)};
}

// A reader can skip a group.
inline constexpr std::size_t kPostingsInGroup = 128;

void write_word_key(const Spelling& spelling, std::string& key);
Spelling spelling_of_key(std::string_view key);
inline constexpr char kAccentedMark = '\1';

// The other keys begin with a byte that no UTF-8 has, so they sort after the words.
inline constexpr std::string_view kLongWordsKey = "\xF8";

// For a word that touches the next in a string value, though not in the plain text.
std::string seam_key(char last_byte, char next_byte);

// Followed by the key of a word that a search for the stem would not find by its start.
std::string stem_key_start(std::string_view plain_stem);
inline constexpr std::size_t kShortestSearchedStem = 4;

// Its postings are the pres of the nodes of that name that begin or end within a word.
std::string cut_nodes_key(NameId name);

struct PostingsPlace {
  std::uint64_t offset;
  std::uint32_t bytes;
};

// Valid as long as the bytes that it reads.
class DictionaryBlock {
 public:
  explicit DictionaryBlock(std::string_view bytes);

  std::size_t size() const { return key_ends_.size(); }
  std::string_view key(std::size_t index) const;
  PostingsPlace postings(std::size_t index) const;

  // One after another.
  std::string_view keys() const { return keys_; }
  std::size_t index_of_byte(std::size_t offset) const {
    return key_ends_.lower_bound(0, static_cast<std::uint32_t>(offset + 1));
  }

 private:
  std::uint64_t first_offset_;
  PackedColumn key_ends_;
  PackedColumn postings_ends_;
  std::string_view keys_;
};

// The text nodes in which words begin, each with the position of the first.
struct NodeMapBlock {
  NodeMapBlock() = default;
  explicit NodeMapBlock(std::string_view bytes);

  PackedColumn pres;
  PackedColumn positions;
};

}  // namespace xmlrox
