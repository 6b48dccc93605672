#include "xdm/atomic_type.hpp"

#include <array>
#include <cstddef>

namespace xmlrox {
namespace {

struct AtomicTypeRow {
  AtomicType type;
  std::string_view name;
  AtomicType base;
};

// By type.
constexpr auto kAtomicTypes = [] {
  using enum AtomicType;
  auto rows = std::to_array<AtomicTypeRow>({
      {UntypedAtomic, "untypedAtomic", AnyAtomic},
      {AnyUri, "anyURI", AnyAtomic},
      {String, "string", AnyAtomic},
      {NormalizedString, "normalizedString", String},
      {Token, "token", NormalizedString},
      {Language, "language", Token},
      {NmToken, "NMTOKEN", Token},
      {XmlName, "Name", Token},
      {NcName, "NCName", XmlName},
      {Id, "ID", NcName},
      {IdRef, "IDREF", NcName},
      {Entity, "ENTITY", NcName},
      {Double, "double", AnyAtomic},
      {Float, "float", AnyAtomic},
      {Decimal, "decimal", AnyAtomic},
      {Integer, "integer", Decimal},
      {NonPositiveInteger, "nonPositiveInteger", Integer},
      {NegativeInteger, "negativeInteger", NonPositiveInteger},
      {Long, "long", Integer},
      {Int, "int", Long},
      {Short, "short", Int},
      {Byte, "byte", Short},
      {NonNegativeInteger, "nonNegativeInteger", Integer},
      {PositiveInteger, "positiveInteger", NonNegativeInteger},
      {UnsignedLong, "unsignedLong", NonNegativeInteger},
      {UnsignedInt, "unsignedInt", UnsignedLong},
      {UnsignedShort, "unsignedShort", UnsignedInt},
      {UnsignedByte, "unsignedByte", UnsignedShort},
      {Boolean, "boolean", AnyAtomic},
      {Duration, "duration", AnyAtomic},
      {YearMonthDuration, "yearMonthDuration", Duration},
      {DayTimeDuration, "dayTimeDuration", Duration},
      {DateTime, "dateTime", AnyAtomic},
      {DateTimeStamp, "dateTimeStamp", DateTime},
      {Date, "date", AnyAtomic},
      {Time, "time", AnyAtomic},
      {GYearMonth, "gYearMonth", AnyAtomic},
      {GYear, "gYear", AnyAtomic},
      {GMonthDay, "gMonthDay", AnyAtomic},
      {GDay, "gDay", AnyAtomic},
      {GMonth, "gMonth", AnyAtomic},
      {HexBinary, "hexBinary", AnyAtomic},
      {Base64Binary, "base64Binary", AnyAtomic},
      {QName, "QName", AnyAtomic},
      {Notation, "NOTATION", AnyAtomic},
      {Numeric, "numeric", AnyAtomic},
      {Error, "error", AnyAtomic},
      {AnyAtomic, "anyAtomicType", AnyAtomic},
  });
  std::ranges::sort(rows, {}, &AtomicTypeRow::type);
  return rows;
}();
static_assert(static_cast<std::size_t>(kAtomicTypes.back().type) + 1 == kAtomicTypes.size());

AtomicType base_type(AtomicType type) {
  return kAtomicTypes[static_cast<std::size_t>(type)].base;
}

}  // namespace

bool derives_from(AtomicType type, AtomicType base) {
  // xs:error has no values, so it is a subtype of everything.
  if (base == AtomicType::AnyAtomic || type == AtomicType::Error ||
      (base == AtomicType::Numeric && is_numeric(type))) {
    return true;
  }
  while (type != base && type != AtomicType::AnyAtomic) {
    type = base_type(type);
  }
  return type == base;
}

AtomicType primitive_type(AtomicType type) {
  while (base_type(type) != AtomicType::AnyAtomic) {
    type = base_type(type);
  }
  return type;
}

std::optional<AtomicType> find_atomic_type(std::string_view local) {
  const auto* row = std::ranges::find(kAtomicTypes, local, &AtomicTypeRow::name);
  return row == kAtomicTypes.end() ? std::nullopt : std::optional(row->type);
}

std::string_view local_name(AtomicType type) {
  return kAtomicTypes[static_cast<std::size_t>(type)].name;
}

std::string describe(AtomicType type) {
  return std::string("xs:").append(local_name(type));
}

}  // namespace xmlrox
