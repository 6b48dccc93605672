#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "xdm/item.hpp"

namespace xmlrox {

// The namespace that a prefix is bound to. The empty prefix asks for the default element namespace.
using PrefixResolver = std::function<std::optional<std::string>(std::string_view prefix)>;

// `cast as`, of an atomic item. Only a cast from text to xs:QName uses `prefixes`, and without
// them raises XPTY0117.
Item cast(const Item& value, AtomicType target, const PrefixResolver& prefixes = {});
bool is_castable(const Item& value, AtomicType target, const PrefixResolver& prefixes = {});

// A cast from xs:string or xs:untypedAtomic, for text that is not yet an item.
Item cast_text(std::string_view text, AtomicType target, const PrefixResolver& prefixes = {});

// The lexical forms of xs:double, with white space allowed around them.
std::optional<double> parse_double(std::string_view text);

// As parse_double, but raises FORG0001.
double text_to_double(std::string_view text);

// Raises FORG0001.
[[noreturn]] void fail_invalid_value(std::string_view text, AtomicType target);

// Appends the result of a cast to xs:string.
void append_canonical(const Item& atomic, std::string& out);

}  // namespace xmlrox
