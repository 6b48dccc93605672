// Comparisons that hold when some pair of items does, in XQuery and in XPath 1.0.
#include <algorithm>
#include <cmath>
#include <limits>

#include "xdm/atomic_set.hpp"
#include "xdm/atomize.hpp"
#include "xdm/compare.hpp"
#include "xdm/ordering.hpp"

namespace xmlrox {
namespace {

// With more items than this on both sides, hashing one side beats trying every pair.
constexpr std::size_t kFewItems = 8;

Item cast_to_meet(const Item& untyped, AtomicType other, const PrefixResolver& prefixes) {
  const AtomicType target = is_duration(other) ? other : primitive_type(other);
  return is_numeric(other) ? Item::from_double(text_to_double(untyped.string()))
                           : cast_text(untyped.string(), target, prefixes);
}

bool compare_pair(CompareOp op, const Item& left, const Item& right, const CompareRules& rules,
                  const PrefixResolver& prefixes) {
  if (left.type() == AtomicType::UntypedAtomic && !is_string(right.type()) &&
      right.type() != AtomicType::UntypedAtomic) {
    return value_compare(op, cast_to_meet(left, right.type(), prefixes), right, rules);
  }
  if (right.type() == AtomicType::UntypedAtomic && !is_string(left.type()) &&
      left.type() != AtomicType::UntypedAtomic) {
    return value_compare(op, left, cast_to_meet(right, left.type(), prefixes), rules);
  }
  return value_compare(op, left, right, rules);
}

// The integers of a range that decide any comparison with the integer `other`.
Sequence range_candidates(const Sequence& range, const Item& other) {
  const Item last = range.item_at(range.size() - 1);
  Sequence candidates = range.front();
  candidates.push_back(last);
  if (other.integer() > range.front().integer() && other.integer() < last.integer()) {
    candidates.push_back(other);
  }
  return candidates;
}

Sequence atomize_against(const Sequence& value, const Sequence& other) {
  return value.is_range() && other.size() == 1 && other.front().is_small_integer()
             ? range_candidates(value, other.front())
             : atomize(value);
}

// Whether `=` among these values needs no cast, raises no error and agrees with their hashes.
bool are_hashable_together(const Sequence& left, const Sequence& right) {
  const auto all = [&](auto predicate) {
    return std::all_of(left.begin(), Sequence::end(), predicate) &&
           std::all_of(right.begin(), Sequence::end(), predicate);
  };
  return all([](const Item& item) {
           return is_string(item.type()) || item.type() == AtomicType::UntypedAtomic;
         }) ||
         all([](const Item& item) {
           return is_numeric(item.type()) && item.type() != AtomicType::Float && !is_nan(item);
         });
}

bool share_a_value(const Sequence& left, const Sequence& right, const CompareRules& rules) {
  const bool left_is_smaller = left.size() < right.size();
  AtomicSet values(rules);
  for (const Item& item : left_is_smaller ? left : right) {
    values.insert(item);
  }
  const Sequence& larger = left_is_smaller ? right : left;
  return std::any_of(larger.begin(), Sequence::end(),
                     [&](const Item& item) { return values.contains(item); });
}

// The least or the greatest number among the items; NaN when there is none.
double extreme_number(const Sequence& items, bool greatest) {
  double extreme = std::numeric_limits<double>::quiet_NaN();
  for (const Item& item : items) {
    const double number = xpath1_number(item);
    extreme = greatest ? std::fmax(extreme, number) : std::fmin(extreme, number);
  }
  return extreme;
}

bool xpath1_pair_equal(const Item& left, const Item& right) {
  if (left.type() == AtomicType::Boolean || right.type() == AtomicType::Boolean) {
    return effective_boolean_value(left) == effective_boolean_value(right);
  }
  if (is_numeric(left.type()) || is_numeric(right.type())) {
    return xpath1_number(left) == xpath1_number(right);
  }
  // At most one is a node, so neither view is spoilt by the other.
  std::string left_scratch;
  std::string right_scratch;
  return string_value(left, left_scratch) == string_value(right, right_scratch);
}

bool xpath1_equality(bool equal, const Sequence& many, const Sequence& few) {
  const Sequence values = atomize(few);
  if (equal && values.size() > kFewItems) {
    const Sequence others = atomize(many);
    if (are_hashable_together(others, values)) {
      return share_a_value(others, values, {});
    }
  }
  for (const Item& item : many) {
    for (const Item& value : values) {
      if (xpath1_pair_equal(item, value) == equal) {
        return true;
      }
    }
  }
  return false;
}

// Beside a boolean, a node-set counts as its own boolean value.
Sequence node_set_as_boolean(const Sequence& value) {
  return value.empty() || value.front().is_node() ? Item::from_boolean(!value.empty()) : value;
}

bool xpath1_compare_values(CompareOp op, const Sequence& left, const Sequence& right) {
  if (left.empty() || right.empty()) {
    return false;
  }
  if (is_ordering(op)) {
    const bool greater = !is_upper_bound(op);
    return satisfies(op, extreme_number(left, greater) <=> extreme_number(right, !greater));
  }
  const bool left_has_more =
      left.size() == right.size() ? left.front().is_node() : left.size() > right.size();
  return xpath1_equality(op == CompareOp::Equal, left_has_more ? left : right,
                         left_has_more ? right : left);
}

}  // namespace

bool general_compare(CompareOp op, const Sequence& left, const Sequence& right,
                     const CompareRules& rules, const PrefixResolver& prefixes) {
  if (left.empty() || right.empty()) {
    return false;
  }
  if (left.size() == 1 && right.size() == 1 && left.front().is_atomic() &&
      right.front().is_atomic()) {
    return compare_pair(op, left.front(), right.front(), rules, prefixes);
  }
  const Sequence firsts = atomize_against(left, right);
  const Sequence seconds = atomize_against(right, firsts);
  if (op == CompareOp::Equal && std::min(firsts.size(), seconds.size()) > kFewItems &&
      are_hashable_together(firsts, seconds)) {
    return share_a_value(firsts, seconds, rules);
  }
  for (const Item& first : firsts) {
    for (const Item& second : seconds) {
      if (compare_pair(op, first, second, rules, prefixes)) {
        return true;
      }
    }
  }
  return false;
}

bool xpath1_compare(CompareOp op, const Sequence& left, const Sequence& right) {
  const auto is_boolean = [](const Sequence& value) {
    return value.size() == 1 && value.front().type() == AtomicType::Boolean;
  };
  if (is_boolean(left) || is_boolean(right)) {
    return xpath1_compare_values(op, node_set_as_boolean(left), node_set_as_boolean(right));
  }
  return xpath1_compare_values(op, left, right);
}

}  // namespace xmlrox
