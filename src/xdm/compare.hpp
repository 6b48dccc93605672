#pragma once

#include <cstddef>
#include <cstdint>

#include "xdm/cast.hpp"
#include "xdm/collation.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

enum class CompareOp : std::uint8_t { Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual };

constexpr bool is_ordering(CompareOp op) {
  return op != CompareOp::Equal && op != CompareOp::NotEqual;
}
constexpr bool is_upper_bound(CompareOp op) {
  return op == CompareOp::Less || op == CompareOp::LessOrEqual;
}

struct CompareRules {
  const Collation* collation = nullptr;
  int implicit_timezone = 0;  // minutes east of UTC
};

// `eq`, `lt` and the rest, of atomic items. Raises XPTY0004 when the types have no such operator.
bool value_compare(CompareOp op, const Item& left, const Item& right, const CompareRules& rules);

// `=`, `<` and the rest. Atomizes. `prefixes` serves an untyped value that meets an xs:QName.
bool general_compare(CompareOp op, const Sequence& left, const Sequence& right,
                     const CompareRules& rules, const PrefixResolver& prefixes = {});

// The same by the rules of XPath 1.0.
bool xpath1_compare(CompareOp op, const Sequence& left, const Sequence& right);

// Negative, zero or positive, for sorting atomic items: untyped values are strings, and NaN equals
// itself and precedes the other numbers. Raises XPTY0004 when the types have no order. Numbers of
// different types may be ordered inconsistently, so sort with std::stable_sort.
int compare_for_order(const Item& left, const Item& right, const CompareRules& rules);

bool is_nan(const Item& item);

// Equality for distinct-values and `group by`: as `eq`, except that NaN equals itself and values
// that cannot be compared differ. Equal values hash alike.
bool atomic_equal(const Item& left, const Item& right, const CompareRules& rules);
std::size_t atomic_hash(const Item& item, const CompareRules& rules);

// op:same-key, the equality of maps. Equal keys hash alike.
bool same_key(const Item& left, const Item& right);
std::size_t key_hash(const Item& key);

bool deep_equal(const Sequence& left, const Sequence& right, const CompareRules& rules);

}  // namespace xmlrox
