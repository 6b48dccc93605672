#include "xdm/collation.hpp"

#include <unicode/ucol.h>
#include <unicode/uloc.h>
#include <unicode/uscript.h>
#include <unicode/usearch.h>
#include <unicode/ustring.h>

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "base/error.hpp"
#include "base/host.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

constexpr std::string_view kAsciiCaseInsensitiveUri =
    "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
constexpr std::string_view kUcaUri = "http://www.w3.org/2013/collation/UCA";
constexpr std::size_t kKeptCollations = 16;

class AsciiCaseInsensitive final : public Collation {
 public:
  int compare(std::string_view left, std::string_view right) const override {
    return key(left).compare(key(right));
  }

  std::string key(std::string_view text) const override { return flip_ascii_case(text, 'A'); }

  std::optional<Match> find(std::string_view text, std::string_view part,
                            bool last) const override {
    const std::string folded = key(text);
    const std::size_t begin = last ? folded.rfind(key(part)) : find_bytes(folded, key(part));
    return begin == std::string::npos ? std::nullopt
                                      : std::optional(Match{begin, begin + part.size()});
  }
};

std::u16string to_utf16(std::string_view text) {
  std::u16string units(text.size(), u'\0');
  std::int32_t size = 0;
  UErrorCode status = U_ZERO_ERROR;
  u_strFromUTF8WithSub(units.data(), icu_size(text), &size, text.data(), icu_size(text), 0xFFFD,
                       nullptr, &status);
  expect_icu_success(status);
  units.resize(static_cast<std::size_t>(size));
  return units;
}

std::int32_t unit_count(const std::u16string& units) {
  return static_cast<std::int32_t>(units.size());
}

struct UcaSetting {
  std::string_view parameter;
  UColAttribute attribute;
  UColAttributeValue value;
};

constexpr auto kUcaSettings = std::to_array<UcaSetting>({
    {"strength=primary", UCOL_STRENGTH, UCOL_PRIMARY},
    {"strength=1", UCOL_STRENGTH, UCOL_PRIMARY},
    {"strength=secondary", UCOL_STRENGTH, UCOL_SECONDARY},
    {"strength=2", UCOL_STRENGTH, UCOL_SECONDARY},
    {"strength=tertiary", UCOL_STRENGTH, UCOL_TERTIARY},
    {"strength=3", UCOL_STRENGTH, UCOL_TERTIARY},
    {"strength=quaternary", UCOL_STRENGTH, UCOL_QUATERNARY},
    {"strength=4", UCOL_STRENGTH, UCOL_QUATERNARY},
    {"strength=identical", UCOL_STRENGTH, UCOL_IDENTICAL},
    {"strength=5", UCOL_STRENGTH, UCOL_IDENTICAL},
    {"alternate=non-ignorable", UCOL_ALTERNATE_HANDLING, UCOL_NON_IGNORABLE},
    {"alternate=shifted", UCOL_ALTERNATE_HANDLING, UCOL_SHIFTED},
    {"alternate=blanked", UCOL_ALTERNATE_HANDLING, UCOL_SHIFTED},
    {"backwards=yes", UCOL_FRENCH_COLLATION, UCOL_ON},
    {"backwards=no", UCOL_FRENCH_COLLATION, UCOL_OFF},
    {"normalization=yes", UCOL_NORMALIZATION_MODE, UCOL_ON},
    {"normalization=no", UCOL_NORMALIZATION_MODE, UCOL_OFF},
    {"caseLevel=yes", UCOL_CASE_LEVEL, UCOL_ON},
    {"caseLevel=no", UCOL_CASE_LEVEL, UCOL_OFF},
    {"caseFirst=upper", UCOL_CASE_FIRST, UCOL_UPPER_FIRST},
    {"caseFirst=lower", UCOL_CASE_FIRST, UCOL_LOWER_FIRST},
    {"numeric=yes", UCOL_NUMERIC_COLLATION, UCOL_ON},
    {"numeric=no", UCOL_NUMERIC_COLLATION, UCOL_OFF},
});

// A group of characters or a script; negative when unknown.
std::int32_t reorder_code(std::string_view name) {
  constexpr std::array<std::string_view, 5> kGroups = {"space", "punct", "symbol", "currency",
                                                       "digit"};
  const auto* group = std::ranges::find(kGroups, name);
  return group != kGroups.end()
             ? UCOL_REORDER_CODE_FIRST + static_cast<std::int32_t>(group - kGroups.begin())
             : u_getPropertyValueEnum(UCHAR_SCRIPT, std::string(name).c_str());
}

// The last value of a parameter in the query part of a collation's uri.
std::string_view uca_parameter(std::string_view parameters, std::string_view name_and_sign) {
  std::string_view value;
  while (!parameters.empty()) {
    std::string_view parameter = take_until(parameters, ';');
    value = take_prefix(parameter, name_and_sign) ? parameter : value;
  }
  return value;
}

class UcaCollation final : public Collation {
 public:
  explicit UcaCollation(std::string_view parameters) {
    const std::string language(uca_parameter(parameters, "lang="));
    std::array<char, ULOC_FULLNAME_CAPACITY> locale = {};
    UErrorCode status = U_ZERO_ERROR;
    uloc_forLanguageTag(language.c_str(), locale.data(), locale.size() - 1, nullptr, &status);
    is_as_asked_ = status == U_ZERO_ERROR && (language.empty() || locale[0] != '\0');
    status = U_ZERO_ERROR;
    collator_.reset(ucol_open(is_as_asked_ ? locale.data() : "", &status));
    expect_icu_success(status);
    for (std::string_view rest = parameters; !rest.empty();) {
      check_interrupts();
      is_as_asked_ = apply(take_until(rest, ';')) && is_as_asked_;
    }
    // ICU has no "blanked": it is "shifted" without the fourth level.
    if (uca_parameter(parameters, "alternate=") == "blanked" &&
        ucol_getStrength(collator_.get()) == UCOL_QUATERNARY) {
      ucol_setStrength(collator_.get(), UCOL_TERTIARY);
    }
  }

  bool is_as_asked() const { return is_as_asked_; }

  int compare(std::string_view left, std::string_view right) const override {
    UErrorCode status = U_ZERO_ERROR;
    const UCollationResult result = ucol_strcollUTF8(collator_.get(), left.data(), icu_size(left),
                                                     right.data(), icu_size(right), &status);
    expect_icu_success(status);
    return result;
  }

  std::string key(std::string_view text) const override {
    const std::u16string units = to_utf16(text);
    const std::int32_t size =
        ucol_getSortKey(collator_.get(), units.data(), unit_count(units), nullptr, 0);
    std::string bytes(static_cast<std::size_t>(size), '\0');
    ucol_getSortKey(collator_.get(), units.data(), unit_count(units),
                    reinterpret_cast<std::uint8_t*>(bytes.data()), size);
    return bytes;
  }

  std::optional<Match> find(std::string_view text, std::string_view part,
                            bool last) const override {
    UErrorCode status = U_ZERO_ERROR;
    if (ucol_getAttribute(collator_.get(), UCOL_NUMERIC_COLLATION, &status) == UCOL_ON) {
      fail_query("FOCH0004", "a numeric collation cannot match parts of strings");
    }
    if (text.empty()) {
      return std::nullopt;
    }
    const std::u16string units = to_utf16(text);
    const std::u16string pattern = to_utf16(part);
    const std::unique_ptr<UStringSearch, void (*)(UStringSearch*)> search(
        usearch_openFromCollator(pattern.data(), unit_count(pattern), units.data(),
                                 unit_count(units), collator_.get(), nullptr, &status),
        usearch_close);
    expect_icu_success(status);
    const std::int32_t begin = (last ? usearch_last : usearch_first)(search.get(), &status);
    expect_icu_success(status);
    if (begin == USEARCH_DONE) {
      return std::nullopt;
    }
    const auto byte_offset = [&](std::int32_t unit) {
      return skip_codepoints(text, static_cast<std::size_t>(u_countChar32(units.data(), unit)));
    };
    return Match{byte_offset(begin), byte_offset(begin + usearch_getMatchedLength(search.get()))};
  }

 private:
  // False when the parameter is unknown, or its value is.
  bool apply(std::string_view parameter) {
    UErrorCode status = U_ZERO_ERROR;
    const auto* setting = std::ranges::find(kUcaSettings, parameter, &UcaSetting::parameter);
    if (setting != kUcaSettings.end()) {
      ucol_setAttribute(collator_.get(), setting->attribute, setting->value, &status);
    } else if (take_prefix(parameter, "maxVariable=")) {
      const std::int32_t code = reorder_code(parameter);
      ucol_setMaxVariable(collator_.get(),
                          code < UCOL_REORDER_CODE_FIRST ? UCOL_REORDER_CODE_DIGIT  // refused
                                                         : static_cast<UColReorderCode>(code),
                          &status);
    } else if (take_prefix(parameter, "reorder=")) {
      return reorder(parameter);
    } else if (take_prefix(parameter, "version=")) {
      return has_version(parameter);
    } else {
      return parameter.starts_with("lang=") || parameter == "fallback=yes" ||
             parameter == "fallback=no";
    }
    return status <= U_ZERO_ERROR;
  }

  bool reorder(std::string_view names) {
    std::vector<std::int32_t> codes;
    while (!names.empty()) {
      check_interrupts();
      codes.push_back(reorder_code(take_until(names, ',')));
      if (codes.back() < 0) {
        return false;
      }
    }
    UErrorCode status = U_ZERO_ERROR;
    ucol_setReorderCodes(collator_.get(), codes.data(), static_cast<std::int32_t>(codes.size()),
                         &status);
    return status <= U_ZERO_ERROR;
  }

  bool has_version(std::string_view text) const {
    std::array<std::uint8_t, U_MAX_VERSION_LENGTH> own = {};
    std::array<std::uint8_t, U_MAX_VERSION_LENGTH> asked = {};
    ucol_getUCAVersion(collator_.get(), own.data());
    u_versionFromString(asked.data(), std::string(text).c_str());
    return own == asked;
  }

  std::unique_ptr<UCollator, void (*)(UCollator*)> collator_{nullptr, ucol_close};
  bool is_as_asked_ = true;
};

// Opening a collator costs far more than a comparison, and a function names it at every call.
std::shared_ptr<const UcaCollation> open_uca(std::string_view parameters) {
  static std::map<std::string, std::shared_ptr<const UcaCollation>, std::less<>> kept;
  if (const auto found = kept.find(parameters); found != kept.end()) {
    return found->second;
  }
  if (kept.size() >= kKeptCollations) {
    kept.clear();
  }
  return kept.emplace(parameters, std::make_shared<UcaCollation>(parameters)).first->second;
}

}  // namespace

std::optional<std::shared_ptr<const Collation>> find_collation(std::string_view uri) {
  constexpr std::size_t kMaxUriBytes = 4096;
  if (uri == kCodepointCollationUri) {
    return std::shared_ptr<const Collation>();
  }
  if (uri == kAsciiCaseInsensitiveUri) {
    return std::make_shared<AsciiCaseInsensitive>();
  }
  if (uri.size() > kMaxUriBytes || take_until(uri, '?') != kUcaUri) {
    return std::nullopt;
  }
  std::shared_ptr<const UcaCollation> collation = open_uca(uri);
  if (!collation->is_as_asked() && uca_parameter(uri, "fallback=") == "no") {
    return std::nullopt;
  }
  return collation;
}

}  // namespace xmlrox
