#include "xdm/collation.hpp"

#include <unicode/ucol.h>
#include <unicode/uiter.h>
#include <unicode/uloc.h>
#include <unicode/unorm2.h>
#include <unicode/uscript.h>

#include <algorithm>
#include <array>
#include <exception>
#include <map>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/memory.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"
#include "xdm/uca_search.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

constexpr std::string_view kAsciiCaseInsensitiveUri =
    "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
constexpr std::string_view kUcaUri = "http://www.w3.org/2013/collation/UCA";
constexpr std::size_t kKeptCollations = 16;
constexpr std::size_t kLongTextBytes = std::size_t{32} << 10;

class AsciiCaseInsensitive final : public Collation {
 public:
  int compare(std::string_view left, std::string_view right) const override {
    return key(left).compare(key(right));
  }

  std::string key(std::string_view text) const override { return flip_ascii_case(text, 'A'); }

  std::optional<Match> find(std::string_view text, std::string_view part,
                            bool last) const override {
    std::string folded = key(text);
    std::string pattern = key(part);
    if (last) {  // rfind would take the product of the lengths
      std::ranges::reverse(folded);
      std::ranges::reverse(pattern);
    }
    const std::size_t skipped = find_bytes(folded, pattern);
    if (skipped == std::string::npos) {
      return std::nullopt;
    }
    const std::size_t begin = last ? text.size() - skipped - part.size() : skipped;
    return Match{begin, begin + part.size()};
  }
};

// ICU cannot be interrupted, so it reads a long text through this, which ends early after a cancel.
// What ICU keeps for each element that it reads, beyond `free_units`, is charged here too.
class WatchedText : public UCharIterator {
 public:
  WatchedText(std::string_view text, std::size_t bytes_of_element, std::size_t free_units = 0)
      : UCharIterator(), bytes_of_element_(bytes_of_element), free_elements_(free_units) {
    UErrorCode status = U_ZERO_ERROR;
    decomposer_ = unorm2_getNFKDInstance(&status);
    expect_icu_success(status);
    uiter_setUTF8(this, text.data(), icu_size(text));
    plain_next_ = std::exchange(next, &WatchedText::on_next);
  }

  void rethrow_failure() const {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
  }

 private:
  static UChar32 on_next(UCharIterator* iterator) {
    auto& self = *static_cast<WatchedText*>(iterator);
    const UChar32 unit = self.plain_next_(iterator);
    if (!self.failure_) {
      try {
        self.note(unit);
      } catch (...) {
        self.failure_ = std::current_exception();
        self.limit = self.start;  // in bytes, its end and its position
      }
    }
    return unit;
  }

  // A character has about as many elements as its decomposition has characters.
  void note(UChar32 unit) {
    constexpr UChar32 kFirstLongDecomposition = 0x2000;
    check_interrupts();
    if (free_elements_ > 0) {
      --free_elements_;
      return;
    }
    UErrorCode status = U_ZERO_ERROR;
    const std::int32_t length =
        unit < kFirstLongDecomposition
            ? 1
            : unorm2_getDecomposition(decomposer_, unit, nullptr, 0, &status);
    bytes_ += bytes_of_element_ * static_cast<std::size_t>(std::max(length, 1));
    charge_.set(bytes_);
  }

  UCharIteratorNext* plain_next_ = nullptr;
  const UNormalizer2* decomposer_ = nullptr;
  std::size_t bytes_of_element_;
  std::size_t free_elements_;
  std::size_t bytes_ = 0;
  MemoryCharge charge_;
  std::exception_ptr failure_;
};

int compare_long_texts(const UCollator& collator, std::string_view left, std::string_view right) {
  constexpr std::size_t kBytesOfElement = 16;  // in an array that doubles
  // ICU skips the start that they share.
  const auto shared =
      static_cast<std::size_t>(std::ranges::mismatch(left, right).in1 - left.begin());
  const std::size_t skipped = count_codepoints(left.substr(0, shared));
  WatchedText first(left, kBytesOfElement, skipped);
  WatchedText second(right, kBytesOfElement, skipped);
  UErrorCode status = U_ZERO_ERROR;
  const UCollationResult result = ucol_strcollIter(&collator, &first, &second, &status);
  first.rethrow_failure();
  second.rethrow_failure();
  expect_icu_success(status);
  return result;
}

// ICU reads the text again for each further part of a key, so it is asked for one that holds all.
std::string key_of_long_text(const UCollator& collator, std::string_view text) {
  constexpr std::size_t kBytesOfElement = 6;  // for the levels after the first
  for (std::size_t room = 2 * text.size(); std::in_range<std::int32_t>(room); room *= 2) {
    std::string key(room, '\0');
    WatchedText watched(text, kBytesOfElement);
    std::array<std::uint32_t, 2> state = {};
    UErrorCode status = U_ZERO_ERROR;
    const auto size = static_cast<std::size_t>(ucol_nextSortKeyPart(
        &collator, &watched, state.data(), reinterpret_cast<std::uint8_t*>(key.data()),
        static_cast<std::int32_t>(room), &status));
    watched.rethrow_failure();
    expect_icu_success(status);
    if (size < room) {
      key.resize(size + 1);  // with a zero at its end, as that of a short text
      return key;
    }
  }
  fail(ErrorKind::LimitExceeded, "a string is too long for a collation key");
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
    check_interrupts();
    check_combining_runs(left);
    check_combining_runs(right);
    if (std::max(left.size(), right.size()) > kLongTextBytes) {
      return compare_long_texts(*collator_, left, right);
    }
    UErrorCode status = U_ZERO_ERROR;
    const UCollationResult result = ucol_strcollUTF8(collator_.get(), left.data(), icu_size(left),
                                                     right.data(), icu_size(right), &status);
    expect_icu_success(status);
    return result;
  }

  std::string key(std::string_view text) const override {
    check_combining_runs(text);
    if (text.size() > kLongTextBytes) {
      return key_of_long_text(*collator_, text);
    }
    const std::u16string units = to_utf16(text);
    const auto count = static_cast<std::int32_t>(units.size());
    const std::int32_t size = ucol_getSortKey(collator_.get(), units.data(), count, nullptr, 0);
    std::string bytes(static_cast<std::size_t>(size), '\0');
    ucol_getSortKey(collator_.get(), units.data(), count,
                    reinterpret_cast<std::uint8_t*>(bytes.data()), size);
    return bytes;
  }

  std::optional<Match> find(std::string_view text, std::string_view part,
                            bool last) const override {
    UErrorCode status = U_ZERO_ERROR;
    if (ucol_getAttribute(collator_.get(), UCOL_NUMERIC_COLLATION, &status) == UCOL_ON) {
      fail_query("FOCH0004", "a numeric collation cannot match parts of strings");
    }
    check_combining_runs(text);
    check_combining_runs(part);
    return text.empty() ? std::nullopt : find_collated(*collator_, text, part, last);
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
