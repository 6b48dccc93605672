// The values that any item has: typed, string and effective boolean.
#pragma once

#include <string>
#include <string_view>

#include "xdm/sequence.hpp"

namespace xmlrox {

// The typed value of a node.
Item atomize_node(const Item& node);

// Flattens arrays; raises FOTY0013 for other functions.
Sequence atomize(Sequence value);

// Absent for an empty value; raises XPTY0004, naming `role`, for more than one atomic value.
Item atomize_optional(const Sequence& value, std::string_view role);

// fn:string; raises FOTY0014 for a function. The view may point into the item, into `scratch`, or
// into a tree's buffers as Tree::value does.
std::string_view string_value(const Item& item, std::string& scratch);
std::string string_value(const Item& item);

// Raises FORG0006 when there is none. It is also XPath 1.0's boolean().
bool effective_boolean_value(const Sequence& value);

// XPath 1.0's string() and number(): no exponents, and "Infinity". Of a sequence, they convert
// its first item.
std::string_view xpath1_string(const Item& item, std::string& scratch);
Item xpath1_string(const Sequence& value);
double xpath1_number(const Item& item);
double xpath1_number(const Sequence& value);

}  // namespace xmlrox
