// How a file of functions presents them to the registry.
#pragma once

#include <span>
#include <string_view>

#include "eval/functions/call_context.hpp"
#include "xdm/builtin.hpp"

namespace xmlrox {

// One row for each arity. The signature is spelled as in a query, without "xs:" and "as":
//   {"fn:substring(string?, double) string", fn_substring}
//   {"fn:filter(item()*, function(item()) boolean) item()*", fn_filter, kCallsFunctions}
//   {"fn:concat(anyAtomicType?, anyAtomicType?...) string", fn_concat}
struct Definition {
  std::string_view signature;
  BuiltinBody body;
  BuiltinFlags flags = 0;
};

using Definitions = std::span<const Definition>;

// Reads the spelling above, from the opening parenthesis on.
Signature parse_signature(std::string_view text);

// An argument of type xs:string?, with "" for the empty sequence.
inline std::string_view string_or_empty(const Sequence& argument) {
  return argument.empty() ? std::string_view() : argument.front().string();
}

// The tables, one to a file. registry.cpp lists them.
Definitions aggregate_functions();
Definitions array_functions();
Definitions context_functions();
Definitions resource_functions();
Definitions date_functions();
Definitions higher_order_functions();
Definitions id_functions();
Definitions map_functions();
Definitions name_functions();
Definitions node_functions();
Definitions numeric_functions();
Definitions regex_functions();
Definitions sequence_functions();
Definitions string_functions();
Definitions substring_functions();
Definitions uri_functions();
Definitions xpath1_functions();

Definitions format_functions();
Definitions json_functions();
Definitions serialization_functions();

}  // namespace xmlrox
