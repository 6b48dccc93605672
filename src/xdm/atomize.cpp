#include "xdm/atomize.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "base/number.hpp"
#include "xdm/array.hpp"
#include "xdm/cast.hpp"
#include "xdm/decimal.hpp"
#include "xdm/floating.hpp"

namespace xmlrox {
namespace {

void append_atomized(const Sequence& value, Sequence& out) {
  for (const Item& item : value) {
    if (item.is_atomic()) {
      out.push_back(item);
    } else if (item.is_node()) {
      out.push_back(atomize_node(item));
    } else if (item.is_array()) {
      check_stack();
      for (std::size_t index = 0; index < item.array().size(); ++index) {
        append_atomized(item.array()[index], out);
      }
    } else {
      fail_query("FOTY0013", describe_type(item) + " has no atomic value");
    }
  }
}

}  // namespace

Item atomize_node(const Item& node) {
  const bool is_untyped = is_any_of(node.node_kind(), NodeKind::Document, NodeKind::Element,
                                    NodeKind::Attribute, NodeKind::Text);
  std::string scratch;
  return Item::from_string(node.node_value(scratch),
                           is_untyped ? AtomicType::UntypedAtomic : AtomicType::String);
}

Sequence atomize(Sequence value) {
  if (value.is_range() || std::ranges::all_of(value.items(), &Item::is_atomic)) {
    return value;
  }
  Sequence atomized;
  append_atomized(value, atomized);
  return atomized;
}

Item atomize_optional(const Sequence& value, std::string_view role) {
  if (value.size() == 1 && !value.front().is_function()) [[likely]] {
    return value.front().is_node() ? atomize_node(value.front()) : value.front();
  }
  const Sequence atomized = atomize(value);
  if (atomized.size() > 1) {
    fail_query("XPTY0004",
               std::string(role) + " must be at most one value, not " + describe_type(atomized));
  }
  return atomized.empty() ? Item() : atomized.front();
}

std::string_view string_value(const Item& item, std::string& scratch) {
  if (is_textual(item.type())) {
    return item.string();
  }
  if (item.is_node()) {
    return item.node_value(scratch);
  }
  if (item.is_function()) {
    fail_query("FOTY0014", describe_type(item) + " has no string value");
  }
  scratch.clear();
  append_canonical(item, scratch);
  return scratch;
}

std::string string_value(const Item& item) {
  std::string scratch;
  const std::string_view value = string_value(item, scratch);
  return std::string(value);
}

bool effective_boolean_value(const Sequence& value) {
  if (value.empty()) {
    return false;
  }
  const Item& item = value.front();
  if (item.is_node()) {
    return true;
  }
  if (value.size() == 1) {
    if (item.type() == AtomicType::Boolean) {
      return item.boolean();
    }
    if (is_textual(item.type())) {
      return !item.string().empty();
    }
    if (is_floating(item.type())) {
      return std::abs(item.number()) > 0;
    }
    if (is_numeric(item.type())) {
      return item.decimal().sign() != 0;
    }
  }
  fail_query("FORG0006", describe_type(value) + " has no effective boolean value");
}

std::string_view xpath1_string(const Item& item, std::string& scratch) {
  if (!is_floating(item.type()) || std::isnan(item.number())) {
    return string_value(item, scratch);
  }
  const double value = item.number();
  if (std::isinf(value)) {
    return value < 0 ? "-Infinity" : "Infinity";
  }
  scratch.clear();
  ShortestDigits(value == 0 ? 0.0 : value).append_plain(scratch);
  return scratch;
}

Item xpath1_string(const Sequence& value) {
  if (value.empty()) {
    return Item::from_string({});
  }
  if (value.front().type() == AtomicType::String) {
    return value.front();
  }
  std::string scratch;
  return Item::from_string(xpath1_string(value.front(), scratch));
}

double xpath1_number(const Item& item) {
  if (is_numeric(item.type())) {
    return item.number();
  }
  if (item.type() == AtomicType::Boolean) {
    return item.boolean() ? 1 : 0;
  }
  std::string scratch;
  return parse_xpath_number(string_value(item, scratch));
}

double xpath1_number(const Sequence& value) {
  return value.empty() ? std::numeric_limits<double>::quiet_NaN() : xpath1_number(value.front());
}

}  // namespace xmlrox
