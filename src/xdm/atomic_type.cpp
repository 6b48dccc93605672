#include "xdm/atomic_type.hpp"

#include <array>
#include <cstddef>

namespace xmlrox {
namespace {

struct AtomicTypeRow {
  std::string_view name;
  AtomicType base;
};

// In the order of the enumeration.
constexpr std::array<AtomicTypeRow, static_cast<std::size_t>(AtomicType::AnyAtomic) + 1>
    kAtomicTypes = {{
        {"untypedAtomic", AtomicType::AnyAtomic},
        {"anyURI", AtomicType::AnyAtomic},
        {"string", AtomicType::AnyAtomic},
        {"normalizedString", AtomicType::String},
        {"token", AtomicType::NormalizedString},
        {"language", AtomicType::Token},
        {"NMTOKEN", AtomicType::Token},
        {"Name", AtomicType::Token},
        {"NCName", AtomicType::XmlName},
        {"ID", AtomicType::NcName},
        {"IDREF", AtomicType::NcName},
        {"ENTITY", AtomicType::NcName},
        {"double", AtomicType::AnyAtomic},
        {"float", AtomicType::AnyAtomic},
        {"decimal", AtomicType::AnyAtomic},
        {"integer", AtomicType::Decimal},
        {"nonPositiveInteger", AtomicType::Integer},
        {"negativeInteger", AtomicType::NonPositiveInteger},
        {"long", AtomicType::Integer},
        {"int", AtomicType::Long},
        {"short", AtomicType::Int},
        {"byte", AtomicType::Short},
        {"nonNegativeInteger", AtomicType::Integer},
        {"positiveInteger", AtomicType::NonNegativeInteger},
        {"unsignedLong", AtomicType::NonNegativeInteger},
        {"unsignedInt", AtomicType::UnsignedLong},
        {"unsignedShort", AtomicType::UnsignedInt},
        {"unsignedByte", AtomicType::UnsignedShort},
        {"boolean", AtomicType::AnyAtomic},
        {"duration", AtomicType::AnyAtomic},
        {"yearMonthDuration", AtomicType::Duration},
        {"dayTimeDuration", AtomicType::Duration},
        {"dateTime", AtomicType::AnyAtomic},
        {"dateTimeStamp", AtomicType::DateTime},
        {"date", AtomicType::AnyAtomic},
        {"time", AtomicType::AnyAtomic},
        {"gYearMonth", AtomicType::AnyAtomic},
        {"gYear", AtomicType::AnyAtomic},
        {"gMonthDay", AtomicType::AnyAtomic},
        {"gDay", AtomicType::AnyAtomic},
        {"gMonth", AtomicType::AnyAtomic},
        {"hexBinary", AtomicType::AnyAtomic},
        {"base64Binary", AtomicType::AnyAtomic},
        {"QName", AtomicType::AnyAtomic},
        {"NOTATION", AtomicType::AnyAtomic},
        {"numeric", AtomicType::AnyAtomic},
        {"error", AtomicType::AnyAtomic},
        {"anyAtomicType", AtomicType::AnyAtomic},
    }};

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
  for (std::size_t index = 0; index < kAtomicTypes.size(); ++index) {
    if (kAtomicTypes[index].name == local) {
      return static_cast<AtomicType>(index);
    }
  }
  return std::nullopt;
}

std::string_view local_name(AtomicType type) {
  return kAtomicTypes[static_cast<std::size_t>(type)].name;
}

std::string describe(AtomicType type) {
  return std::string("xs:").append(local_name(type));
}

}  // namespace xmlrox
