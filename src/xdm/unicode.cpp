#include "xdm/unicode.hpp"

#include <unicode/bytestream.h>
#include <unicode/casemap.h>
#include <unicode/normalizer2.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/number.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMaxIcuBytes = std::size_t{1} << 29U;
constexpr std::size_t kIcuPieceBytes = std::size_t{1} << 16U;

bool is_ascii_text(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80U; });
}

// ICU cannot be interrupted, so it gets pieces. They end before white space, across which neither
// case mapping nor normalization looks.
template <typename Transform>
std::string transform_in_pieces(std::string_view text, Transform transform) {
  std::string out;
  icu::StringByteSink<std::string> sink(&out);
  while (!text.empty()) {
    check_interrupts();
    std::size_t end = std::min(kIcuPieceBytes, text.size());
    while (end < text.size() && !is_xml_space(text[end])) {
      ++end;
    }
    UErrorCode status = U_ZERO_ERROR;
    transform(icu::StringPiece(text.data(), icu_size(text.substr(0, end))), sink, status);
    expect_icu_success(status);
    text.remove_prefix(end);
  }
  return out;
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
  const auto equals_at = [&](std::size_t place, char byte) {
    Lanes lanes;
    std::memcpy(&lanes, text.data() + place, sizeof lanes);
    return lanes == static_cast<signed char>(byte);
  };
  std::size_t place = 0;
  for (; part.size() <= kLongestPart && place + part.size() + sizeof(Lanes) <= text.size();
       place += sizeof(Lanes)) {
    const auto hits =
        equals_at(place, part.front()) & equals_at(place + part.size() - 1, part.back());
    const auto halves = std::bit_cast<std::array<std::uint64_t, 2>>(hits);
    for (std::size_t lane = 0; (halves[0] | halves[1]) != 0 && lane < sizeof(Lanes); ++lane) {
      if (hits[lane] != 0 && text.substr(place + lane, part.size()) == part) {
        return place + lane;
      }
    }
  }
  const std::string_view rest = text.substr(place);
  const void* found =
      rest.empty() ? nullptr : memmem(rest.data(), rest.size(), part.data(), part.size());
  return found == nullptr ? std::string_view::npos
                          : static_cast<std::size_t>(static_cast<const char*>(found) - text.data());
}

std::string to_upper_case(std::string_view text) {
  if (is_ascii_text(text)) {
    return flip_ascii_case(text, 'a');
  }
  return transform_in_pieces(text, [](icu::StringPiece piece, auto& sink, UErrorCode& status) {
    icu::CaseMap::utf8ToUpper("", 0, piece, sink, nullptr, status);
  });
}

std::string to_lower_case(std::string_view text) {
  if (is_ascii_text(text)) {
    return flip_ascii_case(text, 'A');
  }
  return transform_in_pieces(text, [](icu::StringPiece piece, auto& sink, UErrorCode& status) {
    icu::CaseMap::utf8ToLower("", 0, piece, sink, nullptr, status);
  });
}

std::optional<std::string> normalize_unicode(std::string_view text, std::string_view form) {
  if (form != "NFC" && form != "NFD" && form != "NFKC" && form != "NFKD") {
    return std::nullopt;
  }
  UErrorCode opened = U_ZERO_ERROR;
  const icu::Normalizer2* normalizer = icu::Normalizer2::getInstance(
      nullptr, form.starts_with("NFK") ? "nfkc" : "nfc",
      form.ends_with('C') ? UNORM2_COMPOSE : UNORM2_DECOMPOSE, opened);
  expect_icu_success(opened);
  return transform_in_pieces(text, [=](icu::StringPiece piece, auto& sink, UErrorCode& status) {
    normalizer->normalizeUTF8(0, piece, sink, nullptr, status);
  });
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
