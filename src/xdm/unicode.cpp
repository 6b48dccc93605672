#include "xdm/unicode.hpp"

#include <unicode/bytestream.h>
#include <unicode/casemap.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/ustring.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/error.hpp"
#include "base/host.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMaxIcuBytes = std::size_t{1} << 29U;
constexpr std::size_t kIcuPieceBytes = std::size_t{1} << 14U;
constexpr std::size_t kMostIcuGrowth = 11;  // in UTF-8, of U+FDFA under NFKD
constexpr std::size_t kMaxCombiningRun = 1000;

bool is_ascii_text(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80U; });
}

// The first character that starts at `at` or later.
std::size_t next_character_start(std::string_view text, std::size_t at) {
  at = std::min(at, text.size());
  return at + skip_codepoints(text.substr(at), 0);
}

// Moves `at` back over one character.
char32_t previous_codepoint(std::string_view text, std::size_t& at) {
  do {
    --at;
  } while (at > 0 && U8_IS_TRAIL(text[at]));
  std::size_t next = at;
  return next_codepoint(text, next);
}

bool combines(const icu::Normalizer2& normalizer, char32_t codepoint) {
  return normalizer.hasBoundaryBefore(static_cast<UChar32>(codepoint)) == 0;
}

// Each such character takes two bytes at least, so it is enough to look at a few places.
void check_runs_of(const icu::Normalizer2& normalizer, std::string_view text) {
  for (std::size_t place = kMaxCombiningRun; place < text.size(); place += kMaxCombiningRun) {
    check_interrupts();
    std::size_t after = next_character_start(text, place);
    std::size_t before = after;
    std::size_t run = 0;
    while (run <= kMaxCombiningRun && before > 0 &&
           combines(normalizer, previous_codepoint(text, before))) {
      ++run;
    }
    while (run <= kMaxCombiningRun && after < text.size() &&
           combines(normalizer, next_codepoint(text, after))) {
      ++run;
    }
    if (run > kMaxCombiningRun) {
      fail_query("XPDY0130", "a string has more than " + std::to_string(kMaxCombiningRun) +
                                 " combining characters in a row");
    }
  }
}

// ICU cannot be interrupted, so it gets pieces. Each ends before a character that `may_start` one.
template <typename MayStart, typename Transform>
void transform_in_pieces(std::string_view text, MayStart may_start, Transform transform,
                         std::string& out) {
  icu::StringByteSink<std::string> sink(&out);
  while (!text.empty()) {
    check_interrupts();
    std::size_t end = next_character_start(text, kIcuPieceBytes);
    for (std::size_t next = end; end < text.size() && !may_start(next_codepoint(text, next));) {
      end = next;
    }
    // No exception may pass through ICU, so the sink must not have to allocate.
    out.reserve(out.size() + kMostIcuGrowth * end);
    UErrorCode status = U_ZERO_ERROR;
    transform(icu::StringPiece(text.data(), icu_size(text.substr(0, end))), sink, status);
    expect_icu_success(status);
    text.remove_prefix(end);
  }
}

using CaseMapping = void (*)(const char*, std::uint32_t, icu::StringPiece, icu::ByteSink&,
                             icu::Edits*, UErrorCode&);

// `text` has no character whose mapping depends on its neighbours.
void append_case_mapped(std::string_view text, CaseMapping map, std::string& out) {
  transform_in_pieces(
      text, [](char32_t /*codepoint*/) { return true; },
      [=](icu::StringPiece piece, icu::ByteSink& sink, UErrorCode& status) {
        map("", 0, piece, sink, nullptr, status);
      },
      out);
}

// Whether the first character from `at` that case mapping does not skip is a cased letter.
template <auto Step>
bool reaches_cased_letter(std::string_view text, std::size_t at, std::size_t stop) {
  while (at != stop) {
    check_interrupts();
    const auto codepoint = static_cast<UChar32>(Step(text, at));
    if (u_hasBinaryProperty(codepoint, UCHAR_CASE_IGNORABLE) == 0) {
      return u_hasBinaryProperty(codepoint, UCHAR_CASED) != 0;
    }
  }
  return false;
}

const icu::Normalizer2& normalizer_of(std::string_view form) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* normalizer = icu::Normalizer2::getInstance(
      nullptr, form.starts_with("NFK") ? "nfkc" : "nfc",
      form.ends_with('C') ? UNORM2_COMPOSE : UNORM2_DECOMPOSE, status);
  expect_icu_success(status);
  return *normalizer;
}

}  // namespace

std::string flip_ascii_case(std::string_view text, char first) {
  std::string out(text);
  for (char& c : out) {
    c = static_cast<char>(c >= first && c < first + 26 ? c ^ 0x20 : c);
  }
  return out;
}

// Sixteen places at a time are tested for the first and the last byte. That is several times as
// fast as memmem, which takes over when it might become quadratic.
std::size_t find_bytes(std::string_view text, std::string_view part) {
  using Lanes = signed char __attribute__((vector_size(16)));
  constexpr std::size_t kLongestPart = 32;
  if (part.empty()) {
    return 0;
  }
  if (part.size() == 1) {
    return text.find(part[0]);
  }
  const auto equals_at = [&](std::size_t place, char byte) {
    Lanes lanes;
    std::memcpy(&lanes, text.data() + place, sizeof lanes);
    return lanes == static_cast<signed char>(byte);
  };
  if (part.size() > kLongestPart) {
    const void* found =
        text.empty() ? nullptr : memmem(text.data(), text.size(), part.data(), part.size());
    return found == nullptr
               ? std::string_view::npos
               : static_cast<std::size_t>(static_cast<const char*>(found) - text.data());
  }
  if (text.size() + 1 < part.size() + sizeof(Lanes)) {
    return text.find(part);
  }
  const std::size_t last_place = text.size() + 1 - part.size() - sizeof(Lanes);
  for (std::size_t place = 0;; place = std::min(place + sizeof(Lanes), last_place)) {
    const auto halves = std::bit_cast<std::array<std::uint64_t, 2>>(
        equals_at(place, part.front()) & equals_at(place + part.size() - 1, part.back()));
    for (std::size_t half = 0; (halves[0] | halves[1]) != 0 && half < 2; ++half) {
      for (std::uint64_t hits = halves[half] & 0x0101'0101'0101'0101U; hits != 0;
           hits &= hits - 1) {
        const std::size_t hit = place + 8 * half + std::countr_zero(hits) / 8;
        if (text[hit + 1] == part[1] && text.substr(hit, part.size()) == part) {
          return hit;
        }
      }
    }
    if (place == last_place) {
      return std::string_view::npos;
    }
  }
}

std::string to_upper_case(std::string_view text) {
  if (is_ascii_text(text)) {
    return flip_ascii_case(text, 'a');
  }
  std::string out;
  append_case_mapped(text, icu::CaseMap::utf8ToUpper, out);
  return out;
}

std::string to_lower_case(std::string_view text) {
  if (is_ascii_text(text)) {
    return flip_ascii_case(text, 'A');
  }
  // Sigma alone depends on its neighbours, which may be in another piece.
  constexpr std::string_view kSigma = "Σ";
  std::string out;
  std::size_t done = 0;
  for (std::size_t gap = 0; (gap = find_bytes(text.substr(done), kSigma)) != std::string::npos;) {
    append_case_mapped(text.substr(done, gap), icu::CaseMap::utf8ToLower, out);
    const bool follows_letter = reaches_cased_letter<previous_codepoint>(text, done + gap, 0);
    done += gap + kSigma.size();
    const bool ends_word =
        follows_letter && !reaches_cased_letter<next_codepoint>(text, done, text.size());
    out += ends_word ? "ς" : "σ";
  }
  append_case_mapped(text.substr(done), icu::CaseMap::utf8ToLower, out);
  return out;
}

std::optional<std::string> normalize_unicode(std::string_view text, std::string_view form) {
  if (form != "NFC" && form != "NFD" && form != "NFKC" && form != "NFKD") {
    return std::nullopt;
  }
  const icu::Normalizer2& normalizer = normalizer_of(form);
  check_runs_of(normalizer, text);
  std::string out;
  transform_in_pieces(
      text, [&](char32_t codepoint) { return !combines(normalizer, codepoint); },
      [&](icu::StringPiece piece, icu::ByteSink& sink, UErrorCode& status) {
        normalizer.normalizeUTF8(0, piece, sink, nullptr, status);
      },
      out);
  return out;
}

void check_combining_runs(std::string_view text) {
  if (text.size() > 2 * kMaxCombiningRun) {
    check_runs_of(normalizer_of("NFD"), text);
  }
}

std::u16string to_utf16(std::string_view text) {
  std::u16string units;
  units.reserve(static_cast<std::size_t>(icu_size(text)));
  while (!text.empty()) {
    check_interrupts();
    const std::string_view piece = text.substr(0, next_character_start(text, kIcuPieceBytes));
    const std::size_t done = units.size();
    units.resize(done + piece.size());
    std::int32_t size = 0;
    UErrorCode status = U_ZERO_ERROR;
    u_strFromUTF8WithSub(units.data() + done, icu_size(piece), &size, piece.data(), icu_size(piece),
                         0xFFFD, nullptr, &status);
    expect_icu_success(status);
    units.resize(done + static_cast<std::size_t>(size));
    text.remove_prefix(piece.size());
  }
  return units;
}

std::int32_t icu_size(std::string_view text) {
  if (text.size() > kMaxIcuBytes) {
    fail(ErrorKind::LimitExceeded, "a string is too long for Unicode processing");
  }
  return static_cast<std::int32_t>(text.size());
}

void expect_icu_success(int status) {
  if (status > U_ZERO_ERROR) {
    fail(status == U_MEMORY_ALLOCATION_ERROR ? ErrorKind::OutOfMemory : ErrorKind::Unsupported,
         std::string("ICU failed with ") + u_errorName(static_cast<UErrorCode>(status)));
  }
}

}  // namespace xmlrox
