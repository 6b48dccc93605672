// The calendar.
#include "xdm/date_time.hpp"

#include <algorithm>
#include <limits>

#include "base/error.hpp"
#include "xdm/big_decimal.hpp"
#include "xdm/calendar_fields.hpp"

namespace xmlrox {
namespace {

constexpr std::int64_t kMaxYear = 999'999'999;
constexpr Nanos kNanosPerDay = Nanos{kSecondsPerDay} * kNanosPerSecond;

Nanos floor_quotient(Nanos dividend, Nanos divisor) {
  return rounded_quotient(dividend, divisor, Rounding::Floor);
}

std::int32_t checked_year(Nanos year) {
  if (year > kMaxYear || year < -kMaxYear) {
    fail_query("FODT0001", "a date has a year of more than nine digits");
  }
  return static_cast<std::int32_t>(year);
}

// Leap years from year 0 up to, but not including, `year`; negative before year 0.
std::int64_t leap_years_before(std::int64_t year) {
  const auto multiples = [year](std::int64_t step) {
    return year > 0 ? (year + step - 1) / step : year / step;
  };
  return multiples(4) - multiples(100) + multiples(400);
}

void set_date(DateTime& value, Nanos days) {
  constexpr Nanos kDaysIn400Years = 146'097;
  // The estimate is never late, and at most two years early.
  auto year = static_cast<std::int64_t>(1969 + floor_quotient(days * 400, kDaysIn400Years));
  while (days_from_civil(year + 1, 1, 1) <= days) {
    ++year;
  }
  value.year = checked_year(year);
  auto rest = static_cast<int>(days - days_from_civil(year, 1, 1));
  for (value.month = 1; rest >= days_in_month(year, value.month); ++value.month) {
    rest -= days_in_month(year, value.month);
  }
  value.day = rest + 1;
}

}  // namespace

int days_in_month(std::int64_t year, int month) {
  if (month == 2) {
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
  }
  return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

std::int64_t days_from_civil(std::int64_t year, int month, int day) {
  std::int64_t days = (year - 1970) * 365 + leap_years_before(year) - leap_years_before(1970);
  for (int earlier = 1; earlier < month; ++earlier) {
    days += days_in_month(year, earlier);
  }
  return days + day - 1;
}

std::string text_of_day(std::int64_t day) {
  DateTime date;
  set_date(date, std::clamp(day, days_from_civil(0, 1, 1), days_from_civil(9999, 12, 31)));
  return to_string(date, AtomicType::Date);
}

Nanos to_instant(const DateTime& value, int implicit_timezone) {
  const std::int64_t minutes =
      std::int64_t{value.hour} * 60 + value.minute - value.timezone.value_or(implicit_timezone);
  const std::int64_t seconds =
      days_from_civil(value.year, value.month, value.day) * kSecondsPerDay + minutes * 60 +
      value.second;
  return Nanos{seconds} * kNanosPerSecond + value.nanosecond;
}

DateTime from_instant(Nanos instant, std::optional<std::int32_t> timezone) {
  instant += Nanos{timezone.value_or(0)} * 60 * kNanosPerSecond;
  const Nanos days = floor_quotient(instant, kNanosPerDay);
  const auto nanos = static_cast<std::int64_t>(instant - days * kNanosPerDay);
  const auto seconds = static_cast<std::int32_t>(nanos / kNanosPerSecond);
  DateTime value;
  set_date(value, days);
  value.hour = seconds / 3600;
  value.minute = seconds / 60 % 60;
  value.second = seconds % 60;
  value.nanosecond = static_cast<std::int32_t>(nanos % kNanosPerSecond);
  value.timezone = timezone;
  return value;
}

DateTime add_duration(const DateTime& value, const Duration& duration) {
  DateTime moved = value;
  const Nanos months = Nanos{value.year} * 12 + (value.month - 1) + duration.months;
  moved.year = checked_year(floor_quotient(months, 12));
  moved.month = static_cast<std::int32_t>(months - Nanos{moved.year} * 12) + 1;
  moved.day = std::min(value.day, days_in_month(moved.year, moved.month));
  return from_instant(to_instant(moved, 0) + duration.nanos, value.timezone);
}

DateTime restrict_fields(DateTime value, AtomicType type) {
  const CalendarFields fields = calendar_fields(type);
  const DateTime defaults;
  value.year = fields.year ? value.year : defaults.year;
  value.month = fields.month ? value.month : defaults.month;
  value.day = fields.day ? value.day : defaults.day;
  if (!fields.time) {
    value.hour = value.minute = value.second = value.nanosecond = 0;
  }
  return value;
}

Duration checked_duration(Nanos months, Nanos nanos) {
  constexpr Nanos kMaxUnits = std::numeric_limits<std::int64_t>::max();
  constexpr Nanos kMaxNanos = kMaxUnits * kNanosPerSecond;
  if (months > kMaxUnits || months < -kMaxUnits || nanos > kMaxNanos || nanos < -kMaxNanos) {
    fail_query("FODT0002", "a duration is too long");
  }
  return {static_cast<std::int64_t>(months), nanos};
}

}  // namespace xmlrox
