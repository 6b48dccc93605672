// Knuth, Morris and Pratt's search over collation elements. A match must begin and end between
// grapheme clusters, and not within the elements of one character: see section 11 of UTS #10.
#include "xdm/uca_search.hpp"

#include <unicode/ubrk.h>
#include <unicode/ucoleitr.h>
#include <unicode/unorm2.h>
#include <unicode/ustring.h>

#include <cstdint>
#include <string>
#include <vector>

#include "base/host.hpp"
#include "base/memory.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

// With the UTF-16 units that it comes from. These are none for all but the first of an expansion.
struct CollationElement {
  std::uint64_t weights;  // 16 bits for each level that counts, the primary first; 0 at the end
  std::int32_t begin;
  std::int32_t end;

  bool has_primary() const { return (weights >> 48U) != 0; }
};

// The elements of a text that the collator does not ignore.
class ElementReader {
 public:
  ElementReader(const UCollator& collator, const std::u16string& units)
      : icu_copy_(units.size() * sizeof(char16_t)), strength_(ucol_getStrength(&collator)) {
    UErrorCode status = U_ZERO_ERROR;
    if (ucol_getAttribute(&collator, UCOL_ALTERNATE_HANDLING, &status) == UCOL_SHIFTED) {
      variable_top_ = ucol_getVariableTop(&collator, &status);
    }
    elements_.reset(ucol_openElements(&collator, units.data(),
                                      static_cast<std::int32_t>(units.size()), &status));
    expect_icu_success(status);
  }

  CollationElement next() {
    for (;;) {
      check_interrupts();
      UErrorCode status = U_ZERO_ERROR;
      const std::int32_t begin = ucol_getOffset(elements_.get());
      const std::int32_t order = ucol_next(elements_.get(), &status);
      expect_icu_success(status);
      const std::uint64_t weights = order == UCOL_NULLORDER ? 0 : weigh(order);
      if (weights != 0 || order == UCOL_NULLORDER) {
        return {weights, begin, ucol_getOffset(elements_.get())};
      }
    }
  }

 private:
  std::uint64_t weigh(std::int32_t order) {
    const auto bits = static_cast<std::uint32_t>(order);
    const std::uint64_t primary = bits >> 16U;
    const bool has_fourth_level = strength_ >= UCOL_QUATERNARY;
    // A variable element counts at the fourth level alone, and the accents on it not at all.
    if (primary != 0) {
      is_shifted_ = bits < variable_top_;
    }
    if (is_shifted_) {
      return has_fourth_level ? primary : 0;
    }
    const std::uint64_t secondary = strength_ >= UCOL_SECONDARY ? (bits >> 8U) & 0xFFU : 0;
    const std::uint64_t tertiary = strength_ >= UCOL_TERTIARY ? bits & 0xFFU : 0;
    return (primary << 48U) | (secondary << 32U) | (tertiary << 16U) |
           (has_fourth_level ? 0xFFFFU : 0U);
  }

  MemoryCharge icu_copy_;
  UCollationStrength strength_;
  std::uint32_t variable_top_ = 0;
  bool is_shifted_ = false;
  std::unique_ptr<UCollationElements, void (*)(UCollationElements*)> elements_{nullptr,
                                                                               ucol_closeElements};
};

class ElementPattern {
 public:
  ElementPattern(const UCollator& collator, std::string_view part) {
    ElementReader reader(collator, to_utf16(part));
    for (std::uint64_t weights = 0; (weights = reader.next().weights) != 0;) {
      borders_.push_back(weights_.empty() ? 0 : extend(borders_.back(), weights));
      weights_.push_back(weights);
    }
  }

  std::size_t size() const { return weights_.size(); }

  // How many elements match after one more of the text, when `matched` did before.
  std::size_t extend(std::size_t matched, std::uint64_t weights) const {
    while (matched > 0 && (matched == size() || weights_[matched] != weights)) {
      matched = borders_[matched - 1];
    }
    return matched + (weights_[matched] == weights ? 1 : 0);
  }

 private:
  std::vector<std::uint64_t> weights_;
  std::vector<std::size_t> borders_;  // for each prefix, the longest shorter one that also ends it
};

// Decides whether equal elements are a match of characters.
class MatchBounds {
 public:
  explicit MatchBounds(const std::u16string& units) : units_(units) {}

  // Where the match of the elements from `first` to `last` ends, if it is one.
  std::optional<std::int32_t> end_of(const CollationElement& first, const CollationElement& last,
                                     const CollationElement& next) {
    if (first.begin == first.end || (next.weights != 0 && next.begin == next.end) ||
        !is_boundary(first.begin)) {
      return std::nullopt;
    }
    // As in Indic scripts, a cluster may hold several letters.
    const bool may_end_in_cluster = next.has_primary() && next.begin >= last.end &&
                                    next.end > next.begin && is_normal_boundary(next.begin);
    std::int32_t end = next.begin;
    if (last.begin < end) {
      const std::int32_t boundary = last.begin == last.end && is_boundary(last.end)
                                        ? last.end
                                        : ubrk_following(clusters(), last.begin);
      if (boundary >= last.end && (!may_end_in_cluster || boundary < end)) {
        end = boundary;
      }
    }
    return may_end_in_cluster || (end <= next.begin && is_boundary(end)) ? std::optional(end)
                                                                         : std::nullopt;
  }

 private:
  UBreakIterator* clusters() {
    if (!clusters_) {
      UErrorCode status = U_ZERO_ERROR;
      clusters_.reset(ubrk_open(UBRK_CHARACTER, "", units_.data(),
                                static_cast<std::int32_t>(units_.size()), &status));
      expect_icu_success(status);
    }
    return clusters_.get();
  }

  bool is_boundary(std::int32_t unit) { return ubrk_isBoundary(clusters(), unit) != 0; }

  bool is_normal_boundary(std::int32_t unit) const {
    UErrorCode status = U_ZERO_ERROR;
    const UNormalizer2* decomposer = unorm2_getNFDInstance(&status);
    expect_icu_success(status);
    UChar32 before = 0;
    UChar32 after = 0;
    const auto size = static_cast<std::int32_t>(units_.size());
    U16_GET(units_.data(), 0, unit - 1, size, before);
    U16_GET(units_.data(), 0, unit, size, after);
    return unorm2_hasBoundaryBefore(decomposer, after) != 0 ||
           unorm2_hasBoundaryAfter(decomposer, before) != 0;
  }

  const std::u16string& units_;
  std::unique_ptr<UBreakIterator, void (*)(UBreakIterator*)> clusters_{nullptr, ubrk_close};
};

// Turns ascending offsets in UTF-16 into those of the same text in UTF-8.
class ByteOffsets {
 public:
  explicit ByteOffsets(std::string_view text) : text_(text) {}

  std::size_t of(std::int32_t unit) {
    while (unit_ < unit && byte_ < text_.size()) {
      check_interrupts();
      unit_ += U16_LENGTH(next_codepoint(text_, byte_));
    }
    return byte_;
  }

 private:
  std::string_view text_;
  std::size_t byte_ = 0;
  std::int32_t unit_ = 0;
};

}  // namespace

std::optional<Collation::Match> find_collated(const UCollator& collator, std::string_view text,
                                              std::string_view part, bool last) {
  const ElementPattern pattern(collator, part);
  if (pattern.size() == 0) {
    return last ? Collation::Match{text.size(), text.size()} : Collation::Match{0, 0};
  }
  const std::optional<std::string> identical =
      ucol_getStrength(&collator) == UCOL_IDENTICAL ? normalize_unicode(part, "NFD") : std::nullopt;
  const std::u16string units = to_utf16(text);
  ElementReader reader(collator, units);
  MatchBounds bounds(units);
  ByteOffsets begins(text);
  ByteOffsets ends(text);
  std::vector<CollationElement> recent(pattern.size());  // a ring
  std::optional<Collation::Match> found;
  CollationElement next = reader.next();
  for (std::size_t index = 0, matched = 0; next.weights != 0 && (last || !found); ++index) {
    const CollationElement& element = recent[index % recent.size()] = next;
    next = reader.next();
    matched = pattern.extend(matched, element.weights);
    if (matched < pattern.size()) {
      continue;
    }
    const CollationElement& first = recent[(index + 1) % recent.size()];
    if (const std::optional<std::int32_t> end = bounds.end_of(first, element, next)) {
      const Collation::Match match = {begins.of(first.begin), ends.of(*end)};
      if (!identical ||
          identical ==
              normalize_unicode(text.substr(match.begin, match.end - match.begin), "NFD")) {
        found = match;
      }
    }
  }
  return found;
}

}  // namespace xmlrox
