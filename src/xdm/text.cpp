#include "xdm/text.hpp"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>

#include "base/host.hpp"
#include "base/number.hpp"
#include "xdm/name_ranges.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kExcerptCharacters = 60;

bool starts_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
}

bool is_in_ranges(char32_t codepoint, std::span<const CodepointRange> ranges) {
  return std::ranges::any_of(ranges, [codepoint](const CodepointRange& range) {
    return codepoint >= range.first && codepoint <= range.last;
  });
}

}  // namespace

char32_t next_codepoint(std::string_view text, std::size_t& position) {
  const auto lead = static_cast<unsigned char>(text[position++]);
  if (lead < 0x80U) {
    return lead;
  }
  const auto length = static_cast<unsigned>(std::countl_one(lead));
  char32_t codepoint = lead & (0x7FU >> length);
  for (unsigned index = 1; index < length && position < text.size(); ++index) {
    codepoint = (codepoint << 6U) | (static_cast<unsigned char>(text[position++]) & 0x3FU);
  }
  return codepoint;
}

void append_codepoint(char32_t codepoint, std::string& out) {
  if (codepoint < 0x80) {
    out += static_cast<char>(codepoint);
    return;
  }
  unsigned rest =
      1 + static_cast<unsigned>(codepoint >= 0x800) + static_cast<unsigned>(codepoint >= 0x10000);
  out += static_cast<char>((0xFF80U >> rest) | (codepoint >> (6 * rest)));
  while (rest-- > 0) {
    out += static_cast<char>(0x80U | ((codepoint >> (6 * rest)) & 0x3FU));
  }
}

bool is_valid_utf8(std::string_view text) {
  constexpr std::uint64_t kHighBits = 0x8080808080808080U;
  for (std::size_t position = 0; position < text.size();) {
    std::array<std::uint64_t, 2> words = {kHighBits};
    if (text.size() - position >= sizeof words) {
      std::memcpy(words.data(), text.data() + position, sizeof words);
    }
    if (((words[0] | words[1]) & kHighBits) == 0) {
      position += sizeof words;
      continue;
    }
    check_interrupts();
    for (const std::size_t end = std::min(text.size(), position + sizeof words); position < end;) {
      UChar32 codepoint = 0;
      const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
      U8_NEXT(bytes, position, text.size(), codepoint);
      if (codepoint < 0) {
        return false;
      }
    }
  }
  return true;
}

std::size_t count_codepoints(std::string_view text) {
  // Eight bytes at a time: a continuation byte has its top bit set and the next one clear.
  constexpr std::uint64_t kLowBits = 0x0101010101010101U;
  std::size_t count = 0;
  for (; text.size() >= 8; text.remove_prefix(8)) {
    std::uint64_t word = 0;
    std::memcpy(&word, text.data(), 8);
    const std::uint64_t continuations = (word >> 7U) & ~(word >> 6U) & kLowBits;
    count += 8 - ((continuations * kLowBits) >> 56U);
  }
  return count + static_cast<std::size_t>(std::ranges::count_if(text, starts_character));
}

std::size_t skip_codepoints(std::string_view text, std::size_t count) {
  // Each round skips as many bytes as characters remain, which is never too far.
  std::size_t offset = 0;
  while (count > 0 && offset < text.size()) {
    const std::string_view part = text.substr(offset, count);
    count -= count_codepoints(part);
    offset += part.size();
  }
  while (offset < text.size() && !starts_character(text[offset])) {
    ++offset;
  }
  return offset;
}

bool is_xml_char(char32_t codepoint) {
  if (codepoint < 0x20) {
    return codepoint == '\t' || codepoint == '\n' || codepoint == '\r';
  }
  return codepoint < 0xD800 || (codepoint >= 0xE000 && codepoint <= 0xFFFD) ||
         (codepoint >= 0x10000 && codepoint <= 0x10FFFF);
}

bool is_name_start_char(char32_t codepoint) {
  return is_in_ranges(codepoint, kNameStartRanges);
}

bool is_name_char(char32_t codepoint) {
  return is_name_start_char(codepoint) || is_in_ranges(codepoint, kNameRestRanges);
}

bool is_ncname(std::string_view text) {
  std::size_t position = 0;
  bool valid = !text.empty() && is_name_start_char(next_codepoint(text, position));
  while (valid && position < text.size()) {
    check_interrupts();
    valid = is_name_char(next_codepoint(text, position));
  }
  return valid;
}

std::optional<LexicalQName> split_qname(std::string_view text) {
  const std::size_t colon = text.find(':');
  LexicalQName name = {.prefix = {}, .local = text};
  if (colon != std::string_view::npos) {
    name = {.prefix = text.substr(0, colon), .local = text.substr(colon + 1)};
  }
  const bool valid =
      is_ncname(name.local) && (colon == std::string_view::npos || is_ncname(name.prefix));
  return valid ? std::optional(name) : std::nullopt;
}

void append_folded_name(std::string_view name, std::string& out) {
  constexpr char32_t kEndOfCyrillic = 0x530;
  for (std::size_t position = 0; position < name.size();) {
    if (const char byte = name[position]; static_cast<unsigned char>(byte) < 0x80) {
      ++position;
      if (byte != '_' && byte != '-') {
        out.push_back(byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte | 0x20) : byte);
      }
      continue;
    }
    const char32_t letter = next_codepoint(name, position);
    append_codepoint(
        letter < kEndOfCyrillic
            ? static_cast<char32_t>(u_foldCase(static_cast<UChar32>(letter), U_FOLD_CASE_DEFAULT))
            : letter,
        out);
  }
}

std::string_view trim_space(std::string_view text) {
  while (!text.empty() && is_xml_space(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_xml_space(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

std::string collapse_space(std::string_view text) {
  using Lanes = signed char __attribute__((vector_size(16)));
  std::string out(text.size(), ' ');
  char* const bytes = out.data();
  std::size_t size = 0;
  bool follows_space = true;
  // Most stretches of a text have only single spaces, and stay as they are.
  const auto is_plain = [&] {
    std::array<Lanes, 2> lanes;
    std::memcpy(lanes.data(), text.data(), sizeof(Lanes));
    std::memcpy(&lanes[1], text.data() + 1, sizeof(Lanes));
    const auto marks = std::bit_cast<std::array<std::uint64_t, 2>>(
        ((lanes[0] >= 0) & (lanes[0] < ' ')) | ((lanes[0] == ' ') & (lanes[1] == ' ')));
    return (marks[0] | marks[1]) == 0 && !(follows_space && text[0] == ' ');
  };
  for (; !text.empty(); text.remove_prefix(std::min(text.size(), sizeof(Lanes)))) {
    check_interrupts();
    if (text.size() > sizeof(Lanes) && is_plain()) {
      std::memcpy(bytes + size, text.data(), sizeof(Lanes));
      size += sizeof(Lanes);
      follows_space = text[sizeof(Lanes) - 1] == ' ';
      continue;
    }
    for (const char byte : text.substr(0, sizeof(Lanes))) {
      const bool is_space = is_xml_space(byte);
      bytes[size] = is_space ? ' ' : byte;
      size += static_cast<std::size_t>(!is_space) | static_cast<std::size_t>(!follows_space);
      follows_space = is_space;
    }
  }
  out.resize(size - (follows_space && size > 0 ? 1 : 0));
  return out;
}

std::string_view take_word(std::string_view& text) {
  check_interrupts();
  const char* end = text.data() + text.size();
  const char* first = std::find_if(text.data(), end, [](char c) { return !is_xml_space(c); });
  const char* last = std::find_if(first, end, [](char c) { return is_xml_space(c); });
  text = {last, end};
  return {first, last};
}

std::string quoted_excerpt(std::string_view text) {
  const std::size_t end = skip_codepoints(text, kExcerptCharacters);
  return std::string(1, '"').append(text.substr(0, end)).append(end < text.size() ? "...\"" : "\"");
}

}  // namespace xmlrox
