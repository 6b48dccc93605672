#include "shred/symbol_encoder.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <unordered_map>
#include <vector>

#include "base/host.hpp"
#include "storage/bytes.hpp"

namespace xmlrox {
namespace {

constexpr std::uint16_t kEscapeMatch = 1U << 8U | SymbolTable::kEscape;

// A symbol as a number: its length shows in where its zero bytes begin.
std::uint64_t first_bytes(std::uint64_t word, std::size_t count) {
  return count >= sizeof word ? word : word & ((std::uint64_t{1} << (8 * count)) - 1);
}

std::string_view bytes_of_symbol(const std::uint64_t& word) {
  return {reinterpret_cast<const char*>(&word), (71U - std::countl_zero(word)) / 8};
}

// The candidates with the bytes that they would cover, most first. An escape costs time too.
std::vector<std::pair<std::size_t, std::uint64_t>> by_gain(
    const std::unordered_map<std::uint64_t, std::uint32_t>& counts) {
  constexpr std::size_t kWeightOfByte = 8;
  std::vector<std::pair<std::size_t, std::uint64_t>> gains;
  for (const auto& [word, count] : counts) {
    const std::size_t length = bytes_of_symbol(word).size();
    if (count > 2 || length == 1) {
      gains.emplace_back(count * (length == 1 ? kWeightOfByte : length), word);
    }
  }
  std::ranges::sort(gains, std::greater());
  return gains;
}

}  // namespace

SymbolEncoder::SymbolEncoder(std::string_view sample) {
  constexpr std::size_t kRounds = 5;
  clear();
  for (std::size_t round = 1; round <= kRounds; ++round) {
    check_interrupts();
    improve(sample.substr(0, sample.size() * round / kRounds), round < kRounds);
  }
}

inline SymbolEncoder::Match SymbolEncoder::match(std::uint64_t word) const {
  const LongSymbol& symbol = long_symbols_[bucket_of(word)];
  const Match brief = short_symbols_[word & 0xFFFFU];
  // Without a branch, which would often be mispredicted.
  const auto if_long = static_cast<Match>(word << symbol.shift == symbol.high_bytes ? 0xFFFF : 0);
  return static_cast<Match>(brief ^ ((brief ^ symbol.match) & if_long));
}

inline void SymbolEncoder::encode_next(const char*& in, char*& out) const {
  const auto word = load<std::uint64_t>(in);
  const Match found = match(word);
  out[0] = static_cast<char>(found);
  out[1] = static_cast<char>(word);
  out += found == kEscapeMatch ? 2 : 1;
  in += found >> 8U;
}

// Each symbol waits for the length of the one before, so the two halves go in step.
std::string_view SymbolEncoder::encode(std::string_view text) {
  const auto pad = [](std::string_view half, char* place) {
    return std::fill_n(std::copy(half.begin(), half.end(), place), kPadding, '\0') - kPadding;
  };
  const std::size_t middle = text.size() / 2;
  const char* first = padded_.data();
  char* const first_end = pad(text.substr(0, middle), padded_.data());
  const char* second = first_end + kPadding;
  const char* const second_end = pad(text.substr(middle), first_end + kPadding);
  char* first_out = codes_.data();
  char* const second_codes = first_out + 2 * middle;
  char* second_out = second_codes;
  while (first < first_end && second < second_end) {
    encode_next(first, first_out);
    encode_next(second, second_out);
  }
  while (first < first_end) {
    encode_next(first, first_out);
  }
  while (second < second_end) {
    encode_next(second, second_out);
  }
  const auto second_bytes = static_cast<std::size_t>(second_out - second_codes);
  std::memmove(first_out, second_codes, second_bytes);
  return {codes_.data(), first_out + second_bytes};
}

void SymbolEncoder::clear() {
  table_ = {};
  long_symbols_.fill({});
  short_symbols_.fill(kEscapeMatch);
}

// Does nothing if another has its bucket.
void SymbolEncoder::add(std::string_view symbol) {
  std::uint64_t word = 0;
  std::memcpy(&word, symbol.data(), symbol.size());
  const auto own = static_cast<Match>(symbol.size() << 8U | table_.size());
  if (symbol.size() > 2) {
    LongSymbol& bucket = long_symbols_[bucket_of(word)];
    if (bucket.match != 0) {
      return;
    }
    const auto shift = static_cast<std::uint32_t>(64 - 8 * symbol.size());
    bucket = {word << shift, shift, own};
  } else if (symbol.size() == 2) {
    short_symbols_[word] = own;
  } else {
    for (; word < short_symbols_.size(); word += 256) {
      short_symbols_[word] = short_symbols_[word] == kEscapeMatch ? own : short_symbols_[word];
    }
  }
  table_.add(symbol);
}

// The candidates are what the present table finds, their first bytes, and pairs of neighbours.
void SymbolEncoder::improve(std::string_view sample, bool joins_symbols) {
  std::unordered_map<std::uint64_t, std::uint32_t> counts(sample.size() / 2);
  std::size_t previous_length = 0;
  for (std::size_t at = 0; at < sample.size();) {
    const auto word = load<std::uint64_t>(sample.data() + at);
    if (sample[at] == '\0') {
      previous_length = 0;
      ++at;
      continue;
    }
    const std::size_t length = match(word) >> 8U;
    ++counts[first_bytes(word, length)];
    if (length > 1) {
      ++counts[first_bytes(word, 1)];
    }
    if (joins_symbols && previous_length > 0 && previous_length < SymbolTable::kLongestSymbol) {
      const auto pair = load<std::uint64_t>(sample.data() + at - previous_length);
      ++counts[first_bytes(pair, previous_length + length)];
      if (length > 1) {
        ++counts[first_bytes(pair, previous_length + 1)];
      }
    }
    previous_length = length;
    at += length;
  }
  clear();
  for (const auto& [gain, word] : by_gain(counts)) {
    if (table_.size() < SymbolTable::kEscape) {
      add(bytes_of_symbol(word));
    }
  }
}

}  // namespace xmlrox
