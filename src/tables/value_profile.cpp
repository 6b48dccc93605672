#include "tables/value_profile.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "xdm/date_time.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

constexpr unsigned bit_of(CellType type) {
  return 1U << static_cast<unsigned>(type);
}

// Removes a start of `text` that fits `form`, where 9 stands for a digit.
bool take_form(std::string_view& text, std::string_view form) {
  const bool fits = text.size() >= form.size() &&
                    std::equal(form.begin(), form.end(), text.begin(), [](char wanted, char c) {
                      return wanted == '9' ? is_ascii_digit(c) : c == wanted;
                    });
  text.remove_prefix(fits ? form.size() : 0);
  return fits;
}

std::string_view take_digit_run(std::string_view& text) {
  const std::string_view digits(text.begin(), std::ranges::find_if_not(text, is_ascii_digit));
  text.remove_prefix(digits.size());
  return digits;
}

int number_at(std::string_view text, std::size_t offset, std::size_t digits) {
  int number = 0;
  for (const char digit : text.substr(offset, digits)) {
    number = number * 10 + (digit - '0');
  }
  return number;
}

unsigned number_types(std::string_view value) {
  constexpr std::size_t kLongestNumber = 40;  // beyond it, digits are a code
  std::string_view rest = value;
  const bool is_negative = take_form(rest, "-");
  const std::string_view whole = take_digit_run(rest);
  const bool has_point = take_form(rest, ".");
  if (whole.empty() || (whole.size() > 1 && whole.front() == '0') ||
      (has_point && take_digit_run(rest).empty()) || !rest.empty() ||
      value.size() > kLongestNumber ||
      (is_negative && value.find_first_not_of("-0.") == std::string_view::npos)) {
    return 0;
  }
  std::int64_t number = 0;
  if (has_point || std::from_chars(value.begin(), value.end(), number).ec != std::errc()) {
    return bit_of(CellType::Numeric);
  }
  return bit_of(CellType::Numeric) | bit_of(CellType::Bigint) |
         (number >= INT32_MIN && number <= INT32_MAX ? bit_of(CellType::Integer) : 0);
}

bool take_date(std::string_view& text) {
  const std::string_view date = text;
  if (!take_form(text, "9999-99-99")) {
    return false;
  }
  const int year = number_at(date, 0, 4);
  const int month = number_at(date, 5, 2);
  const int day = number_at(date, 8, 2);
  return year > 0 && month >= 1 && month <= 12 && day >= 1 && day <= days_in_month(year, month);
}

bool take_time(std::string_view& text) {
  constexpr std::size_t kKeptDecimals = 6;
  const std::string_view time = text;
  if (!take_form(text, "99:99:99") || number_at(time, 0, 2) > 23 || number_at(time, 3, 2) > 59 ||
      number_at(time, 6, 2) > 59) {
    return false;
  }
  if (!take_form(text, ".")) {
    return true;
  }
  const std::size_t decimals = take_digit_run(text).size();
  return decimals > 0 && decimals <= kKeptDecimals;
}

// No type of the server keeps an offset from UTC.
unsigned calendar_types(std::string_view value) {
  if (std::string_view rest = value; take_time(rest)) {
    return rest.empty() ? bit_of(CellType::Time) : 0;
  }
  if (!take_date(value)) {
    return 0;
  }
  if (value.empty()) {
    return bit_of(CellType::Date);
  }
  if (!(take_form(value, "T") || take_form(value, " ")) || !take_time(value)) {
    return 0;
  }
  if (value.empty()) {
    return bit_of(CellType::Timestamp);
  }
  return value == "Z" || value == "+00:00" ? bit_of(CellType::TimestampUtc) : 0;
}

bool is_lower_case_uuid(std::string_view value) {
  constexpr std::string_view kForm = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
  return std::ranges::equal(kForm, value, [](char wanted, char c) {
    return wanted == '-' ? c == '-' : is_ascii_digit(c) || (c >= 'a' && c <= 'f');
  });
}

unsigned types_holding(std::string_view value) {
  if (value == "true" || value == "false") {
    return bit_of(CellType::Boolean);
  }
  if (const unsigned types = number_types(value); types != 0) {
    return types;
  }
  return is_lower_case_uuid(value) ? bit_of(CellType::Uuid) : calendar_types(value);
}

}  // namespace

std::string_view sql_name(CellType type) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"boolean", "integer", "bigint", "numeric", "date", "timestamp", "timestamptz", "time",
       "uuid", "text", "xmlrox.doc"});
  return kNames.at(static_cast<std::size_t>(type));
}

void ValueProfile::add(std::string_view value) {
  constexpr std::size_t kExampleCharacters = 60;
  constexpr std::size_t kLongestCharacter = 4;
  ++values_;
  if (value.size() > longest_ || value.size() / kLongestCharacter < shortest_) {
    const std::size_t length = count_codepoints(value);
    shortest_ = std::min(shortest_, length);
    longest_ = std::max(longest_, length);
  }
  if (trim_space(value).empty()) {
    ++blanks_;
    return;
  }
  if (example_.empty()) {
    example_ = value.substr(0, skip_codepoints(value, kExampleCharacters));
  }
  if (types_ != 0) {
    types_ &= types_holding(value);
  }
}

CellType ValueProfile::type() const {
  return types_ == 0 || values_ == blanks_ ? CellType::Text
                                           : static_cast<CellType>(std::countr_zero(types_));
}

}  // namespace xmlrox
