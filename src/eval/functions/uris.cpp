// Functions that escape and resolve URIs.
#include <array>

#include "eval/functions/definition.hpp"
#include "xdm/binary.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {
namespace {

bool is_among(char c, std::string_view characters) {
  return characters.find(c) != std::string_view::npos;
}

bool is_unreserved(char c) {
  return is_ascii_letter(c) || is_ascii_digit(c) || is_among(c, "-_.~");
}

bool is_printable_ascii(char c) {
  return c >= ' ' && c <= '~';
}

bool is_allowed_in_uri(char c) {
  return is_printable_ascii(c) && !is_among(c, " <>\"{}|\\^`");
}

template <bool (*kStays)(char)>
Sequence fn_escape(CallContext& /*context*/, Arguments arguments) {
  const std::string_view text = string_or_empty(arguments[0]);
  std::string out;
  for (const char& c : text) {
    check_interrupts();
    if (kStays(c)) {
      out += c;
    } else {
      append_hex({&c, 1}, out += '%');
    }
  }
  return Item::from_string(out);
}

Sequence fn_resolve_uri(CallContext& context, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  const std::string_view reference = arguments[0].front().string();
  if (!is_uri_reference(reference)) {
    fail_query("FORG0002", quoted_excerpt(reference) + " is not a valid URI");
  }
  if (is_absolute_uri(reference)) {
    return arguments[0].front().relabelled(AtomicType::AnyUri);
  }
  const std::string_view base =
      arguments.size() > 1 ? arguments[1].front().string() : context.static_base_uri();
  if (arguments.size() == 1 && base.empty()) {
    fail_query("FONS0005", "there is no static base URI");
  }
  const bool is_hierarchical =
      is_absolute_uri(base) && base.substr(base.find(':')).starts_with(":/");
  if (!is_hierarchical || !is_uri_reference(base) || is_among('#', base)) {
    fail_query("FORG0002", quoted_excerpt(base) + " is not a valid base URI");
  }
  return Item::from_string(resolve_uri(reference, base), AtomicType::AnyUri);
}

constexpr auto kUriFunctions = std::to_array<Definition>({
    {"fn:encode-for-uri(string?) string", fn_escape<is_unreserved>},
    {"fn:iri-to-uri(string?) string", fn_escape<is_allowed_in_uri>},
    {"fn:escape-html-uri(string?) string", fn_escape<is_printable_ascii>},
    {"fn:resolve-uri(string?) anyURI?", fn_resolve_uri},
    {"fn:resolve-uri(string?, string) anyURI?", fn_resolve_uri},
});

}  // namespace

Definitions uri_functions() {
  return kUriFunctions;
}

}  // namespace xmlrox
