#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

// Related types are neighbours, which the tests below rely on.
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

// xs:string, its subtypes, xs:untypedAtomic and xs:anyURI.
constexpr bool is_textual(AtomicType type) {
  return type <= AtomicType::Entity;
}
constexpr bool is_string(AtomicType type) {
  return type >= AtomicType::String && type <= AtomicType::Entity;
}
constexpr bool is_numeric(AtomicType type) {
  return type >= AtomicType::Double && type <= AtomicType::UnsignedByte;
}
constexpr bool is_floating(AtomicType type) {
  return type == AtomicType::Double || type == AtomicType::Float;
}
constexpr bool is_integer(AtomicType type) {
  return type >= AtomicType::Integer && type <= AtomicType::UnsignedByte;
}
constexpr bool is_duration(AtomicType type) {
  return type >= AtomicType::Duration && type <= AtomicType::DayTimeDuration;
}
constexpr bool is_calendar(AtomicType type) {
  return type >= AtomicType::DateTime && type <= AtomicType::GMonth;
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
