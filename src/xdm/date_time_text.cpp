// The lexical forms of dates, times and durations.
#include <algorithm>
#include <cstdlib>

#include "base/error.hpp"
#include "xdm/calendar_fields.hpp"
#include "xdm/date_time.hpp"
#include "xdm/scan.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kNanoDigits = 9;

// Stops growing far above every limit, and far below where a product of it would overflow.
Nanos saturated_value(std::string_view digits) {
  constexpr Nanos kCeiling = Nanos{1} << 70U;
  Nanos value = 0;
  for (const char digit : digits) {
    value = std::min(value * 10 + (digit - '0'), kCeiling);
  }
  return value;
}

bool take_field(std::string_view& text, std::string_view before, int least, int most,
                std::int32_t& field) {
  if (!take_prefix(text, before)) {
    return false;
  }
  const std::string_view digits = take_digits(text);
  if (digits.size() != 2) {
    return false;
  }
  field = static_cast<std::int32_t>(saturated_value(digits));
  return field >= least && field <= most;
}

// An optional point with its digits, of which the first nine count.
bool take_nanoseconds(std::string_view& text, std::int32_t& nanoseconds) {
  if (!take_prefix(text, ".")) {
    return true;
  }
  const std::string_view digits = take_digits(text);
  for (std::size_t index = 0; index < kNanoDigits; ++index) {
    nanoseconds = nanoseconds * 10 + (index < digits.size() ? digits[index] - '0' : 0);
  }
  return !digits.empty();
}

bool take_year(std::string_view& text, std::int32_t& year) {
  const bool negative = take_prefix(text, "-");
  const std::string_view digits = take_digits(text);
  if (digits.size() < 4 || (digits.size() > 4 && digits.front() == '0')) {
    return false;
  }
  if (digits.size() > 9) {
    fail_query("FODT0001", "a date has a year of more than nine digits");
  }
  year = static_cast<std::int32_t>(saturated_value(digits)) * (negative ? -1 : 1);
  return true;
}

bool take_date(std::string_view& text, const CalendarFields& fields, DateTime& value) {
  return (!fields.year || take_year(text, value.year)) &&
         (!fields.month || take_field(text, fields.year ? "-" : "--", 1, 12, value.month)) &&
         (!fields.day || take_field(text, fields.month ? "-" : "---", 1,
                                    days_in_month(value.year, value.month), value.day));
}

bool take_time(std::string_view& text, std::string_view before, DateTime& value) {
  return take_field(text, before, 0, 24, value.hour) &&
         take_field(text, ":", 0, 59, value.minute) && take_field(text, ":", 0, 59, value.second) &&
         take_nanoseconds(text, value.nanosecond) &&
         (value.hour < 24 || (value.minute == 0 && value.second == 0 && value.nanosecond == 0));
}

bool take_timezone(std::string_view& text, DateTime& value) {
  if (text.empty()) {
    return true;
  }
  const bool west = text.front() == '-';
  std::int32_t hours = 0;
  std::int32_t minutes = 0;
  const bool valid =
      take_prefix(text, "Z") || (take_field(text, west ? "-" : "+", 0, 14, hours) &&
                                 take_field(text, ":", 0, hours == 14 ? 0 : 59, minutes));
  value.timezone = (hours * 60 + minutes) * (west ? -1 : 1);
  return valid && text.empty();
}

// Adds a number that `designator` follows, times `unit`, to `total`. False if there is none.
bool take_duration_part(std::string_view& text, std::string_view designator, Nanos unit,
                        Nanos& total) {
  std::string_view rest = text;
  const std::string_view digits = take_digits(rest);
  std::int32_t nanoseconds = 0;
  if (digits.empty() || (designator == "S" && !take_nanoseconds(rest, nanoseconds)) ||
      !take_prefix(rest, designator)) {
    return false;
  }
  total += saturated_value(digits) * unit + nanoseconds;
  text = rest;
  return true;
}

// True when it reads something, and reads it all.
bool take_day_time(std::string_view& text, Nanos& nanos) {
  constexpr Nanos kSecond = kNanosPerSecond;
  const bool has_days = take_duration_part(text, "D", kSecondsPerDay * kSecond, nanos);
  if (!take_prefix(text, "T")) {
    return has_days && text.empty();
  }
  const bool has_time = !text.empty();
  take_duration_part(text, "H", 3600 * kSecond, nanos);
  take_duration_part(text, "M", 60 * kSecond, nanos);
  take_duration_part(text, "S", kSecond, nanos);
  return has_time && text.empty();
}

void append_padded(std::string& out, std::string_view before, std::int32_t value,
                   std::size_t width = 2) {
  const std::string digits = std::to_string(std::abs(value));
  out.append(before).append(width - std::min(width, digits.size()), '0').append(digits);
}

void append_nanoseconds(std::string& out, std::int32_t nanoseconds) {
  if (nanoseconds != 0) {
    append_padded(out, ".", nanoseconds, kNanoDigits);
    out.erase(out.find_last_not_of('0') + 1);
  }
}

void append_duration_part(std::string& out, std::int64_t value, char designator) {
  if (value != 0) {
    out.append(std::to_string(value)).push_back(designator);
  }
}

}  // namespace

std::optional<DateTime> parse_date_time(std::string_view text, AtomicType type) {
  const CalendarFields fields = calendar_fields(type);
  DateTime value;
  if (!take_date(text, fields, value) ||
      (fields.time && !take_time(text, fields.day ? "T" : "", value)) ||
      !take_timezone(text, value) || (type == AtomicType::DateTimeStamp && !value.timezone)) {
    return std::nullopt;
  }
  // 24:00:00 is the start of the next day.
  return value.hour == 24 ? restrict_fields(add_duration(value, {}), type) : value;
}

std::optional<Duration> parse_duration(std::string_view text, AtomicType type) {
  const Nanos sign = take_prefix(text, "-") ? -1 : 1;
  if (!take_prefix(text, "P") || text.empty()) {
    return std::nullopt;
  }
  Nanos months = 0;
  Nanos nanos = 0;
  if (type != AtomicType::DayTimeDuration) {
    take_duration_part(text, "Y", 12, months);
    take_duration_part(text, "M", 1, months);
  }
  if (!text.empty() && (type == AtomicType::YearMonthDuration || !take_day_time(text, nanos))) {
    return std::nullopt;
  }
  return checked_duration(sign * months, sign * nanos);
}

std::string to_string(const DateTime& value, AtomicType type) {
  const CalendarFields fields = calendar_fields(type);
  std::string out;
  if (fields.year) {
    append_padded(out, value.year < 0 ? "-" : "", value.year, 4);
  }
  if (fields.month) {
    append_padded(out, fields.year ? "-" : "--", value.month);
  }
  if (fields.day) {
    append_padded(out, fields.month ? "-" : "---", value.day);
  }
  if (fields.time) {
    append_padded(out, fields.day ? "T" : "", value.hour);
    append_padded(out, ":", value.minute);
    append_padded(out, ":", value.second);
    append_nanoseconds(out, value.nanosecond);
  }
  if (value.timezone == 0) {
    out += 'Z';
  } else if (value.timezone) {
    append_padded(out, *value.timezone < 0 ? "-" : "+", *value.timezone / 60);
    append_padded(out, ":", *value.timezone % 60);
  }
  return out;
}

std::string to_string(const Duration& value, AtomicType type) {
  if (value.months == 0 && value.nanos == 0) {
    return type == AtomicType::YearMonthDuration ? "P0M" : "PT0S";
  }
  const int sign = value.months < 0 || value.nanos < 0 ? -1 : 1;
  const auto seconds = static_cast<std::int64_t>(sign * value.nanos / kNanosPerSecond);
  const auto nanoseconds = static_cast<std::int32_t>(sign * value.nanos % kNanosPerSecond);
  std::string out = sign < 0 ? "-P" : "P";
  append_duration_part(out, sign * value.months / 12, 'Y');
  append_duration_part(out, sign * value.months % 12, 'M');
  append_duration_part(out, seconds / kSecondsPerDay, 'D');
  if (seconds % kSecondsPerDay != 0 || nanoseconds != 0) {
    out += 'T';
    append_duration_part(out, seconds % kSecondsPerDay / 3600, 'H');
    append_duration_part(out, seconds % 3600 / 60, 'M');
  }
  if (seconds % 60 != 0 || nanoseconds != 0) {
    out += std::to_string(seconds % 60);
    append_nanoseconds(out, nanoseconds);
    out += 'S';
  }
  return out;
}

}  // namespace xmlrox
