// Functions and Operators 3.1, section 9.8.
#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/number.hpp"
#include "eval/functions/date_names.hpp"
#include "eval/functions/formats.hpp"
#include "eval/functions/numbering.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr std::string_view kBadDatePicture = "FOFD1340";
constexpr std::size_t kAnyWidth = SIZE_MAX;
constexpr std::size_t kWidestComponent = 10'000;

// A variable marker such as [MNn,3-3].
struct DateMarker {
  char component = 0;
  std::u32string token;
  char32_t modifier = 0;
  bool has_width = false;
  std::size_t least_width = 1;
  std::size_t most_width = kAnyWidth;
};

[[noreturn]] void fail_date_marker(std::string_view text) {
  fail_query(kBadDatePicture, "the picture has a malformed component " + quoted_excerpt(text));
}

bool take_width(std::string_view& text, std::size_t& width) {
  if (take_prefix(text, "*")) {
    return true;
  }
  const std::string_view digits = take_digits(text);
  return std::from_chars(digits.begin(), digits.end(), width).ec == std::errc() && width > 0;
}

std::u32string_view default_date_token(char component) {
  if (component == 'F' || component == 'P' || component == 'C' || component == 'E') {
    return U"n";
  }
  if (component == 'Z' || component == 'z') {
    return U"01:01";
  }
  return component == 'm' || component == 's' ? U"01" : U"1";
}

DateMarker parse_date_marker(std::string text) {
  std::erase_if(text, is_xml_space);
  if (text.empty() || std::string_view("YMDdFWwHhPmsfZzCE").find(text[0]) == std::string::npos) {
    fail_date_marker(text);
  }
  DateMarker marker;
  marker.component = text[0];
  const std::size_t comma = text.rfind(',');
  marker.has_width = comma != std::string::npos;
  if (marker.has_width) {
    std::string_view width = std::string_view(text).substr(comma + 1);
    if (!take_width(width, marker.least_width) ||
        (take_prefix(width, "-") && !take_width(width, marker.most_width)) || !width.empty() ||
        marker.least_width > std::min(marker.most_width, kWidestComponent)) {
      fail_date_marker(text);
    }
  }
  marker.token = to_codepoints(std::string_view(text).substr(1, comma - 1));
  const std::u32string_view modifiers = marker.token.size() > 1 ? U"atco" : U"tco";
  if (!marker.token.empty() && modifiers.find(marker.token.back()) != std::u32string_view::npos) {
    marker.modifier = marker.token.back();
    marker.token.pop_back();
  }
  if (marker.token.empty()) {
    marker.token = default_date_token(marker.component);
  }
  return marker;
}

bool asks_for_name(const DateMarker& marker) {
  return marker.token == U"N" || marker.token == U"n" || marker.token == U"Nn";
}

std::string padded_to(std::string text, std::size_t width) {
  return text.append(width - std::min(width, count_codepoints(text)), ' ');
}

class DateFormatter {
 public:
  DateFormatter(const Item& item, std::string language, std::string_view place)
      : value_(item.date_time()),
        type_(item.type()),
        language_(std::move(language)),
        place_(place) {
    if (const auto timezone = value_.timezone ? timezone_at_place(place, value_) : std::nullopt) {
      value_ = from_instant(to_instant(value_, 0), timezone);
    }
  }

  std::string format(const DateMarker& marker) const {
    const std::string_view absent = type_ == AtomicType::Time   ? "YMDdFWwE"
                                    : type_ == AtomicType::Date ? "HhPmsf"
                                                                : "";
    const char component = marker.component;
    if (absent.find(component) != std::string_view::npos) {
      fail_query("FOFD1350", describe(type_) + " has no component " + component);
    }
    if (component == 'Z' || component == 'z') {
      return format_timezone(marker);
    }
    if (component == 'f') {
      return format_fraction(marker);
    }
    if (component == 'C') {
      return padded_to("AD", marker.least_width);
    }
    const bool has_name = component == 'M' || component == 'F';
    if (component == 'P' || component == 'E' || (has_name && asks_for_name(marker))) {
      return padded_to(date_name(component, static_cast<int>(number_of(component)), marker.token,
                                 marker.most_width, language_),
                       marker.least_width);
    }
    return format_whole(marker);
  }

 private:
  std::int64_t number_of(char component) const {
    switch (component) {
      case 'Y':
        return std::abs(static_cast<std::int64_t>(value_.year));
      case 'M':
        return value_.month;
      case 'D':
        return value_.day;
      case 'H':
        return value_.hour;
      case 'h':
        return (value_.hour + 11) % 12 + 1;
      case 'm':
        return value_.minute;
      case 's':
        return value_.second;
      case 'P':
        return value_.hour / 12;
      case 'E':
        return value_.year > 0 ? 1 : 0;
      default:
        return counted_in_days(component);
    }
  }

  // As in ISO 8601, a week begins on Monday and belongs to the year and month of its Thursday.
  std::int64_t counted_in_days(char component) const {
    const std::int64_t day = days_from_civil(value_.year, value_.month, value_.day);
    const std::int64_t weekday = ((day + 3) % 7 + 7) % 7 + 1;
    if (component == 'F' || component == 'd') {
      return component == 'F' ? weekday : day - days_from_civil(value_.year, 1, 1) + 1;
    }
    const std::int64_t thursday = day + 4 - weekday;
    const DateTime date =
        from_instant(Nanos{thursday} * kSecondsPerDay * kNanosPerSecond, std::nullopt);
    return (component == 'w' ? date.day - 1 : thursday - days_from_civil(date.year, 1, 1)) / 7 + 1;
  }

  std::string format_whole(const DateMarker& marker) const {
    std::optional<DigitPattern> pattern = DigitPattern::parse(marker.token, kBadDatePicture);
    std::string digits = std::to_string(number_of(marker.component));
    if (marker.component == 'Y') {
      const bool pattern_limits = !marker.has_width && pattern && pattern->digit_signs > 1;
      const std::size_t kept = pattern_limits ? pattern->digit_signs : marker.most_width;
      digits = std::to_string(
          std::stoll(digits.erase(0, digits.size() - std::min(digits.size(), kept))));
    }
    const NumberingStyle style{language_, marker.modifier == U'o', {}};
    if (!pattern) {
      if (const auto text = format_in_sequence(std::stoll(digits), marker.token, style)) {
        return padded_to(*text, marker.least_width);
      }
    }
    DigitPattern used = pattern.value_or(DigitPattern());
    used.mandatory = std::max(used.mandatory, marker.least_width);
    return used.format(digits) + ordinal_suffix(digits, style);
  }

  // The pattern is read backwards, and digits past its end are cut off, not rounded.
  std::string format_fraction(const DateMarker& marker) const {
    const std::u32string reversed(marker.token.rbegin(), marker.token.rend());
    const DigitPattern pattern =
        DigitPattern::parse(reversed, kBadDatePicture).value_or(DigitPattern());
    const std::size_t least = std::max(pattern.mandatory, marker.least_width);
    const std::size_t most = marker.has_width || pattern.digit_signs <= 1
                                 ? std::max(marker.most_width, least)
                                 : pattern.digit_signs;
    std::string digits = std::to_string(kNanosPerSecond + value_.nanosecond).substr(1, most);
    digits.resize(std::max(digits.find_last_not_of('0') + 1, least), '0');
    return grouped_digits(digits, pattern.zero, pattern.grouping, true);
  }

  std::string format_timezone(const DateMarker& marker) const {
    const bool is_military = marker.token == U"Z";
    if (!value_.timezone) {
      return is_military ? "J" : "";
    }
    const int offset = *value_.timezone;
    if (is_military && offset % 60 == 0 && std::abs(offset) <= 12 * 60) {
      return {"YXWVUTSRQPONZABCDEFGHIKLM"[offset / 60 + 12]};
    }
    if (const auto name = asks_for_name(marker) ? timezone_name(place_, value_) : std::nullopt) {
      return *name;
    }
    if (offset == 0 && marker.modifier == U't') {
      return "Z";
    }
    return std::string(marker.component == 'z' ? "GMT" : "") + (offset < 0 ? "-" : "+") +
           format_offset(std::abs(offset), marker.token);
  }

  static std::string format_offset(int minutes, std::u32string_view token) {
    DigitPattern pattern = DigitPattern::parse(token, kBadDatePicture)
                               .value_or(DigitPattern{U'0', 4, 4, {{{2, U':'}}, 0}});
    if (pattern.digit_signs <= 2 && pattern.grouping.separators.empty()) {
      if (minutes % 60 == 0) {
        return pattern.format(std::to_string(minutes / 60));
      }
      pattern.mandatory += 2;
      pattern.grouping.separators.emplace(2, U':');
    }
    return pattern.format(std::to_string(minutes / 60 * 100 + minutes % 60));
  }

  DateTime value_;
  AtomicType type_;
  std::string language_;
  std::string_view place_;
};

}  // namespace

std::string format_date_time(const Item& value, std::string_view picture,
                             const DateConventions& conventions) {
  const std::optional<std::string> language =
      supported_language(conventions.language.empty() ? "en" : conventions.language);
  const DateFormatter formatter(value, language.value_or("en"), conventions.place);
  std::string text = language ? "" : "[Language: en]";
  while (!picture.empty()) {
    check_interrupts();
    const char first = picture.front();
    if (take_prefix(picture, "[[") || take_prefix(picture, "]]")) {
      text += first;
    } else if (first != '[' && first != ']') {
      text += first;
      picture.remove_prefix(1);
    } else if (first == '[' && picture.find(']') != std::string_view::npos) {
      const std::string marker(take_until(picture, ']').substr(1));
      text += formatter.format(parse_date_marker(marker));
    } else {
      fail_query(kBadDatePicture, "the picture has an unmatched bracket");
    }
  }
  return text;
}

}  // namespace xmlrox
