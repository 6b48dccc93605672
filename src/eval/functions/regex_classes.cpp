#include "eval/functions/regex_classes.hpp"

#include <unicode/uchar.h>
#include <unicode/ucpmap.h>
#include <unicode/uset.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <utility>
#include <vector>

#include "xdm/name_ranges.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

using CodepointRanges = std::vector<CodepointRange>;

constexpr char32_t kLastCodepoint = 0x10FFFF;

// PCRE2 refuses a surrogate as the end of a range.
void append_pcre_range(char32_t first, char32_t last, std::string& out) {
  const auto is_surrogate = [](char32_t c) { return c >= 0xD800 && c <= 0xDFFF; };
  first = is_surrogate(first) ? 0xE000 : first;
  last = is_surrogate(last) ? 0xD7FF : last;
  if (first == last) {
    out.append(pcre_character(first));
  } else if (first < last) {
    out.append(pcre_character(first)).append("-").append(pcre_character(last));
  }
}

std::string pcre_ranges(CodepointRanges ranges, bool negated) {
  std::ranges::sort(ranges, {}, &CodepointRange::first);
  std::string out;
  char32_t uncovered = 0;
  for (const CodepointRange& range : ranges) {
    if (!negated) {
      append_pcre_range(range.first, range.last, out);
    } else if (range.first > uncovered) {
      append_pcre_range(uncovered, range.first - 1, out);
    }
    uncovered = range.last + 1;
  }
  if (negated) {
    append_pcre_range(uncovered, kLastCodepoint, out);
  }
  // A class cannot be empty, and no text holds a surrogate.
  return out.empty() ? "\\p{Cs}" : out;
}

CodepointRanges xml_name_ranges(bool is_start) {
  CodepointRanges ranges(kNameStartRanges.begin(), kNameStartRanges.end());
  ranges.push_back({':', ':'});
  if (!is_start) {
    ranges.insert(ranges.end(), kNameRestRanges.begin(), kNameRestRanges.end());
  }
  return ranges;
}

// Empty when there is no such block.
CodepointRanges block_ranges(std::string_view name) {
  // XML Schema has one name for what are now three blocks.
  if (name == "PrivateUse") {
    return {{0xE000, 0xF8FF}, {0xF0000, 0xFFFFD}, {0x100000, 0x10FFFD}};
  }
  const std::int32_t block = u_getPropertyValueEnum(UCHAR_BLOCK, std::string(name).c_str());
  UErrorCode status = U_ZERO_ERROR;
  const UCPMap* blocks = u_getIntPropertyMap(UCHAR_BLOCK, &status);
  expect_icu_success(status);
  CodepointRanges ranges;
  for (char32_t first = 0; block > 0 && ranges.empty() && first <= kLastCodepoint;) {
    std::uint32_t value = 0;
    const auto last = static_cast<char32_t>(ucpmap_getRange(
        blocks, static_cast<UChar32>(first), UCPMAP_RANGE_NORMAL, 0, nullptr, nullptr, &value));
    if (value == static_cast<std::uint32_t>(block)) {
      ranges.push_back({first, last});
    }
    first = last + 1;
  }
  return ranges;
}

bool is_general_category(std::string_view name) {
  // A class, then the second letters of its categories.
  constexpr std::array<std::string_view, 7> kCategories = {"Lultmo", "Mnce",  "Ndlo", "Pcdseifo",
                                                           "Zslp",   "Smcko", "Ccfon"};
  return (name.size() == 1 || name.size() == 2) &&
         std::ranges::any_of(kCategories, [name](std::string_view letters) {
           return letters.front() == name.front() &&
                  (name.size() == 1 || letters.find(name.back(), 1) != std::string_view::npos);
         });
}

// A character and one of its case variants.
using CasePair = std::pair<char32_t, char32_t>;

// F&O 3.1, 5.6.2: two characters are variants if lower-case, or upper-case, makes them equal.
std::vector<CasePair> sorted_case_pairs() {
  UErrorCode status = U_ZERO_ERROR;
  const USet* cased = u_getBinaryPropertySet(UCHAR_CASE_SENSITIVE, &status);
  expect_icu_success(status);
  std::vector<CasePair> pairs;
  for (const auto convert : {to_lower_case, to_upper_case}) {
    std::map<std::string, std::u32string> by_result;
    for (std::int32_t index = 0, count = uset_size(cased); index < count; ++index) {
      const auto character = static_cast<char32_t>(uset_charAt(cased, index));
      std::string text;
      append_codepoint(character, text);
      std::u32string& alike = by_result[convert(text)];
      for (const char32_t other : alike) {
        pairs.insert(pairs.end(), {{character, other}, {other, character}});
      }
      alike += character;
    }
  }
  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return pairs;
}

}  // namespace

std::string pcre_character(char32_t codepoint) {
  const auto ascii = static_cast<char>(codepoint);
  if (codepoint < 0x80 && (is_ascii_letter(ascii) || is_ascii_digit(ascii))) {
    return {ascii};
  }
  std::array<char, 8> digits = {};
  char* end = std::to_chars(digits.begin(), digits.end(), std::uint32_t{codepoint}, 16).ptr;
  return std::string("\\x{").append(digits.begin(), end).append("}");
}

std::string pcre_case_variants(char32_t first, char32_t last) {
  static const std::vector<CasePair> pairs = sorted_case_pairs();
  std::u32string variants;
  for (auto pair = std::ranges::lower_bound(pairs, CasePair(first, 0));
       pair != pairs.end() && pair->first <= last; ++pair) {
    if (pair->second < first || pair->second > last) {
      variants += pair->second;
    }
  }
  std::ranges::sort(variants);
  CodepointRanges runs;
  for (const char32_t variant : variants) {
    if (runs.empty() || variant > runs.back().last + 1) {
      runs.push_back({variant, variant});
    }
    runs.back().last = variant;
  }
  return runs.empty() ? std::string() : pcre_ranges(std::move(runs), false);
}

std::optional<std::string> pcre_escape_class(char32_t letter) {
  switch (letter) {
    case 's':
    case 'S':
      return pcre_ranges({{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}}, letter == 'S');
    case 'i':
    case 'I':
      return pcre_ranges(xml_name_ranges(true), letter == 'I');
    case 'c':
    case 'C':
      return pcre_ranges(xml_name_ranges(false), letter == 'C');
    case 'd':
    case 'D':
      return pcre_property_class("Nd", letter == 'D');
    case 'w':
      return R"(\p{L}\p{M}\p{N}\p{S})";
    case 'W':
      return R"(\p{P}\p{Z}\p{C})";
    default:
      return std::nullopt;
  }
}

std::optional<std::string> pcre_property_class(std::string_view name, bool negated) {
  if (is_general_category(name)) {
    return std::string(negated ? "\\P{" : "\\p{").append(name).append("}");
  }
  const bool is_block = take_prefix(name, "Is") && std::ranges::all_of(name, [](char c) {
                          return is_ascii_letter(c) || is_ascii_digit(c) || c == '-';
                        });
  CodepointRanges ranges = is_block ? block_ranges(name) : CodepointRanges();
  return ranges.empty() ? std::nullopt : std::optional(pcre_ranges(std::move(ranges), negated));
}

}  // namespace xmlrox
