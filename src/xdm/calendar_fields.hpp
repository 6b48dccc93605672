#pragma once

#include "xdm/atomic_type.hpp"

namespace xmlrox {

// The parts that the values of a date or time type have.
struct CalendarFields {
  bool year;
  bool month;
  bool day;
  bool time;
};

constexpr CalendarFields calendar_fields(AtomicType type) {
  const bool whole_date = is_date_time(type) || type == AtomicType::Date;
  return {
      .year = whole_date || type == AtomicType::GYearMonth || type == AtomicType::GYear,
      .month = type != AtomicType::Time && type != AtomicType::GYear && type != AtomicType::GDay,
      .day = whole_date || type == AtomicType::GMonthDay || type == AtomicType::GDay,
      .time = is_date_time(type) || type == AtomicType::Time,
  };
}

}  // namespace xmlrox
