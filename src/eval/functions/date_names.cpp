#include "eval/functions/date_names.hpp"

#include <unicode/dtfmtsym.h>
#include <unicode/strenum.h>
#include <unicode/timezone.h>

#include <algorithm>
#include <memory>

#include "base/error.hpp"

namespace xmlrox {
namespace {

using DateSymbols = icu::DateFormatSymbols;

const DateSymbols& date_symbols(const std::string& language) {
  static std::string kept_language;
  static std::unique_ptr<DateSymbols> kept;
  if (kept_language != language) {
    UErrorCode status = U_ZERO_ERROR;
    auto symbols = std::make_unique<DateSymbols>(icu::Locale(language.c_str()), status);
    if (U_FAILURE(status) != 0) {
      fail(ErrorKind::Unsupported, "ICU has no dates in the language " + language);
    }
    kept_language = language;
    kept = std::move(symbols);
  }
  return *kept;
}

icu::UnicodeString date_symbol(const DateSymbols& symbols, char component, int value,
                               DateSymbols::DtWidthType width) {
  std::int32_t count = 0;
  switch (component) {
    case 'M':
      return symbols.getMonths(count, DateSymbols::FORMAT, width)[value - 1];
    case 'F':
      return symbols.getWeekdays(count, DateSymbols::FORMAT, width)[value % 7 + 1];
    case 'P':
      return symbols.getAmPmStrings(count)[value];
    default:
      return symbols.getEras(count)[value];
  }
}

struct ZoneOffset {
  std::int32_t minutes;
  bool is_summer;
};

ZoneOffset zone_offset(const icu::TimeZone& zone, const DateTime& moment) {
  constexpr std::int32_t kMillisPerMinute = 60'000;
  std::int32_t standard = 0;
  std::int32_t summer = 0;
  UErrorCode status = U_ZERO_ERROR;
  zone.getOffset(static_cast<UDate>(to_instant(moment, 0)) / 1e6, 0, standard, summer, status);
  return {(standard + summer) / kMillisPerMinute, summer != 0};
}

std::unique_ptr<icu::TimeZone> find_zone(std::string_view name) {
  constexpr std::size_t kLongestName = 64;
  if (name.size() > kLongestName || (name.find('/') == std::string_view::npos && name != "UTC")) {
    return nullptr;
  }
  std::unique_ptr<icu::TimeZone> zone(
      icu::TimeZone::createTimeZone(icu::UnicodeString::fromUTF8(name)));
  return zone && *zone != icu::TimeZone::getUnknown() ? std::move(zone) : nullptr;
}

// A locale has abbreviations only for the zones that its speakers know.
std::optional<std::string> zone_abbreviation(const icu::TimeZone& zone, const DateTime& moment) {
  const ZoneOffset offset = zone_offset(zone, moment);
  if (offset.minutes != moment.timezone) {
    return std::nullopt;
  }
  for (const char* locale : {"en_US", "en_GB", "en_IN", "en_AU"}) {
    icu::UnicodeString display;
    std::string name;
    zone.getDisplayName(static_cast<UBool>(offset.is_summer), icu::TimeZone::SHORT, locale, display)
        .toUTF8String(name);
    if (name.find_first_of("+-") == std::string::npos) {
      return name;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string date_name(char component, int value, std::u32string_view letter_case,
                      std::size_t most_width, const std::string& language) {
  const DateSymbols& symbols = date_symbols(language);
  icu::UnicodeString name = date_symbol(symbols, component, value, DateSymbols::WIDE);
  if (static_cast<std::size_t>(name.countChar32()) > most_width) {
    name = date_symbol(symbols, component, value, DateSymbols::ABBREVIATED);
    name.truncate(name.moveIndex32(0, static_cast<std::int32_t>(most_width)));
  }
  const icu::Locale locale(language.c_str());
  if (letter_case == U"Nn") {
    name.toTitle(nullptr, locale);
  } else if (letter_case == U"N") {
    name.toUpper(locale);
  } else {
    name.toLower(locale);
  }
  std::string text;
  return name.toUTF8String(text);
}

std::optional<std::int32_t> timezone_at_place(std::string_view place, const DateTime& moment) {
  const std::unique_ptr<icu::TimeZone> zone = find_zone(place);
  return zone ? std::optional(zone_offset(*zone, moment).minutes) : std::nullopt;
}

std::optional<std::string> timezone_name(std::string_view place, const DateTime& moment) {
  std::optional<std::string> name;
  if (const std::unique_ptr<icu::TimeZone> zone = find_zone(place)) {
    name = zone_abbreviation(*zone, moment);
  } else if (place.size() == 2) {
    UErrorCode status = U_ZERO_ERROR;
    const std::unique_ptr<icu::StringEnumeration> zones(icu::TimeZone::createTimeZoneIDEnumeration(
        UCAL_ZONE_TYPE_CANONICAL_LOCATION, std::string(place).c_str(), nullptr, status));
    for (const char* id = nullptr;
         !name && zones && (id = zones->next(nullptr, status)) != nullptr;) {
      name = timezone_name(id, moment);
    }
  }
  return !name && moment.timezone == 0 ? "GMT" : name;
}

}  // namespace xmlrox
