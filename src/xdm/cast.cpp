#include "xdm/cast.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/number.hpp"
#include "xdm/atomize.hpp"
#include "xdm/binary.hpp"
#include "xdm/date_time.hpp"
#include "xdm/decimal.hpp"
#include "xdm/floating.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

// The casts below return an absent item for a value that is not valid in the target type.

template <typename Integer>
bool fits_in(const Decimal& value) {
  const std::optional<std::int64_t> integer = value.to_integer();
  return integer && std::in_range<Integer>(*integer);
}

bool is_in_integer_range(const Decimal& value, AtomicType type) {
  switch (type) {
    case AtomicType::NonPositiveInteger:
      return value.sign() <= 0;
    case AtomicType::NegativeInteger:
      return value.sign() < 0;
    case AtomicType::NonNegativeInteger:
      return value.sign() >= 0;
    case AtomicType::PositiveInteger:
      return value.sign() > 0;
    case AtomicType::Long:
      return fits_in<std::int64_t>(value);
    case AtomicType::Int:
      return fits_in<std::int32_t>(value);
    case AtomicType::Short:
      return fits_in<std::int16_t>(value);
    case AtomicType::Byte:
      return fits_in<std::int8_t>(value);
    case AtomicType::UnsignedLong:
      return value.sign() >= 0 && value.compare(Decimal::exactly(0x1p64)) < 0;
    case AtomicType::UnsignedInt:
      return fits_in<std::uint32_t>(value);
    case AtomicType::UnsignedShort:
      return fits_in<std::uint16_t>(value);
    case AtomicType::UnsignedByte:
      return fits_in<std::uint8_t>(value);
    default:
      return true;
  }
}

Item decimal_of_type(const Decimal& value, AtomicType target) {
  return is_in_integer_range(value, target) ? Item::from_decimal(value, target) : Item();
}

bool is_language_tag(std::string_view text) {
  bool valid = !text.empty() && !text.ends_with('-');
  for (bool first = true; valid && !text.empty(); first = false) {
    check_interrupts();
    const std::string_view part = take_until(text, '-');
    valid = !part.empty() && part.size() <= 8 && std::ranges::all_of(part, [first](char c) {
      return is_ascii_letter(c) || (!first && is_ascii_digit(c));
    });
  }
  return valid;
}

bool is_valid_token(std::string token, AtomicType type) {
  if (type == AtomicType::Language) {
    return is_language_tag(token);
  }
  // A colon may stand wherever an underscore may, and a name token is the rest of a name.
  if (type == AtomicType::XmlName || type == AtomicType::NmToken) {
    std::ranges::replace(token, ':', '_');
  }
  if (type == AtomicType::NmToken && !token.empty()) {
    token.insert(token.begin(), '_');
  }
  return is_ncname(token);
}

Item text_to_textual(std::string_view text, AtomicType target) {
  if (target == AtomicType::String || target == AtomicType::UntypedAtomic) {
    return Item::from_string(text, target);
  }
  if (target == AtomicType::NormalizedString) {
    std::string replaced(text);
    std::ranges::replace_if(replaced, is_xml_space, ' ');
    return Item::from_string(replaced, target);
  }
  const std::string token = collapse_space(text);
  const bool valid =
      target == AtomicType::AnyUri || target == AtomicType::Token || is_valid_token(token, target);
  return valid ? Item::from_string(token, target) : Item();
}

Item text_to_number(std::string_view text, AtomicType target) {
  if (target == AtomicType::Double) {
    const std::optional<double> value = parse_double(text);
    return value ? Item::from_double(*value) : Item();
  }
  if (target == AtomicType::Float) {
    const std::optional<float> value = parse_float(text);
    return value ? Item::from_float(*value) : Item();
  }
  if (std::int64_t value = 0; target == AtomicType::Integer && !text.empty() &&
                              text.size() <= std::numeric_limits<std::int64_t>::digits10 &&
                              std::from_chars(text.data(), text.data() + text.size(), value).ptr ==
                                  text.data() + text.size()) {
    return Item::from_integer(value);
  }
  if (is_integer(target) && text.find('.') != std::string_view::npos) {
    return {};
  }
  const std::optional<Decimal> value = Decimal::parse(text);
  return value ? decimal_of_type(*value, target) : Item();
}

Item text_to_boolean(std::string_view text) {
  const bool value = text == "true" || text == "1";
  return value || text == "false" || text == "0" ? Item::from_boolean(value) : Item();
}

Item text_to_qname(std::string_view text, const PrefixResolver& prefixes) {
  if (!prefixes) {
    fail_query("XPTY0117", "an untyped value cannot be converted to xs:QName here");
  }
  const std::optional<LexicalQName> name = split_qname(text);
  if (!name) {
    return {};
  }
  const std::optional<std::string> uri = prefixes(name->prefix);
  if (!uri && !name->prefix.empty()) {
    fail_query("FONS0004", "the prefix " + quoted_excerpt(name->prefix) + " is not declared");
  }
  return Item::from_qname({uri.value_or(""), std::string(name->local), std::string(name->prefix)});
}

Item text_to_any(std::string_view text, AtomicType target, const PrefixResolver& prefixes) {
  if (is_textual(target)) {
    return text_to_textual(text, target);
  }
  text = trim_space(text);
  if (is_numeric(target) || target == AtomicType::Numeric) {
    return text_to_number(text, target == AtomicType::Numeric ? AtomicType::Double : target);
  }
  if (is_calendar(target)) {
    const std::optional<DateTime> value = parse_date_time(text, target);
    return value ? Item::from_date_time(*value, target) : Item();
  }
  if (is_duration(target)) {
    const std::optional<Duration> value = parse_duration(text, target);
    return value ? Item::from_duration(*value, target) : Item();
  }
  if (is_binary(target)) {
    const auto bytes = target == AtomicType::HexBinary ? decode_hex(text) : decode_base64(text);
    return bytes ? Item::from_string(*bytes, target) : Item();
  }
  if (target == AtomicType::Boolean) {
    return text_to_boolean(text);
  }
  return target == AtomicType::QName ? text_to_qname(text, prefixes) : Item();
}

Item number_to_number(const Item& number, AtomicType target) {
  const bool floating = is_floating(number.type());
  if (target == AtomicType::Double) {
    return Item::from_double(number.number());
  }
  if (target == AtomicType::Float) {
    return Item::from_float(floating ? static_cast<float>(number.number())
                                     : number.decimal().to_float());
  }
  if (floating && !std::isfinite(number.number())) {
    fail_query("FOCA0002", string_value(number) + " cannot be cast to " + describe(target));
  }
  if (is_integer(target)) {
    return decimal_of_type(floating ? Decimal::exactly(std::trunc(number.number()))
                                    : number.decimal().rounded(Rounding::Truncate),
                           target);
  }
  return Item::from_decimal(floating ? Decimal::exactly(number.number()) : number.decimal());
}

Item duration_to_duration(Duration value, AtomicType target) {
  value.months = target == AtomicType::DayTimeDuration ? 0 : value.months;
  value.nanos = target == AtomicType::YearMonthDuration ? 0 : value.nanos;
  return Item::from_duration(value, target);
}

Item calendar_to_calendar(const DateTime& value, AtomicType target) {
  const bool valid = target != AtomicType::DateTimeStamp || value.timezone;
  return valid ? Item::from_date_time(restrict_fields(value, target), target) : Item();
}

// The casts that do not go through text.
bool has_direct_cast(AtomicType source, AtomicType target) {
  if (is_numeric(source) || source == AtomicType::Boolean) {
    return is_numeric(target) || target == AtomicType::Boolean;
  }
  if (is_calendar(source) && is_calendar(target)) {
    return derives_from(source, AtomicType::DateTime) ||
           (source == AtomicType::Date && target != AtomicType::Time);
  }
  return (is_duration(source) && is_duration(target)) || (is_binary(source) && is_binary(target));
}

Item cast_directly(const Item& value, AtomicType target) {
  if (target == AtomicType::Boolean) {
    return Item::from_boolean(effective_boolean_value(value));
  }
  if (value.type() == AtomicType::Boolean) {
    return number_to_number(Item::from_integer(value.boolean() ? 1 : 0), target);
  }
  if (is_numeric(target)) {
    return number_to_number(value, target);
  }
  if (is_calendar(target)) {
    return calendar_to_calendar(value.date_time(), target);
  }
  return is_duration(target) ? duration_to_duration(value.duration(), target)
                             : value.relabelled(target);
}

bool casts_through_text(AtomicType source, AtomicType target) {
  return source == AtomicType::UntypedAtomic || is_string(source) ||
         target == AtomicType::UntypedAtomic || is_string(target) || target == AtomicType::Error;
}

// Nothing when the types have no cast.
std::optional<Item> try_cast(const Item& value, AtomicType target, const PrefixResolver& prefixes) {
  const AtomicType source = value.type();
  if (source == target || (target == AtomicType::Numeric && is_numeric(source))) {
    return value;
  }
  target = target == AtomicType::Numeric ? AtomicType::Double : target;
  if (is_textual(source) && (target == AtomicType::String || target == AtomicType::UntypedAtomic)) {
    return value.relabelled(target);
  }
  if (casts_through_text(source, target)) {
    std::string scratch;
    return text_to_any(string_value(value, scratch), target, prefixes);
  }
  return has_direct_cast(source, target) ? std::optional(cast_directly(value, target))
                                         : std::nullopt;
}

void append_floating(const Item& item, std::string& out) {
  const double value = item.number();
  if (std::isnan(value)) {
    out += "NaN";
  } else if (std::isinf(value)) {
    out += value < 0 ? "-INF" : "INF";
  } else {
    const ShortestDigits digits = item.type() == AtomicType::Float
                                      ? ShortestDigits(static_cast<float>(value))
                                      : ShortestDigits(value);
    // Plain from 0.000001 up to 1000000.
    if (digits.point >= -5 && digits.point <= 6) {
      digits.append_plain(out);
    } else {
      digits.append_scientific(out);
    }
  }
}

}  // namespace

Item cast(const Item& value, AtomicType target, const PrefixResolver& prefixes) {
  std::optional<Item> result = try_cast(value, target, prefixes);
  if (!result) {
    fail_query("XPTY0004", describe(value.type()) + " cannot be cast to " + describe(target));
  }
  if (result->is_absent()) {
    fail_invalid_value(string_value(value), target);
  }
  return std::move(*result);
}

bool is_castable(const Item& value, AtomicType target, const PrefixResolver& prefixes) {
  try {
    const std::optional<Item> result = try_cast(value, target, prefixes);
    return result && !result->is_absent();
  } catch (const Error& error) {
    if (error.kind != ErrorKind::Query) {
      throw;
    }
    return false;
  }
}

Item cast_text(std::string_view text, AtomicType target, const PrefixResolver& prefixes) {
  Item result = text_to_any(text, target, prefixes);
  if (result.is_absent()) {
    fail_invalid_value(text, target);
  }
  return result;
}

void append_canonical(const Item& atomic, std::string& out) {
  const AtomicType type = atomic.type();
  if (is_textual(type)) {
    out += atomic.string();
  } else if (atomic.is_small_integer()) {
    out += std::to_string(atomic.integer());
  } else if (is_floating(type)) {
    append_floating(atomic, out);
  } else if (is_numeric(type)) {
    out += atomic.decimal().to_string();
  } else if (type == AtomicType::Boolean) {
    out += atomic.boolean() ? "true" : "false";
  } else if (is_calendar(type)) {
    out += to_string(atomic.date_time(), type);
  } else if (is_duration(type)) {
    out += to_string(atomic.duration(), type);
  } else if (type == AtomicType::HexBinary) {
    append_hex(atomic.string(), out);
  } else if (type == AtomicType::Base64Binary) {
    append_base64(atomic.string(), out);
  } else {
    out += lexical_name(atomic.qname());
  }
}

void fail_invalid_value(std::string_view text, AtomicType target) {
  Error error(ErrorKind::Query, quoted_excerpt(text) + " is not a valid " + describe(target));
  error.code = "FORG0001";
  error.refused_text = quoted_excerpt(trim_space(text));
  throw std::move(error);
}

}  // namespace xmlrox
