// Functions on dates, times and durations.
#include <array>
#include <cstdint>

#include "eval/functions/definition.hpp"
#include "xdm/decimal.hpp"

namespace xmlrox {
namespace {

constexpr Nanos kNanosPerMinute = Nanos{60} * kNanosPerSecond;

Item seconds_as_decimal(Nanos nanos) {
  return Item::from_decimal(Decimal::scaled(static_cast<std::int64_t>(nanos), 9));
}

Item timezone_as_duration(int minutes) {
  return Item::from_duration({0, minutes * kNanosPerMinute}, AtomicType::DayTimeDuration);
}

std::int64_t years_part(const Duration& value) {
  return value.months / 12;
}

std::int64_t months_part(const Duration& value) {
  return value.months % 12;
}

std::int64_t days_part(const Duration& value) {
  return static_cast<std::int64_t>(value.nanos / kNanosPerSecond / kSecondsPerDay);
}

std::int64_t hours_part(const Duration& value) {
  return static_cast<std::int64_t>(value.nanos / kNanosPerMinute / 60 % 24);
}

std::int64_t minutes_part(const Duration& value) {
  return static_cast<std::int64_t>(value.nanos / kNanosPerMinute % 60);
}

template <std::int64_t (*kPart)(const Duration&)>
Sequence fn_part_of_duration(CallContext& /*context*/, Arguments arguments) {
  return arguments[0].empty() ? Sequence()
                              : Item::from_integer(kPart(arguments[0].front().duration()));
}

Sequence fn_seconds_of_duration(CallContext& /*context*/, Arguments arguments) {
  return arguments[0].empty()
             ? Sequence()
             : seconds_as_decimal(arguments[0].front().duration().nanos % kNanosPerMinute);
}

template <std::int32_t DateTime::*kField>
Sequence fn_field(CallContext& /*context*/, Arguments arguments) {
  return arguments[0].empty() ? Sequence()
                              : Item::from_integer(arguments[0].front().date_time().*kField);
}

Sequence fn_seconds_of_time(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  const DateTime& value = arguments[0].front().date_time();
  return seconds_as_decimal(Nanos{value.second} * kNanosPerSecond + value.nanosecond);
}

Sequence fn_timezone(CallContext& /*context*/, Arguments arguments) {
  const std::optional<std::int32_t> timezone =
      arguments[0].empty() ? std::nullopt : arguments[0].front().date_time().timezone;
  return timezone ? timezone_as_duration(*timezone) : Sequence();
}

std::optional<std::int32_t> timezone_argument(CallContext& context, Arguments arguments) {
  if (arguments.size() == 1) {
    return context.compare_rules().implicit_timezone;
  }
  if (arguments[1].empty()) {
    return std::nullopt;
  }
  constexpr Nanos kFarthest = kNanosPerMinute * 60 * 14;
  const Nanos nanos = arguments[1].front().duration().nanos;
  if (nanos % kNanosPerMinute != 0 || nanos > kFarthest || nanos < -kFarthest) {
    fail_query("FODT0003", "a timezone is whole minutes, and at most 14 hours");
  }
  return static_cast<std::int32_t>(nanos / kNanosPerMinute);
}

Sequence fn_adjust(CallContext& context, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  const std::optional<std::int32_t> timezone = timezone_argument(context, arguments);
  const AtomicType type = primitive_type(arguments[0].front().type());
  DateTime value = arguments[0].front().date_time();
  if (value.timezone && timezone) {
    value = restrict_fields(from_instant(to_instant(value, 0), timezone), type);
  }
  value.timezone = timezone;
  return Item::from_date_time(value, type);
}

Sequence fn_date_time(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty() || arguments[1].empty()) {
    return {};
  }
  const DateTime& date = arguments[0].front().date_time();
  DateTime value = arguments[1].front().date_time();
  if (date.timezone && value.timezone && date.timezone != value.timezone) {
    fail_query("FORG0008", "the date and the time have different timezones");
  }
  value.year = date.year;
  value.month = date.month;
  value.day = date.day;
  value.timezone = date.timezone ? date.timezone : value.timezone;
  return Item::from_date_time(value, AtomicType::DateTime);
}

template <AtomicType kType>
Sequence fn_current(CallContext& context, Arguments /*arguments*/) {
  return Item::from_date_time(restrict_fields(context.current_date_time(), kType), kType);
}

Sequence fn_implicit_timezone(CallContext& context, Arguments /*arguments*/) {
  return timezone_as_duration(context.compare_rules().implicit_timezone);
}

constexpr auto kDateFunctions = std::to_array<Definition>({
    {"fn:years-from-duration(duration?) integer?", fn_part_of_duration<years_part>},
    {"fn:months-from-duration(duration?) integer?", fn_part_of_duration<months_part>},
    {"fn:days-from-duration(duration?) integer?", fn_part_of_duration<days_part>},
    {"fn:hours-from-duration(duration?) integer?", fn_part_of_duration<hours_part>},
    {"fn:minutes-from-duration(duration?) integer?", fn_part_of_duration<minutes_part>},
    {"fn:seconds-from-duration(duration?) decimal?", fn_seconds_of_duration},
    {"fn:year-from-dateTime(dateTime?) integer?", fn_field<&DateTime::year>},
    {"fn:month-from-dateTime(dateTime?) integer?", fn_field<&DateTime::month>},
    {"fn:day-from-dateTime(dateTime?) integer?", fn_field<&DateTime::day>},
    {"fn:hours-from-dateTime(dateTime?) integer?", fn_field<&DateTime::hour>},
    {"fn:minutes-from-dateTime(dateTime?) integer?", fn_field<&DateTime::minute>},
    {"fn:seconds-from-dateTime(dateTime?) decimal?", fn_seconds_of_time},
    {"fn:timezone-from-dateTime(dateTime?) dayTimeDuration?", fn_timezone},
    {"fn:adjust-dateTime-to-timezone(dateTime?) dateTime?", fn_adjust, kReadsTimezone},
    {"fn:adjust-dateTime-to-timezone(dateTime?, dayTimeDuration?) dateTime?", fn_adjust},
    {"fn:year-from-date(date?) integer?", fn_field<&DateTime::year>},
    {"fn:month-from-date(date?) integer?", fn_field<&DateTime::month>},
    {"fn:day-from-date(date?) integer?", fn_field<&DateTime::day>},
    {"fn:timezone-from-date(date?) dayTimeDuration?", fn_timezone},
    {"fn:adjust-date-to-timezone(date?) date?", fn_adjust, kReadsTimezone},
    {"fn:adjust-date-to-timezone(date?, dayTimeDuration?) date?", fn_adjust},
    {"fn:hours-from-time(time?) integer?", fn_field<&DateTime::hour>},
    {"fn:minutes-from-time(time?) integer?", fn_field<&DateTime::minute>},
    {"fn:seconds-from-time(time?) decimal?", fn_seconds_of_time},
    {"fn:timezone-from-time(time?) dayTimeDuration?", fn_timezone},
    {"fn:adjust-time-to-timezone(time?) time?", fn_adjust, kReadsTimezone},
    {"fn:adjust-time-to-timezone(time?, dayTimeDuration?) time?", fn_adjust},
    {"fn:dateTime(date?, time?) dateTime?", fn_date_time},
    {"fn:current-dateTime() dateTimeStamp", fn_current<AtomicType::DateTimeStamp>, kReadsClock},
    {"fn:current-date() date", fn_current<AtomicType::Date>, kReadsClock},
    {"fn:current-time() time", fn_current<AtomicType::Time>, kReadsClock},
    {"fn:implicit-timezone() dayTimeDuration", fn_implicit_timezone, kReadsTimezone},
});

}  // namespace

Definitions date_functions() {
  return kDateFunctions;
}

}  // namespace xmlrox
