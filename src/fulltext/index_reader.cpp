#include "fulltext/index_reader.hpp"

#include "base/loop.hpp"
#include "base/radix_sort.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

// The last block that starts at or before `value`, or the first.
template <typename Firsts, typename Value>
std::size_t block_holding(const Firsts& firsts, const Value& value) {
  return static_cast<std::size_t>(
      std::max(std::upper_bound(firsts.begin(), firsts.end(), value), firsts.begin() + 1) -
      firsts.begin() - 1);
}

// As lower_bound. The numbers of a node map grow about evenly, so their place can be guessed.
std::size_t find_in_map(const PackedColumn& column, std::size_t begin, std::uint32_t value) {
  const std::size_t last = column.size() - 1;
  if (begin > last || column[begin] >= value) {
    return begin;
  }
  if (column[last] < value) {
    return last + 1;
  }
  const std::size_t guess =
      begin + (last - begin) * (value - column[begin]) / (column[last] - column[begin]);
  if (column[guess] < value) {
    return column.lower_bound(guess + 1, value);
  }
  return guess - gallop(0, guess - begin,
                        [&](std::size_t back) { return column[guess - 1 - back] >= value; });
}

}  // namespace

void Postings::add(PostingsPlace place) {
  places.push_back(place);
  bytes += place.bytes;
}

double Postings::count() const {
  constexpr double kBytesForEach = 2;
  return static_cast<double>(bytes - std::min<std::uint64_t>(bytes, 2 * places.size())) /
             kBytesForEach +
         static_cast<double>(places.size()) / 2;
}

// Decodes the postings of one key, a group at a time.
class TextIndex::Cursor {
 public:
  explicit Cursor(const WorkArray<char>& bytes)
      : in_({bytes.data(), bytes.size()}), left_(bytes.empty() ? 0 : in_.count()) {}

  // The next group that has a position from `least` on, or the last. Empty at the end.
  std::span<const Position> next_group(Position least) {
    check_interrupts();
    for (; left_ > kPostingsInGroup; left_ -= kPostingsInGroup) {
      const std::uint64_t last = last_ + in_.below(kMaxWords * std::uint64_t{2});
      const std::string_view gaps = in_.string();
      if (last >= least) {
        return decode(gaps, kPostingsInGroup);
      }
      last_ = last;
    }
    return decode(in_.rest(), left_);
  }

 private:
  std::span<const Position> decode(std::string_view gaps, std::size_t count) {
    const auto* byte = reinterpret_cast<const std::uint8_t*>(gaps.data());
    const std::uint8_t* const end = byte + gaps.size();
    expect_intact(count == 0 || (byte != end && end[-1] < 0x80), "a block is cut short");
    for (Position& position : std::span(group_).first(count)) {
      expect_intact(byte != end, "a block is cut short");
      std::uint32_t gap = *byte & 0x7FU;
      for (unsigned shift = 7; *byte++ >= 0x80; shift += 7) {
        gap |= (*byte & 0x7FU) << (shift & 31);
      }
      position = static_cast<Position>(last_ += gap);
    }
    expect_intact(last_ < kNoPre, "a word's position is out of range");
    left_ -= count;
    return std::span(group_).first(count);
  }

  ByteReader in_;
  std::size_t left_;
  std::uint64_t last_ = 0;
  std::array<Position, kPostingsInGroup> group_;  // NOLINT(*-member-init): filled as needed
};

bool TextIndex::is_usable(const Summary& summary) {
  return summary.text_index != nullptr &&
         is_any_of(summary.text_index->word_rules, word_rules_version(true),
                   word_rules_version(false));
}

TextIndex::TextIndex(const Segment& segment)
    : segment_(segment), layout_(*segment.summary().text_index) {}

void TextIndex::for_each_key_in(std::string_view first, std::string_view end, Visit visit) const {
  const std::vector<std::string>& firsts = layout_.first_keys;
  for (std::size_t number = firsts.empty() ? 0 : block_holding(firsts, first);
       number < firsts.size() && firsts[number] < end; ++number) {
    const DictionaryBlock block(segment_.fetch(text_block_key(TextStream::Dictionary, number)));
    const auto is_before = [&](std::size_t index) { return block.key(index) < first; };
    for (std::size_t index = gallop(0, block.size(), is_before, block.size());
         index < block.size() && block.key(index) < end; ++index) {
      visit(block.key(index), block.postings(index));
    }
  }
}

void TextIndex::for_each_key_from(std::string_view start, Visit visit) const {
  for_each_key_in(start, std::string(start) + '\xFF', visit);
}

void TextIndex::for_each_form_of(std::string_view plain, Visit visit) const {
  for_each_key_in(plain, std::string(plain) + kAccentedMark + '\xFF', visit);
}

void TextIndex::for_each_word_with(std::string_view part, Visit visit) const {
  const std::vector<std::string>& firsts = layout_.first_keys;
  for (std::size_t number = 0; number < firsts.size() && firsts[number] < kLongWordsKey; ++number) {
    const DictionaryBlock block(segment_.fetch(text_block_key(TextStream::Dictionary, number)));
    for (std::string_view rest = block.keys(); !rest.empty();) {
      const std::size_t found = find_bytes(rest, part);
      if (found == std::string_view::npos) {
        break;
      }
      const std::size_t offset = block.keys().size() - rest.size() + found;
      const std::size_t index = block.index_of_byte(offset);
      const std::string_view key = block.key(index);
      if (key < kLongWordsKey && key.find(part) != std::string_view::npos) {
        visit(key, block.postings(index));
      }
      const auto end = static_cast<std::size_t>(key.data() + key.size() - block.keys().data());
      rest = block.keys().substr(std::max(end, offset + 1));
    }
  }
}

void TextIndex::add_key(std::string_view key, Postings& postings) const {
  for_each_key_in(key, std::string(key) + '\0',
                  [&](std::string_view /*key*/, PostingsPlace place) { postings.add(place); });
}

// Those that may have the stem, some perhaps twice.
void TextIndex::for_each_stemmed(const WordPattern& pattern, Visit visit) const {
  const std::string& stem = pattern.plain_stem();
  if (Stemmer::of(layout_.language) != pattern.stemmer() ||
      layout_.stemmer_version != Stemmer::version()) {
    return for_each_key_from(pattern.plain_start(), visit);
  }
  const std::string stem_key = stem_key_start(stem);
  std::vector<std::string> irregular;
  for_each_key_from(stem_key, [&](std::string_view key, PostingsPlace /*none*/) {
    irregular.emplace_back(key.substr(stem_key.size()));
  });
  for (const std::string& word : irregular) {
    for_each_form_of(spelling_of_key(word).plain, visit);
  }
  if (stem.size() < kShortestSearchedStem) {
    for_each_form_of(stem, visit);
  } else {
    for_each_key_from(stem, visit);
  }
}

Postings TextIndex::find(const WordPattern& pattern) const {
  WorkArray<PostingsPlace> places;
  const auto add_if_it_matches = [&](std::string_view key, PostingsPlace place) {
    if (key < kLongWordsKey && pattern.matches_spelling(spelling_of_key(key))) {
      places.push_back(place);
    }
  };
  if (pattern.stemmer() != nullptr) {
    for_each_stemmed(pattern, add_if_it_matches);
  }
  if (pattern.stemmer() != nullptr || pattern.is_literal()) {
    for_each_form_of(pattern.plain(), add_if_it_matches);
  } else if (pattern.plain().size() >=
             std::min<std::size_t>(pattern.longest_plain_part().size(), 2)) {
    for_each_key_from(pattern.plain(), add_if_it_matches);
  } else {
    for_each_word_with(pattern.longest_plain_part(), add_if_it_matches);
  }
  radix_sort(std::span(places), [](PostingsPlace place) { return place.offset; });
  Postings postings;
  for (const PostingsPlace place : places) {
    if (postings.places.empty() || postings.places.back().offset != place.offset) {
      postings.add(place);
    }
  }
  return postings;
}

Postings TextIndex::find(const LiteralPart& part) const {
  Postings postings;
  for_each_word_with(part.plain,
                     [&](std::string_view /*key*/, PostingsPlace place) { postings.add(place); });
  add_key(kLongWordsKey, postings);
  for (const std::string& key : part.seam_keys) {
    add_key(key, postings);
  }
  return postings;
}

void TextIndex::copy_bytes(PostingsPlace place, WorkArray<char>& bytes) const {
  const std::size_t block_bytes = segment_.summary().block_bytes;
  expect_intact(place.offset <= layout_.postings_bytes &&
                    place.bytes <= layout_.postings_bytes - place.offset,
                "a word's postings are outside the text index");
  for (bytes.clear(); bytes.size() < place.bytes;) {
    const std::uint64_t offset = place.offset + bytes.size();
    const std::string_view block =
        segment_.fetch(text_block_key(TextStream::Postings, offset / block_bytes));
    expect_intact(offset % block_bytes < block.size(), "a block is cut short");
    bytes.append(block.substr(offset % block_bytes, place.bytes - bytes.size()));
  }
}

Positions TextIndex::read(const Postings& postings) const {
  Positions positions;
  WorkArray<char> bytes;
  for (const PostingsPlace place : postings.places) {
    copy_bytes(place, bytes);
    Cursor cursor(bytes);
    for (auto group = cursor.next_group(0); !group.empty(); group = cursor.next_group(0)) {
      positions.append(group);
    }
  }
  if (postings.places.size() > 1) {
    radix_sort(std::span(positions), [](Position position) { return position; });
  }
  return positions;
}

Positions TextIndex::keep_followed(Positions starts, Position offset,
                                   const Postings& postings) const {
  WorkArray<bool> is_followed(starts.size(), false);
  WorkArray<char> bytes;
  for (std::size_t key = 0; key < postings.places.size() && !starts.empty(); ++key) {
    copy_bytes(postings.places[key], bytes);
    Cursor cursor(bytes);
    for (std::size_t next = 0; next < starts.size();) {
      const std::span<const Position> group = cursor.next_group(starts[next] + offset);
      if (group.empty()) {
        break;
      }
      for (const Position position : group) {
        if (next < starts.size() && starts[next] + offset < position) {
          next = gallop(next, starts.size(),
                        [&](std::size_t i) { return starts[i] + offset < position; });
        }
        if (next < starts.size() && starts[next] + offset == position) {
          is_followed[next++] = true;
        }
      }
    }
  }
  std::size_t kept = 0;
  for_each_index(starts.size(), [&](std::size_t index) {
    starts[kept] = starts[index];
    kept += is_followed[index] ? 1 : 0;
  });
  starts.resize(kept);
  return starts;
}

WorkArray<Pre> TextIndex::cut_nodes(NameId name) const {
  Postings postings;
  add_key(cut_nodes_key(name), postings);
  WorkArray<Pre> pres = read(postings);
  expect_intact(std::adjacent_find(pres.begin(), pres.end()) == pres.end(),
                "the text index is out of order");
  return pres;
}

WorkArray<Pre> TextIndex::text_nodes_of(std::span<const Position> positions) const {
  const std::vector<Position>& firsts = layout_.first_positions;
  WorkArray<Pre> pres;
  for (std::size_t next = 0; next < positions.size();) {
    expect_intact(positions[next] < layout_.words && !firsts.empty() && firsts[0] == 0,
                  "a word's position is out of range");
    const std::size_t number = block_holding(firsts, positions[next]);
    const Position end = number + 1 < firsts.size() ? firsts[number + 1] : layout_.words;
    const NodeMapBlock block(segment_.fetch(text_block_key(TextStream::NodeMap, number)));
    for (std::size_t after = 0; next < positions.size() && positions[next] < end; ++next) {
      const std::size_t previous =
          std::exchange(after, find_in_map(block.positions, after, positions[next] + 1));
      if (after != previous) {
        const Pre pre = block.pres[after - 1];
        expect_intact(pre < segment_.summary().node_count() && (pres.empty() || pres.back() < pre),
                      "the text index is out of order");
        pres.push_back(pre);
      }
    }
  }
  return pres;
}

void TextIndex::to_positions(std::span<std::uint32_t> pres) const {
  const std::vector<Pre>& firsts = layout_.first_pres;
  NodeMapBlock block;
  PreRange held = {1, 0};
  Position after_block = 0;
  std::size_t row = 0;
  Pre previous = 0;
  for (std::uint32_t& pre : pres) {
    if (firsts.empty()) {
      pre = 0;
      continue;
    }
    if (pre < held.first || pre > held.last) {
      const std::size_t number = block_holding(firsts, pre);
      const bool is_last = number + 1 == firsts.size();
      held = {number == 0 ? 0 : firsts[number], is_last ? kNoPre : firsts[number + 1] - 1};
      after_block = is_last ? layout_.words : layout_.first_positions[number + 1];
      block = NodeMapBlock(segment_.fetch(text_block_key(TextStream::NodeMap, number)));
      row = 0;
    }
    row = find_in_map(block.pres, pre < previous ? 0 : row, pre);
    previous = std::exchange(pre, row < block.pres.size() ? block.positions[row] : after_block);
  }
}

}  // namespace xmlrox
