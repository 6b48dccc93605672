// Dates, times and durations, to the nanosecond.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xdm/atomic_type.hpp"

namespace xmlrox {

inline constexpr std::int32_t kNanosPerSecond = 1'000'000'000;
inline constexpr std::int32_t kSecondsPerDay = 86'400;

// A signed count of nanoseconds.
__extension__ using Nanos = __int128;

// The proleptic Gregorian calendar, with a year 0. A type that lacks a field has its default.
struct DateTime {
  std::int32_t year = 1972;
  std::int32_t month = 1;
  std::int32_t day = 1;
  std::int32_t hour = 0;
  std::int32_t minute = 0;
  std::int32_t second = 0;
  std::int32_t nanosecond = 0;
  std::optional<std::int32_t> timezone;  // minutes east of UTC
};

// The two parts never have opposite signs.
struct Duration {
  std::int64_t months = 0;
  Nanos nanos = 0;
};

int days_in_month(std::int64_t year, int month);

// Days since 1970-01-01.
std::int64_t days_from_civil(std::int64_t year, int month, int day);

// The inverse, as YYYY-MM-DD. A day of a year with a sign or more digits gives the nearest without.
std::string text_of_day(std::int64_t day);

// Since 1970-01-01T00:00:00Z. `implicit_timezone` serves a value that has none.
Nanos to_instant(const DateTime& value, int implicit_timezone);

// The fields as seen in `timezone`, or in UTC without one. Raises FODT0001 when out of range.
DateTime from_instant(Nanos instant, std::optional<std::int32_t> timezone);

DateTime add_duration(const DateTime& value, const Duration& duration);

// Resets the fields that `type` lacks.
DateTime restrict_fields(DateTime value, AtomicType type);

// Nothing when the text, which has no white space around it, is not of the type.
std::optional<DateTime> parse_date_time(std::string_view text, AtomicType type);
std::optional<Duration> parse_duration(std::string_view text, AtomicType type);

// Raises FODT0002 when out of range.
Duration checked_duration(Nanos months, Nanos nanos);

std::string to_string(const DateTime& value, AtomicType type);
std::string to_string(const Duration& value, AtomicType type);

}  // namespace xmlrox
