#include "eval/functions/formats.hpp"

#include <array>
#include <limits>

#include "eval/functions/definition.hpp"
#include "eval/functions/numbering.hpp"
#include "xdm/decimal.hpp"
#include "xdm/scan.hpp"
#include "xdm/serialize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

std::string_view optional_string(Arguments arguments, std::size_t index) {
  return index < arguments.size() ? string_or_empty(arguments[index]) : std::string_view();
}

std::optional<QName> parse_name_argument(CallContext& context, std::string_view text) {
  return parse_eqname(trim_space(text), [&](std::string_view prefix) {
    return prefix.empty() ? std::nullopt : context.resolve_prefix(prefix);
  });
}

// ([co](\(.+\))?)?[at]?
NumberingStyle parse_format_modifier(std::string_view modifier) {
  NumberingStyle style;
  modifier.remove_suffix(modifier.ends_with('a') || modifier.ends_with('t') ? 1 : 0);
  style.is_ordinal = take_prefix(modifier, "o");
  if ((style.is_ordinal || take_prefix(modifier, "c")) && modifier.size() > 2 &&
      modifier.starts_with('(') && modifier.ends_with(')')) {
    style.variation = modifier.substr(1, modifier.size() - 2);
  } else if (!modifier.empty()) {
    fail_query("FODF1310", "the picture has a malformed format modifier");
  }
  return style;
}

Sequence fn_format_integer(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return Item::from_string("");
  }
  const std::string_view picture = arguments[1].front().string();
  const std::size_t semicolon = picture.rfind(';');
  const std::u32string token = to_codepoints(picture.substr(0, semicolon));
  if (token.empty()) {
    fail_query("FODF1310", "the picture has no format token");
  }
  NumberingStyle style = parse_format_modifier(
      semicolon == std::string_view::npos ? "" : picture.substr(semicolon + 1));
  style.language = supported_language(optional_string(arguments, 2)).value_or("en");

  const Decimal number = arguments[0].front().decimal();
  const Decimal size = number.sign() < 0 ? -number : number;
  const std::optional<DigitPattern> pattern = DigitPattern::parse(token, "FODF1310");
  std::optional<std::string> text;
  if (const std::optional<std::int64_t> small = size.to_integer(); small && !pattern) {
    text = format_in_sequence(*small, token, style);
  }
  if (!text) {
    const std::string digits = size.to_string();
    text = pattern.value_or(DigitPattern()).format(digits) + ordinal_suffix(digits, style);
  }
  return Item::from_string((number.sign() < 0 ? "-" : "") + *text);
}

Sequence fn_format_number(CallContext& context, Arguments arguments) {
  const DecimalFormat* format = context.decimal_format(nullptr);
  if (arguments.size() > 2 && !arguments[2].empty()) {
    const std::string_view text = arguments[2].front().string();
    const std::optional<QName> name = parse_name_argument(context, text);
    format = name ? context.decimal_format(&*name) : nullptr;
    if (format == nullptr) {
      fail_query("FODF1280", "there is no decimal format " + quoted_excerpt(text));
    }
  }
  const Item number = arguments[0].empty()
                          ? Item::from_double(std::numeric_limits<double>::quiet_NaN())
                          : arguments[0].front();
  return Item::from_string(format_number(number, arguments[1].front().string(), *format));
}

// The notice that the specification asks for when another calendar stands in.
std::string calendar_notice(CallContext& context, std::string_view calendar) {
  constexpr std::string_view kDesignators =
      " AD AH AME AM AP AS BE CB CE CL CS EE FE ISO JE KE KY ME MS NS OS RS SE SH SS TE VE VS ";
  const std::optional<QName> name = parse_name_argument(context, calendar);
  if (!name ||
      (name->uri.empty() && kDesignators.find(" " + name->local + " ") == std::string_view::npos)) {
    fail_query("FOFD1340", "there is no calendar " + quoted_excerpt(calendar));
  }
  const bool is_gregorian = name->local == "AD" || name->local == "ISO" || name->local == "CE";
  return name->uri.empty() && is_gregorian ? "" : "[Calendar: AD]";
}

Sequence fn_format_date_time(CallContext& context, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  const std::string_view calendar = optional_string(arguments, 3);
  const std::string notice = calendar.empty() ? "" : calendar_notice(context, calendar);
  return Item::from_string(
      notice + format_date_time(arguments[0].front(), arguments[1].front().string(),
                                {optional_string(arguments, 2), optional_string(arguments, 4)}));
}

Sequence fn_parse_ietf_date(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  const std::string_view text = arguments[0].front().string();
  const std::optional<DateTime> value = parse_ietf_date(text);
  if (!value) {
    fail_query("FORG0010", quoted_excerpt(text) + " is not an IETF date");
  }
  return Item::from_date_time(*value, AtomicType::DateTime);
}

constexpr auto kFormatFunctions = std::to_array<Definition>({
    {"fn:format-integer(integer?, string) string", fn_format_integer},
    {"fn:format-integer(integer?, string, string?) string", fn_format_integer},
    {"fn:format-number(numeric?, string) string", fn_format_number},
    {"fn:format-number(numeric?, string, string?) string", fn_format_number},
    {"fn:format-date(date?, string) string?", fn_format_date_time},
    {"fn:format-date(date?, string, string?, string?, string?) string?", fn_format_date_time},
    {"fn:format-time(time?, string) string?", fn_format_date_time},
    {"fn:format-time(time?, string, string?, string?, string?) string?", fn_format_date_time},
    {"fn:format-dateTime(dateTime?, string) string?", fn_format_date_time},
    {"fn:format-dateTime(dateTime?, string, string?, string?, string?) string?",
     fn_format_date_time},
    {"fn:parse-ietf-date(string?) dateTime?", fn_parse_ietf_date},
});

}  // namespace

Definitions format_functions() {
  return kFormatFunctions;
}

}  // namespace xmlrox
