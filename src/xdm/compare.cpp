// Comparisons and hashes of atomic values.
#include "xdm/compare.hpp"

#include <bit>
#include <cmath>
#include <compare>
#include <functional>

#include "base/error.hpp"
#include "xdm/date_time.hpp"
#include "xdm/decimal.hpp"
#include "xdm/ordering.hpp"

namespace xmlrox {
namespace {

std::partial_ordering order_numbers(const Item& left, const Item& right) {
  if (left.is_small_integer() && right.is_small_integer()) {
    return left.integer() <=> right.integer();
  }
  if (left.type() == AtomicType::Double || right.type() == AtomicType::Double) {
    return left.number() <=> right.number();
  }
  if (left.type() == AtomicType::Float || right.type() == AtomicType::Float) {
    return cast(left, AtomicType::Float).number() <=> cast(right, AtomicType::Float).number();
  }
  return left.decimal().compare(right.decimal()) <=> 0;
}

bool are_comparable(AtomicType left, AtomicType right) {
  return (is_textual(left) && is_textual(right)) || (is_numeric(left) && is_numeric(right)) ||
         primitive_type(left) == primitive_type(right);
}

// Of comparable types.
bool are_ordered(AtomicType left, AtomicType right) {
  if (is_duration(left)) {
    return left == right && left != AtomicType::Duration;
  }
  return is_textual(left) || is_numeric(left) || left == AtomicType::Boolean ||
         is_date_or_time(left) || is_binary(left);
}

// Of comparable items. Where the types have no order, it tells only whether they are equal.
std::partial_ordering order_atomics(const Item& left, const Item& right,
                                    const CompareRules& rules) {
  const AtomicType type = left.type();
  if (is_numeric(type)) {
    return order_numbers(left, right);
  }
  if (is_textual(type) && rules.collation != nullptr) {
    return rules.collation->compare(left.string(), right.string()) <=> 0;
  }
  if (is_textual(type) || is_binary(type)) {
    return left.string() <=> right.string();
  }
  if (is_calendar(type)) {
    return to_instant(left.date_time(), rules.implicit_timezone) <=>
           to_instant(right.date_time(), rules.implicit_timezone);
  }
  if (is_duration(type)) {
    const auto months = left.duration().months <=> right.duration().months;
    return std::is_eq(months) ? left.duration().nanos <=> right.duration().nanos : months;
  }
  if (type == AtomicType::Boolean) {
    return left.boolean() <=> right.boolean();
  }
  return same_expanded_name(left.qname(), right.qname()) ? std::partial_ordering::equivalent
                                                         : std::partial_ordering::unordered;
}

void expect_comparable(const Item& left, const Item& right, bool needs_order) {
  if (!are_comparable(left.type(), right.type())) [[unlikely]] {
    fail_query("XPTY0004",
               describe_type(left) + " cannot be compared with " + describe_type(right));
  }
  if (needs_order && !are_ordered(left.type(), right.type())) [[unlikely]] {
    fail_query("XPTY0004",
               "there is no order between " + describe_type(left) + " and " + describe_type(right));
  }
}

// Every bit of the result depends on every bit of the input.
std::size_t scatter_bits(std::uint64_t bits) {
  constexpr std::uint64_t kOddMultiplier = 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 32U)) * kOddMultiplier;
  bits = (bits ^ (bits >> 29U)) * kOddMultiplier;
  return bits ^ (bits >> 32U);
}

std::size_t hash_nanos(Nanos nanos) {
  return scatter_bits(static_cast<std::uint64_t>(nanos));
}

std::size_t hash_double(double value) {
  if (std::abs(value) < 0x1p63 && value == std::trunc(value)) {
    return scatter_bits(static_cast<std::uint64_t>(static_cast<std::int64_t>(value)));
  }
  return std::isnan(value) ? 1 : scatter_bits(std::bit_cast<std::uint64_t>(value));
}

// The float 1.1 equals the decimal 1.1 and the double 1.100000023841858, so all three hash as 1.1.
// Hashing every number as a float would cover longer decimals too, but pile up large integers.
double hashed_value(double value) {
  const auto narrow = static_cast<float>(value);
  const bool is_own_spelling = std::abs(value) <= 0x1p24 && value == std::trunc(value);
  if (is_own_spelling || narrow != value || std::isinf(value)) {
    return value;
  }
  return Decimal::shortest(narrow).to_double();
}

bool same_number(const Item& left, const Item& right) {
  if (is_floating(left.type()) == is_floating(right.type())) {
    return atomic_equal(left, right, {});
  }
  const double floating = (is_floating(left.type()) ? left : right).number();
  const Decimal exact = (is_floating(left.type()) ? right : left).decimal();
  return std::isfinite(floating) && exact.compare(Decimal::exactly(floating)) == 0;
}

}  // namespace

bool value_compare(CompareOp op, const Item& left, const Item& right, const CompareRules& rules) {
  expect_comparable(left, right, is_ordering(op));
  return satisfies(op, order_atomics(left, right, rules));
}

int compare_for_order(const Item& left, const Item& right, const CompareRules& rules) {
  expect_comparable(left, right, true);
  const std::partial_ordering order = order_atomics(left, right, rules);
  if (order == std::partial_ordering::unordered) {
    return static_cast<int>(is_nan(right)) - static_cast<int>(is_nan(left));
  }
  return static_cast<int>(std::is_gt(order)) - static_cast<int>(std::is_lt(order));
}

bool is_nan(const Item& item) {
  return is_floating(item.type()) && std::isnan(item.number());
}

bool atomic_equal(const Item& left, const Item& right, const CompareRules& rules) {
  return are_comparable(left.type(), right.type()) &&
         (std::is_eq(order_atomics(left, right, rules)) || (is_nan(left) && is_nan(right)));
}

std::size_t atomic_hash(const Item& item, const CompareRules& rules) {
  const AtomicType type = item.type();
  const std::hash<std::string_view> hash_text;
  if (is_textual(type) && rules.collation != nullptr) {
    return hash_text(rules.collation->key(item.string()));
  }
  if (is_textual(type) || is_binary(type)) {
    return hash_text(item.string());
  }
  if (is_numeric(type)) {
    return hash_double(hashed_value(item.number()));
  }
  if (is_calendar(type)) {
    return hash_nanos(to_instant(item.date_time(), rules.implicit_timezone));
  }
  if (is_duration(type)) {
    return hash_nanos(item.duration().nanos) + hash_nanos(item.duration().months) * 3;
  }
  if (type == AtomicType::Boolean) {
    return item.boolean() ? 2 : 3;
  }
  return hash_text(item.qname().local) + hash_text(item.qname().uri) * 3;
}

bool same_key(const Item& left, const Item& right) {
  if (is_numeric(left.type()) && is_numeric(right.type())) {
    return same_number(left, right);
  }
  return atomic_equal(left, right, {}) &&
         (!is_calendar(left.type()) ||
          left.date_time().timezone.has_value() == right.date_time().timezone.has_value());
}

std::size_t key_hash(const Item& key) {
  if (!is_numeric(key.type())) {
    return atomic_hash(key, {});
  }
  if (is_floating(key.type())) {
    return hash_double(key.number());
  }
  const std::optional<std::int64_t> whole = key.decimal().to_integer();
  return whole && *whole != INT64_MIN ? hash_nanos(*whole) : hash_double(key.number());
}

}  // namespace xmlrox
