#include "pathindex/value_filter.hpp"

#include <algorithm>

#include "base/host.hpp"
#include "storage/bytes.hpp"
#include "xdm/date_time.hpp"

namespace xmlrox::pathindex {
namespace {

bool bounds_below(CompareOp op) {
  return is_any_of(op, CompareOp::Equal, CompareOp::Greater, CompareOp::GreaterOrEqual);
}

bool bounds_above(CompareOp op) {
  return is_any_of(op, CompareOp::Equal, CompareOp::Less, CompareOp::LessOrEqual);
}

}  // namespace

Interval Interval::of_text(CompareOp op, std::string_view text) {
  return {std::string(bounds_below(op) ? text : ""),
          std::string(bounds_above(op) ? text : kAfterAllText)};
}

Interval Interval::of_prefix(std::string_view prefix) {
  return {std::string(prefix), std::string(prefix).append(kAfterAllText)};
}

Interval Interval::of_number(CompareOp op, double least, double most) {
  Interval interval;
  interval.least = bounds_below(op) ? least : interval.least;
  interval.most = bounds_above(op) ? most : interval.most;
  return interval;
}

Interval Interval::of_days(CompareOp op, std::int64_t first, std::int64_t last) {
  return {bounds_below(op) ? text_of_day(first) : "",
          (bounds_above(op) ? text_of_day(last) : "").append(kAfterAllText)};
}

void Interval::intersect(const Interval& other) {
  *this = {std::max(low, other.low), std::min(high, other.high), std::max(least, other.least),
           std::min(most, other.most)};
}

bool ValueFilter::may_pass_empty_text() const {
  return reading == Reading::Text &&
         std::ranges::any_of(intervals, [](const Interval& own) { return own.low.empty(); });
}

void add_filter(ColumnFilter filter, ColumnFilters& filters) {
  const auto same = std::ranges::find_if(filters, [&](const ColumnFilter& other) {
    return other.column == filter.column && other.is_name == filter.is_name &&
           other.filter.reading == filter.filter.reading && other.filter.intervals.size() == 1 &&
           filter.filter.intervals.size() == 1;
  });
  if (same == filters.end()) {
    filters.push_back(std::move(filter));
  } else {
    same->filter.intervals[0].intersect(filter.filter.intervals[0]);
  }
}

std::string encode_filters(const ColumnFilters& filters) {
  std::string bytes;
  for (const auto& [column, is_name, filter] : filters) {
    put_string(bytes, column);
    put_varint(bytes, is_name ? 1 : 0);
    put_varint(bytes, static_cast<unsigned>(filter.reading));
    put_varint(bytes, filter.intervals.size());
    for (const Interval& interval : filter.intervals) {
      put_string(bytes, interval.low);
      put_string(bytes, interval.high);
      put_fixed(bytes, interval.least);
      put_fixed(bytes, interval.most);
    }
  }
  return bytes;
}

ColumnFilters decode_filters(std::string_view bytes) {
  ColumnFilters filters;
  for (ByteReader reader(bytes); !reader.rest().empty();) {
    ColumnFilter& own = filters.emplace_back();
    own.column = reader.string();
    own.is_name = reader.below(2) != 0;
    own.filter.reading = static_cast<ValueFilter::Reading>(reader.below(3));
    for (std::uint64_t count = reader.varint(); count > 0; --count) {
      check_interrupts();
      Interval& interval = own.filter.intervals.emplace_back();
      interval.low = reader.string();
      interval.high = reader.string();
      interval.least = reader.fixed<double>();
      interval.most = reader.fixed<double>();
    }
  }
  return filters;
}

}  // namespace xmlrox::pathindex
