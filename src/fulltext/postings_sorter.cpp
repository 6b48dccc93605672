#include "fulltext/postings_sorter.hpp"

#include <xxhash.h>

#include <queue>

#include "base/loop.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kFirstSlots = 256;

// Without a call or a loop. With the size, it is all of a text of up to eight bytes.
std::uint64_t head_of(std::string_view text) {
  const char* bytes = text.data();
  const std::size_t size = text.size();
  if (size >= 8) {
    return load<std::uint64_t>(bytes);
  }
  if (size >= 4) {
    return load<std::uint32_t>(bytes) | std::uint64_t{load<std::uint32_t>(bytes + size - 4)} << 32;
  }
  const auto byte = [&](std::size_t at) { return std::uint64_t{load<std::uint8_t>(bytes + at)}; };
  return byte(0) | byte(size / 2) << 8 | byte(size - 1) << 16;
}

// Sorts as the text does, as far as it goes.
std::uint64_t order_of_start(std::string_view text) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, text.data(), std::min(text.size(), sizeof bytes));
  return __builtin_bswap64(bytes);
}

std::size_t in_words(std::size_t bytes) {
  return (bytes + sizeof(Position) - 1) / sizeof(Position);
}

// Each entry is the size of its key, the number of its postings, the key, and the postings.
struct RunCursor {
  std::string_view key() const { return {reinterpret_cast<const char*>(at + 2), at[0]}; }
  std::span<const Position> postings() const { return {at + 2 + in_words(at[0]), at[1]}; }
  bool advance() { return (at = postings().data() + at[1]) != end; }

  const Position* at;
  const Position* end;
  std::size_t number;
};

}  // namespace

PostingsSorter::PostingsSorter(std::size_t memory_bytes, const Stemmer* stemmer)
    : memory_bytes_(std::min<std::size_t>(memory_bytes, INT32_MAX)),
      stemmer_(stemmer),
      slots_(kFirstSlots) {}

inline PostingsSorter::Slot PostingsSorter::slot_for(std::string_view text) {
  const std::uint64_t head = head_of(text);
  const std::uint64_t mixed =
      text.size() > sizeof head ? XXH3_64bits(text.data(), text.size()) : head + text.size();
  return {head, 0, static_cast<std::uint32_t>(text.size()), 0,
          static_cast<std::uint32_t>((mixed ^ mixed >> 29) * 0x9E3779B97F4A7C15U >> 32)};
}

inline PostingsSorter::Slot& PostingsSorter::place_of(const Slot& wanted, std::string_view text) {
  for (std::size_t place = wanted.hash;; ++place) {
    Slot& slot = slots_[place & (slots_.size() - 1)];
    if (slot.size == 0 || (slot.head == wanted.head && slot.size == wanted.size &&
                           (text.size() <= sizeof slot.head ||
                            (slot.hash == wanted.hash &&
                             std::memcmp(&texts_[slot.begin], text.data(), text.size()) == 0)))) {
      return slot;
    }
  }
}

template <typename MakeKey>
inline PostingsSorter::KeyId PostingsSorter::find_or_add(Slot wanted, std::string_view text,
                                                         const MakeKey& make_key) {
  if (const Slot& slot = place_of(wanted, text); slot.size != 0) [[likely]] {
    return slot.key;
  }
  wanted.begin = static_cast<std::uint32_t>(texts_.size());
  texts_ += text;
  wanted.key = make_key(wanted);
  place_of(wanted, text) = wanted;
  if (++used_slots_ > slots_.size() / 2) {
    grow_table();
  }
  return wanted.key;
}

PostingsSorter::KeyId PostingsSorter::add_key(const Slot& slot) {
  keys_.emplace_back(slot.begin, slot.size);
  return static_cast<KeyId>(keys_.size() - 1);
}

void PostingsSorter::grow_table() {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
  for_each_index(old.size(), [&](std::size_t index) {
    std::size_t place = old[index].hash;
    while (old[index].size != 0 && slots_[place & (slots_.size() - 1)].size != 0) {
      ++place;
    }
    if (old[index].size != 0) {
      slots_[place & (slots_.size() - 1)] = old[index];
    }
  });
}

// A word that is written as some key is spelt has that key, since folding it again changes nothing.
PostingsSorter::KeyId PostingsSorter::id_of_key(std::string_view key) {
  return find_or_add(slot_for(key), key, [&](const Slot& slot) { return add_key(slot); });
}

std::string_view PostingsSorter::key(KeyId id) const {
  return std::string_view(texts_).substr(keys_[id].first, keys_[id].second);
}

// With what ending the run adds: a sorted copy, and the keys of stems.
std::size_t PostingsSorter::held_bytes() const {
  constexpr std::size_t kBytesForKey = 64;
  return (words_.capacity() + words_.size()) * sizeof(KeyId) + 3 * marks_.size() * sizeof(Mark) +
         3 * slots_.size() * sizeof(Slot) + 4 * texts_.size() + keys_.size() * kBytesForKey;
}

void PostingsSorter::add_word(std::string_view word, bool is_ascii) {
  if (waiting_count_ == waiting_.size()) {
    look_up_waiting_words();
    const std::size_t growth =
        words_.size() == words_.capacity() ? words_.size() * sizeof(KeyId) : 0;
    if (held_bytes() + growth > memory_bytes_) {
      end_run(false);
    }
  }
  word_count_ = next_position(word_count_);
  const std::string_view text = word.size() > kLongestWord ? kLongWordsKey : word;
  WaitingWord& waiting = waiting_[waiting_count_++];
  std::memcpy(waiting.bytes.data(), text.data(), text.size());
  waiting.slot = slot_for(text);
  waiting.is_ascii = is_ascii;
  __builtin_prefetch(&slots_[waiting.slot.hash & (slots_.size() - 1)]);
}

void PostingsSorter::look_up_waiting_words() {
  for (const WaitingWord& waiting : std::span(waiting_).first(std::exchange(waiting_count_, 0))) {
    const std::string_view word(waiting.bytes.data(), waiting.slot.size);
    words_.push_back(find_or_add(waiting.slot, word, [&](const Slot& slot) {
      if (word == kLongWordsKey) {
        return add_key(slot);
      }
      write_word_key(folder_.fold(word, waiting.is_ascii), scratch_);
      return scratch_ == word ? add_key(slot) : id_of_key(scratch_);
    }));
  }
}

void PostingsSorter::mark_last_word(std::string_view key) {
  marks_.push_back({id_of_key(key), word_count() - 1});
}

void PostingsSorter::add_stem_keys() {
  for_each_index(keys_.size(), [&](std::size_t id) {
    const std::string_view own = key(static_cast<KeyId>(id));
    if (own >= kLongWordsKey) {
      return;
    }
    const Spelling spelling = spelling_of_key(own);
    const std::string stem = stemmer_->stem(spelling.accented, false);
    if (spelling.plain != stem &&
        (stem.size() < kShortestSearchedStem || !spelling.plain.starts_with(stem))) {
      const std::string stem_key = stem_key_start(stem).append(own);
      keys_.emplace_back(texts_.size(), stem_key.size());
      texts_ += stem_key;
    }
  });
}

void PostingsSorter::end_run(bool is_last) {
  std::fill(slots_.begin(), slots_.end(), Slot{});
  if (stemmer_ != nullptr) {
    add_stem_keys();
  }
  std::vector<std::pair<std::uint64_t, KeyId>> order(keys_.size());
  std::size_t size = words_.size() + marks_.size();
  for (KeyId id = 0; id < order.size(); ++id) {
    order[id] = {order_of_start(key(id)), id};
    size += 2 + in_words(key(id).size());
  }
  std::ranges::sort(order, [&](const auto& left, const auto& right) {
    check_interrupts();
    return left.first != right.first ? left.first < right.first
                                     : key(left.second) < key(right.second);
  });
  std::vector<std::uint32_t> places(keys_.size());  // at first, the counts
  for_each_index(words_.size(), [&](std::size_t index) { ++places[words_[index]]; });
  for_each_index(marks_.size(), [&](std::size_t index) { ++places[marks_[index].key]; });

  const std::size_t bytes = size * sizeof(Position);
  runs_.push_back(is_last ? Buffer(bytes) : Buffer::in_file(bytes));
  run_bytes_.push_back(bytes);
  auto* const run = static_cast<Position*>(runs_.back().data());
  for (std::uint32_t at = 0; const auto& [start, id] : order) {
    const std::string_view own = key(id);
    run[at] = static_cast<Position>(own.size());
    run[at + 1] = places[id];
    std::memcpy(run + at + 2, own.data(), own.size());
    places[id] = at + 2 + static_cast<std::uint32_t>(in_words(own.size()));
    at = places[id] + run[at + 1];
  }
  for_each_index(words_.size(), [&](std::size_t index) {
    run[places[words_[index]]++] = first_ + static_cast<Position>(index);
  });
  for_each_index(marks_.size(), [&](std::size_t index) {
    run[places[marks_[index].key]++] = marks_[index].position;
  });

  first_ = word_count();
  used_slots_ = 0;
  slots_.resize(std::max(slots_.size() / 2, kFirstSlots));
  texts_.clear();
  keys_.clear();
  words_.clear();
  marks_.clear();
}

void PostingsSorter::write(TextIndexWriter& writer) {
  look_up_waiting_words();
  if (!keys_.empty()) {
    end_run(true);
  }
  const auto is_later = [](const RunCursor& left, const RunCursor& right) {
    return std::pair(left.key(), left.number) > std::pair(right.key(), right.number);
  };
  std::priority_queue<RunCursor, std::vector<RunCursor>, decltype(is_later)> cursors(is_later);
  for (std::size_t number = 0; number < runs_.size(); ++number) {
    const auto* run = static_cast<const Position*>(runs_[number].data());
    cursors.push({run, run + run_bytes_[number] / sizeof(Position), number});
  }
  for (std::vector<std::span<const Position>> parts; !cursors.empty(); parts.clear()) {
    check_interrupts();
    const std::string_view least = cursors.top().key();
    std::size_t postings = 0;
    while (!cursors.empty() && cursors.top().key() == least) {
      RunCursor cursor = cursors.top();
      cursors.pop();
      postings += parts.emplace_back(cursor.postings()).size();
      if (cursor.advance()) {
        cursors.push(cursor);
      }
    }
    writer.start_key(least, postings);
    for (const std::span<const Position> part : parts) {
      writer.add_postings(part);
    }
  }
}

}  // namespace xmlrox
