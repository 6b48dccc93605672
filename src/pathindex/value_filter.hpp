// The texts that may pass a typed comparison, in SQL or in XQuery. It may let others pass too.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "xdm/ordering.hpp"

namespace xmlrox::pathindex {

// Above every byte of UTF-8.
inline constexpr std::string_view kAfterAllText = "\xFF";

// Includes both ends. Texts and dates use the first pair, and numbers the second.
struct Interval {
  static Interval of_text(CompareOp op, std::string_view text);
  static Interval of_prefix(std::string_view prefix);
  static Interval of_number(CompareOp op, double least, double most);
  // Days count from 1970-01-01. The operand is written with one of those from `first` to `last`.
  static Interval of_days(CompareOp op, std::int64_t first, std::int64_t last);

  void intersect(const Interval& other);

  std::string low;
  std::string high = std::string(kAfterAllText);
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
};

struct ValueFilter {
  // A date or a number may be spelled in any way; the interval speaks of the usual one.
  enum class Reading : std::uint8_t { Text = 0, Date = 1, Number = 2 };

  bool may_pass_empty_text() const;

  Reading reading = Reading::Text;
  std::vector<Interval> intervals;  // a value lies in any of them
};

// On the first item of a path that is relative to a row.
struct ColumnFilter {
  std::string column;
  bool is_name = false;  // of an attribute or child, in place of a path
  ValueFilter filter;
};

using ColumnFilters = std::vector<ColumnFilter>;

// Two bounds on one column become one interval.
void add_filter(ColumnFilter filter, ColumnFilters& filters);

// To pass through SQL. They are never stored.
std::string encode_filters(const ColumnFilters& filters);
ColumnFilters decode_filters(std::string_view bytes);

}  // namespace xmlrox::pathindex
