#include "exec/texts.hpp"

#include <xxhash.h>

#include <algorithm>

#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kLongestShortText = 16;

// With its length, these words hold all of a short text. Most keys are short, and for them a call
// of the library would cost more than the work.
[[gnu::always_inline]] inline std::array<std::uint64_t, 2> words_of(std::string_view text) {
  const char* end = text.data() + text.size();
  if (text.size() >= 8) {
    return {load<std::uint64_t>(text.data()), load<std::uint64_t>(end - 8)};
  }
  if (text.size() >= 4) {
    return {load<std::uint32_t>(text.data()), load<std::uint32_t>(end - 4)};
  }
  const auto byte = [&](std::size_t index) {
    return std::uint64_t{static_cast<unsigned char>(text[index])};
  };
  return {text.empty() ? 0 : byte(0) << 8 | byte(text.size() / 2),
          text.empty() ? 0 : byte(text.size() - 1)};
}

[[gnu::always_inline]] inline std::uint32_t hash_text(std::string_view text) {
  if (text.size() > kLongestShortText) {
    return static_cast<std::uint32_t>(XXH3_64bits(text.data(), text.size()));
  }
  const auto fold = [](std::uint64_t left, std::uint64_t right) {
    const __uint128_t product = static_cast<__uint128_t>(left) * right;
    return static_cast<std::uint64_t>(product >> 64) ^ static_cast<std::uint64_t>(product);
  };
  // No text has these bytes, so neither factor is zero.
  const std::array<std::uint64_t, 2> words = words_of(text);
  return static_cast<std::uint32_t>(
      fold(fold(words[0] ^ 0xFF51AFD7ED558CCDU, words[1] ^ 0xC4CEB9FE1A85EC53U) + text.size(),
           0x9E3779B97F4A7C15U));
}

[[gnu::always_inline]] inline bool is_same_text(std::string_view left, std::string_view right) {
  if (left.size() != right.size() || left.size() > kLongestShortText) {
    return left == right;
  }
  const std::array<std::uint64_t, 2> own = words_of(left);
  const std::array<std::uint64_t, 2> other = words_of(right);
  return own[0] == other[0] && own[1] == other[1];
}

}  // namespace

TextReader::TextReader(Column column) : column_(std::move(column)) {
  if (column_.is_stored()) {
    stored_ = std::make_unique<ValueReader>(*column_.nodes().segment);
  }
}

bool TextReader::has_only_texts(const Column& column, std::size_t rows) {
  if (column.scalars() != nullptr) {
    return false;
  }
  const auto is_text = [](const Item& item) {
    return item.is_node() || item.type() == AtomicType::UntypedAtomic || is_string(item.type());
  };
  for (std::size_t row = 0; !column.is_stored() && row < (column.is_constant() ? 1 : rows); ++row) {
    const Sequence& value = column.value(row);
    if (!(row > 0 && value.is_copy_of(column.value(row - 1))) &&
        !std::all_of(value.begin(), Sequence::end(), is_text)) {
      return false;
    }
  }
  return true;
}

Sequence TextReader::atomized(std::size_t row) {
  if (!stored_) {
    return atomize(column_.at(row));
  }
  const NodeSet& nodes = column_.nodes();
  const auto atom_at = [&](std::size_t place) {
    const bool is_string =
        is_typed_as_string(nodes.segment->summary().paths[nodes.paths[place]].kind);
    return Item::from_string(stored_->value(nodes, place),
                             is_string ? AtomicType::String : AtomicType::UntypedAtomic);
  };
  const Stretch own = column_.stretch(row);
  if (own.size() <= 1) {
    return own.size() == 0 ? Sequence() : atom_at(own.begin);
  }
  std::vector<Item> atoms;
  atoms.reserve(own.size());
  for_each_index(own.size(),
                 [&](std::size_t index) { atoms.push_back(atom_at(own.begin + index)); });
  return Sequence(std::move(atoms));
}

std::size_t TextDictionary::probe(std::string_view text, std::uint32_t hash) const {
  const std::size_t mask = buckets_.size() - 1;
  std::size_t place = hash & mask;
  while (buckets_[place].number != kNone &&
         (buckets_[place].hash != hash || !is_same_text((*this)[buckets_[place].number], text))) {
    place = (place + 1) & mask;
  }
  return place;
}

// A large table is not in the processor's cache, so the buckets of several texts are fetched at
// once.
template <typename NumberOf>
Selection TextDictionary::number_all(TextReader& texts, Stretch rows, NumberOf number_of) const {
  constexpr std::size_t kMostCachedBuckets = 1 << 13;
  constexpr std::size_t kMostWaitingBytes = 1 << 12;
  Selection numbers;
  std::array<std::pair<std::uint32_t, std::size_t>, 32> waiting;  // each text's hash and end
  std::size_t count = 0;
  WorkArray<char> bytes;
  const auto finish_waiting = [&] {
    for (std::size_t index = 0, begin = 0; index < count; begin = waiting[index++].second) {
      numbers.push_back(
          number_of({bytes.data() + begin, waiting[index].second - begin}, waiting[index].first));
    }
    count = 0;
    bytes.clear();
  };
  for (std::size_t row = rows.begin; row < rows.end; ++row) {
    for (std::size_t index = 0, size = texts.column().size(row); index < size; ++index) {
      check_interrupts();
      const std::string_view text = texts.text(row, index);
      const std::uint32_t hash = hash_text(text);
      if (buckets_.size() <= kMostCachedBuckets) {
        numbers.push_back(number_of(text, hash));
        continue;
      }
      __builtin_prefetch(&buckets_[hash & (buckets_.size() - 1)]);
      bytes.append(text);
      waiting[count++] = {hash, bytes.size()};
      if (count == waiting.size() || bytes.size() > kMostWaitingBytes) {
        finish_waiting();
      }
    }
  }
  finish_waiting();
  return numbers;
}

Selection TextDictionary::find_all(TextReader& texts, Stretch rows) const {
  return number_all(texts, rows, [&](std::string_view text, std::uint32_t hash) {
    return buckets_[probe(text, hash)].number;
  });
}

Selection TextDictionary::add_all(TextReader& texts, Stretch rows) {
  return number_all(texts, rows,
                    [&](std::string_view text, std::uint32_t hash) { return add(text, hash); });
}

std::uint32_t TextDictionary::add(std::string_view text) {
  return add(text, hash_text(text));
}

std::uint32_t TextDictionary::add(std::string_view text, std::uint32_t hash) {
  Bucket& bucket = buckets_[probe(text, hash)];
  if (bucket.number != kNone) {
    return bucket.number;
  }
  const auto number = static_cast<std::uint32_t>(size());
  bytes_.append(text);
  ends_.push_back(bytes_.size());
  bucket = {hash, number};
  if (2 * size() > buckets_.size()) {
    reserve(2 * size() - 2);
  }
  return number;
}

void TextDictionary::reserve(std::size_t count) {
  if (2 * count <= buckets_.size()) {
    return;
  }
  WorkArray<Bucket> larger(std::bit_ceil(2 * count), {0, kNone});
  const std::size_t mask = larger.size() - 1;
  for_each_index(buckets_.size(), [&](std::size_t old) {
    std::size_t place = buckets_[old].hash & mask;
    while (buckets_[old].number != kNone && larger[place].number != kNone) {
      place = (place + 1) & mask;
    }
    larger[place] = buckets_[old].number != kNone ? buckets_[old] : larger[place];
  });
  buckets_ = std::move(larger);
}

}  // namespace xmlrox
