#pragma once

#include <memory>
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

class TextTest;

// Whether a node's value compares as asked with any of some strings, or any of some numbers; or
// whether the node passes a TextTest.
class ValueTest {
 public:
  ValueTest(CompareOp op, std::vector<std::string> strings);
  ValueTest(CompareOp op, std::vector<double> numbers, NumberRules rules);
  explicit ValueTest(std::shared_ptr<TextTest> text)
      : op_(CompareOp::NotEqual), is_numeric_(false), text_(std::move(text)) {}

  // A value passes if it begins with `prefix`.
  static ValueTest of_prefix(const std::string& prefix);

  struct Bound {
    CompareOp op;
    double number;
    std::string text;
  };

  // Takes in `other` if the two make one range, so that the index reads just that.
  bool narrow(const ValueTest& other);
  const std::optional<Bound>& second_bound() const { return second_bound_; }

  // From now on it passes whatever does not begin with a date.
  void apply_only_to_dates() { is_for_dates_ = true; }
  bool is_for_dates() const { return is_for_dates_; }

  // A filter decides anyway, so it is worth applying only if the index finds few nodes for it.
  void make_optional() { is_optional_ = true; }
  bool is_optional() const { return is_optional_; }

  bool matches(std::string_view value) const;
  Selection select(const NodeSet& nodes) const;

  TextTest* text() const { return text_.get(); }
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
  bool is_for_dates_ = false;
  bool is_optional_ = false;
  NumberRules rules_ = NumberRules::XPath1;
  std::vector<std::string> strings_;
  std::vector<double> numbers_;
  std::optional<Bound> second_bound_;
  std::vector<KeyedString> by_key_;  // when there are many strings to be equal to
  std::shared_ptr<TextTest> text_;
};

}  // namespace xmlrox
