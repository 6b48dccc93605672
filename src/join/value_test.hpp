#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "join/node_set.hpp"
#include "xdm/ordering.hpp"

namespace xmlrox {

template <typename T>
bool compares(CompareOp op, const T& left, const T& right) {
  return op == CompareOp::Equal || op == CompareOp::NotEqual
             ? (left == right) == (op == CompareOp::Equal)
             : satisfies(op, left <=> right);
}

// How text becomes a number: XPath 1.0 gives NaN where XQuery raises an error.
enum class NumberRules : std::uint8_t { XPath1, XQuery };
double to_number(std::string_view text, NumberRules rules);

// Whether a node's value compares as asked with any of some strings, or any of some numbers.
class ValueTest {
 public:
  ValueTest(CompareOp op, std::vector<std::string> strings);
  ValueTest(CompareOp op, std::vector<double> numbers, NumberRules rules);

  struct Bound {
    CompareOp op;
    double number;
  };

  // Takes in `other` if both are bounds on a number, so that the index reads one range for them.
  bool narrow(const ValueTest& other);
  const std::optional<Bound>& second_bound() const { return second_bound_; }

  bool matches(std::string_view value) const;
  Selection select(const NodeSet& nodes) const;

  CompareOp op() const { return op_; }
  bool is_numeric() const { return is_numeric_; }
  NumberRules rules() const { return rules_; }

  // Only those that matter: an order comparison keeps one. The numbers ascend.
  const std::vector<std::string>& strings() const { return strings_; }
  const std::vector<double>& numbers() const { return numbers_; }

 private:
  struct KeyedString {
    std::uint32_t key;
    std::size_t index;
  };

  bool is_among_strings(std::string_view value) const;

  CompareOp op_;
  bool is_numeric_;
  NumberRules rules_ = NumberRules::XPath1;
  std::vector<std::string> strings_;
  std::vector<double> numbers_;
  std::optional<Bound> second_bound_;
  std::vector<KeyedString> by_key_;  // when there are many strings to be equal to
};

}  // namespace xmlrox
