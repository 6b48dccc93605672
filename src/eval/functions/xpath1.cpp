// The core library of XPath 1.0.
#include <array>

#include "eval/functions/arguments.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

Item count_as_number(std::size_t count) {
  return Item::from_double(static_cast<double>(count));
}

Sequence core_last(CallContext& context, Arguments /*arguments*/) {
  return count_as_number(context.context_size());
}

Sequence core_position(CallContext& context, Arguments /*arguments*/) {
  return count_as_number(context.context_position());
}

Sequence core_count(CallContext& /*context*/, Arguments arguments) {
  return count_as_number(arguments[0].size());
}

Sequence core_id(CallContext& context, Arguments arguments) {
  Sequence ids;
  for (const Item& item : arguments[0]) {
    ids.push_back(xpath1_string(item));
  }
  return elements_with_ids(node_argument(context, arguments, 1), ids);
}

Sequence core_string(CallContext& context, Arguments arguments) {
  return xpath1_string(argument_or_context(context, arguments));
}

Sequence core_string_length(CallContext& context, Arguments arguments) {
  const Sequence value = argument_or_context(context, arguments);
  std::string scratch;
  return count_as_number(value.empty() ? 0
                                       : count_codepoints(xpath1_string(value.front(), scratch)));
}

Sequence core_number(CallContext& context, Arguments arguments) {
  return Item::from_double(xpath1_number(argument_or_context(context, arguments)));
}

Sequence core_sum(CallContext& /*context*/, Arguments arguments) {
  double total = 0;
  for (const Item& node : arguments[0]) {
    total += xpath1_number(node);
  }
  return Item::from_double(total);
}

// Once its arguments are converted, the function is the same as in XQuery.
constexpr BuiltinBody kAsInXQuery = nullptr;

constexpr auto kXPath1Functions = std::to_array<Definition>({
    {"fn:last() double", core_last, kUsesSize},
    {"fn:position() double", core_position, kUsesPosition},
    {"fn:count(node()*) double", core_count},
    {"fn:id(item()*) element()*", core_id, kUsesContextItem},
    {"fn:local-name() string", kAsInXQuery, kUsesContextItem},
    {"fn:local-name(node()?) string", kAsInXQuery},
    {"fn:namespace-uri() anyURI", kAsInXQuery, kUsesContextItem},
    {"fn:namespace-uri(node()?) anyURI", kAsInXQuery},
    {"fn:name() string", kAsInXQuery, kUsesContextItem},
    {"fn:name(node()?) string", kAsInXQuery},
    {"fn:string() string", core_string, kUsesContextItem},
    {"fn:string(item()*) string", core_string},
    {"fn:concat(string, string...) string", kAsInXQuery},
    {"fn:starts-with(string, string) boolean", kAsInXQuery},
    {"fn:contains(string, string) boolean", kAsInXQuery},
    {"fn:substring-before(string, string) string", kAsInXQuery},
    {"fn:substring-after(string, string) string", kAsInXQuery},
    {"fn:substring(string, double) string", kAsInXQuery},
    {"fn:substring(string, double, double) string", kAsInXQuery},
    {"fn:string-length() double", core_string_length, kUsesContextItem},
    {"fn:string-length(item()*) double", core_string_length},
    {"fn:normalize-space() string", kAsInXQuery, kUsesContextItem},
    {"fn:normalize-space(string) string", kAsInXQuery},
    {"fn:translate(string, string, string) string", kAsInXQuery},
    {"fn:boolean(item()*) boolean", kAsInXQuery},
    {"fn:not(item()*) boolean", kAsInXQuery},
    {"fn:true() boolean", kAsInXQuery},
    {"fn:false() boolean", kAsInXQuery},
    {"fn:lang(string) boolean", kAsInXQuery, kUsesContextItem},
    {"fn:number() double", core_number, kUsesContextItem},
    {"fn:number(item()*) double", core_number},
    {"fn:sum(node()*) double", core_sum},
    {"fn:floor(double) double", kAsInXQuery},
    {"fn:ceiling(double) double", kAsInXQuery},
    {"fn:round(double) double", kAsInXQuery},
});

}  // namespace

Definitions xpath1_functions() {
  return kXPath1Functions;
}

}  // namespace xmlrox
