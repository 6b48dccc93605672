// Sorts the positions of words by their keys, in runs that fit in memory.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/work_array.hpp"
#include "fulltext/index_writer.hpp"

namespace xmlrox {

class PostingsSorter {
 public:
  // With a stemmer, it adds the keys of stems.
  PostingsSorter(std::size_t memory_bytes, const Stemmer* stemmer);

  Position word_count() const { return word_count_; }

  // At the next position.
  void add_word(std::string_view word, bool is_ascii);

  // At that of the last word, once.
  void mark_last_word(std::string_view key);

  void write(TextIndexWriter& writer);

 private:
  using KeyId = std::uint32_t;

  // Leads from a word as it is written, or from a key, to that key.
  struct Slot {
    std::uint64_t head;  // its first bytes
    std::uint32_t begin;
    std::uint32_t size;  // zero when it is free
    KeyId key;
    std::uint32_t hash;
  };

  struct Mark {
    KeyId key;
    Position position;
  };

  // Its slot is being fetched meanwhile.
  struct WaitingWord {
    std::array<char, kLongestWord> bytes;
    Slot slot;
    bool is_ascii;
  };

  static Slot slot_for(std::string_view text);
  Slot& place_of(const Slot& wanted, std::string_view text);
  template <typename MakeKey>
  KeyId find_or_add(Slot wanted, std::string_view text, const MakeKey& make_key);
  KeyId add_key(const Slot& slot);
  void look_up_waiting_words();
  KeyId id_of_key(std::string_view key);
  std::string_view key(KeyId id) const;
  void grow_table();
  void add_stem_keys();
  std::size_t held_bytes() const;
  void end_run(bool is_last);

  std::size_t memory_bytes_;
  const Stemmer* stemmer_;
  WordFolder folder_;
  std::string scratch_;

  std::vector<Slot> slots_;
  std::size_t used_slots_ = 0;
  std::string texts_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> keys_;  // begin and size in `texts_`
  std::array<WaitingWord, 32> waiting_{};
  std::size_t waiting_count_ = 0;
  Position word_count_ = 0;
  Position first_ = 0;  // of this run
  std::vector<KeyId> words_;
  std::vector<Mark> marks_;

  // For each key, ascending: the key, the number of its postings, and those.
  std::vector<Buffer> runs_;
  std::vector<std::size_t> run_bytes_;
};

}  // namespace xmlrox
