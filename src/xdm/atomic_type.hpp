#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/enums.hpp"

namespace xmlrox {

enum class AtomicType : std::uint8_t {
  UntypedAtomic,
  AnyUri,
  String,
  NormalizedString,
  Token,
  Language,
  NmToken,
  XmlName,
  NcName,
  Id,
  IdRef,
  Entity,
  Double,
  Float,
  Decimal,
  Integer,
  NonPositiveInteger,
  NegativeInteger,
  Long,
  Int,
  Short,
  Byte,
  NonNegativeInteger,
  PositiveInteger,
  UnsignedLong,
  UnsignedInt,
  UnsignedShort,
  UnsignedByte,
  Boolean,
  Duration,
  YearMonthDuration,
  DayTimeDuration,
  DateTime,
  DateTimeStamp,
  Date,
  Time,
  GYearMonth,
  GYear,
  GMonthDay,
  GDay,
  GMonth,
  HexBinary,
  Base64Binary,
  QName,
  // No item has one of these as its own type.
  Notation,
  Numeric,
  Error,
  AnyAtomic,
};

constexpr bool is_string(AtomicType type) {
  using enum AtomicType;
  return is_any_of(type, String, NormalizedString, Token, Language, NmToken, XmlName, NcName, Id,
                   IdRef, Entity);
}
constexpr bool is_textual(AtomicType type) {
  return is_any_of(type, AtomicType::UntypedAtomic, AtomicType::AnyUri) || is_string(type);
}
constexpr bool is_floating(AtomicType type) {
  return is_any_of(type, AtomicType::Double, AtomicType::Float);
}
constexpr bool is_integer(AtomicType type) {
  using enum AtomicType;
  return is_any_of(type, Integer, NonPositiveInteger, NegativeInteger, Long, Int, Short, Byte,
                   NonNegativeInteger, PositiveInteger, UnsignedLong, UnsignedInt, UnsignedShort,
                   UnsignedByte);
}
constexpr bool is_numeric(AtomicType type) {
  return is_floating(type) || type == AtomicType::Decimal || is_integer(type);
}
constexpr bool is_duration(AtomicType type) {
  return is_any_of(type, AtomicType::Duration, AtomicType::YearMonthDuration,
                   AtomicType::DayTimeDuration);
}
constexpr bool is_date_time(AtomicType type) {
  return is_any_of(type, AtomicType::DateTime, AtomicType::DateTimeStamp);
}
constexpr bool is_date_or_time(AtomicType type) {
  return is_date_time(type) || is_any_of(type, AtomicType::Date, AtomicType::Time);
}
constexpr bool is_calendar(AtomicType type) {
  using enum AtomicType;
  return is_date_or_time(type) || is_any_of(type, GYearMonth, GYear, GMonthDay, GDay, GMonth);
}
constexpr bool is_binary(AtomicType type) {
  return type == AtomicType::HexBinary || type == AtomicType::Base64Binary;
}

// True also when the two are the same, and for the members of xs:numeric.
bool derives_from(AtomicType type, AtomicType base);

// The ancestor just below xs:anyAtomicType.
AtomicType primitive_type(AtomicType type);

// By its local name in the XML Schema namespace.
std::optional<AtomicType> find_atomic_type(std::string_view local);
std::string_view local_name(AtomicType type);

// "xs:integer"
std::string describe(AtomicType type);

}  // namespace xmlrox
