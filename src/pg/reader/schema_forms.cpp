#include "pg/reader/schema_forms.hpp"

#include <charconv>

#include "pg/text.hpp"
#include "xdm/date_time.hpp"
#include "xdm/scan.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/date.h"
}

namespace xmlrox::pg {
namespace {

template <typename Integer>
std::optional<Datum> plain_integer(std::string_view text, Datum (*to_datum)(Integer)) {
  Integer number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(to_datum(number)) : std::nullopt;
}

// Such as -12.50, in the short form in which the server stores a numeric: a header with the sign,
// the scale and the weight, and then digits in base 10000 with no zero at either end.
std::optional<Datum> plain_numeric(std::string_view text) {
  constexpr std::size_t kMostDigits = 15;
  constexpr int kBase = 10000;
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative ? 1 : 0);
  std::uint64_t number = 0;
  int scale = -1;  // until the point
  for (const char next : text.substr(0, kMostDigits)) {
    if (is_ascii_digit(next)) {
      number = number * 10 + (next - '0');
      scale += scale >= 0 ? 1 : 0;
    } else if (next != '.' || std::exchange(scale, 0) >= 0) {
      return std::nullopt;
    }
  }
  if (text.size() > kMostDigits || number == 0) {
    return std::nullopt;
  }
  scale = std::max(scale, 0);
  for (int padded = scale; padded % 4 != 0; ++padded) {
    number *= 10;
  }
  int weight = -(scale + 3) / 4 - 1;
  std::array<std::uint16_t, 6> words{};
  std::size_t first = words.size();
  for (; number > 0; number /= kBase, ++weight) {
    if (number % kBase != 0 || first < words.size()) {
      words.at(--first) = static_cast<std::uint16_t>(number % kBase);
    }
  }
  words.at(--first) = static_cast<std::uint16_t>(0x8000 | (is_negative ? 0x2000 : 0) | scale << 7 |
                                                 (weight & 0x7F));
  return make_varlena({reinterpret_cast<const char*>(&words.at(first)),
                       (words.size() - first) * sizeof(std::uint16_t)});
}

// A date's time zone does not change which day it names.
std::optional<Datum> schema_date(std::string_view text) {
  const std::optional<DateTime> date = parse_date_time(text, AtomicType::Date);
  if (!date) {
    return std::nullopt;
  }
  const std::int64_t day = days_from_civil(date->year, date->month, date->day) -
                           (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE);
  return IS_VALID_DATE(day) ? std::optional(DateADTGetDatum(static_cast<DateADT>(day)))
                            : std::nullopt;
}

// The server takes the offset of 2024-03-07-05:00 for a time, and has no year 0 and no sign.
std::optional<std::string> respell_timestamp(std::string_view text) {
  const bool is_before_year_one = text.starts_with('-') || text.starts_with("0000");
  std::optional<DateTime> value = parse_date_time(text, AtomicType::Date);
  if (!value && is_before_year_one) {
    value = parse_date_time(text, AtomicType::DateTime);
  }
  if (!value) {
    return std::nullopt;
  }
  const DateTime time = *value;
  const bool is_bc = value->year <= 0;
  value->year = is_bc ? 1 - value->year : value->year;
  value->timezone.reset();
  return to_string(*value, AtomicType::Date) + ' ' + to_string(time, AtomicType::Time) +
         (is_bc ? " BC" : "");
}

// The server wants the sign of -P1DT2H on each of its numbers.
std::optional<std::string> respell_duration(std::string_view text) {
  if (!text.starts_with("-P")) {
    return std::nullopt;
  }
  std::string signed_parts;
  for (const char next : text.substr(1)) {
    if (is_ascii_digit(next) && !is_ascii_digit(signed_parts.back()) &&
        signed_parts.back() != '.') {
      signed_parts += '-';
    }
    signed_parts += next;
  }
  return signed_parts;
}

}  // namespace

std::optional<Datum> read_schema_form(std::string_view text, Oid type, int32 modifier) {
  switch (type) {
    case INT2OID:
      return plain_integer<int16>(text, [](int16 number) { return Int16GetDatum(number); });
    case INT4OID:
      return plain_integer<int32>(text, [](int32 number) { return Int32GetDatum(number); });
    case INT8OID:
      return plain_integer<int64>(text, [](int64 number) { return Int64GetDatum(number); });
    case NUMERICOID:
      return modifier < 0 ? plain_numeric(text) : std::nullopt;
    case DATEOID:
      return schema_date(text);
    default:
      return std::nullopt;
  }
}

std::optional<std::string> respell_schema_form(std::string_view text, Oid type) {
  if (type == TIMESTAMPOID || type == TIMESTAMPTZOID || type == DATEOID) {
    return respell_timestamp(text);
  }
  return type == INTERVALOID ? respell_duration(text) : std::nullopt;
}

bool depends_on_session(std::string_view date_or_time) {
  std::string lower(date_or_time);
  std::ranges::transform(lower, lower.begin(), pg_ascii_tolower);
  for (const std::string_view word : {"now", "today", "tomorrow", "yesterday"}) {
    if (lower.find(word) != std::string::npos) {
      return true;
    }
  }
  const std::size_t digits = lower.find_first_not_of("0123456789");
  return (digits == 1 || digits == 2) && lower.size() > digits + 1 &&
         std::string_view("/.- ").find(lower[digits]) != std::string_view::npos &&
         is_ascii_digit(lower[digits + 1]);
}

}  // namespace xmlrox::pg
