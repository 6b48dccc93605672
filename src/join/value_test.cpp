#include "join/value_test.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/number.hpp"
#include "base/radix_sort.hpp"
#include "join/text_test.hpp"
#include "join/value_reader.hpp"
#include "storage/order_key.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

template <typename T>
void keep_deciding_constants(CompareOp op, std::vector<T>& constants) {
  std::sort(constants.begin(), constants.end(), [](const T& a, const T& b) {
    check_interrupts();
    return a < b;
  });
  constants.erase(std::unique(constants.begin(), constants.end()), constants.end());
  if (op == CompareOp::Less || op == CompareOp::LessOrEqual) {
    std::reverse(constants.begin(), constants.end());
  }
  if (op != CompareOp::Equal) {
    constants.resize(std::min<std::size_t>(constants.size(), op == CompareOp::NotEqual ? 2 : 1));
  }
}

template <typename Value, typename Constant>
bool compares_with_any(CompareOp op, Value value, const std::vector<Constant>& constants) {
  if (op == CompareOp::Equal && constants.size() > 1) {
    const auto found = std::lower_bound(constants.begin(), constants.end(), value);
    return found != constants.end() && *found == value;
  }
  return std::any_of(constants.begin(), constants.end(), [&](const Constant& constant) {
    return compares<Value>(op, value, constant);
  });
}

}  // namespace

double to_number(std::string_view text, NumberRules rules) {
  const double number = parse_xpath_number(text);
  return std::isnan(number) && rules == NumberRules::XQuery ? text_to_double(text) : number;
}

ValueTest::ValueTest(CompareOp op, std::vector<std::string> strings)
    : op_(op), is_numeric_(false), strings_(std::move(strings)) {
  constexpr std::size_t kMostStringsCompared = 8;
  if (op != CompareOp::Equal || strings_.size() <= kMostStringsCompared) {
    keep_deciding_constants(op, strings_);
    return;
  }
  by_key_.resize(strings_.size());
  for_each_index(strings_.size(), [&](std::size_t i) {
    by_key_[i] = {string_key(strings_[i]), i};
  });
  radix_sort(std::span(by_key_), [](KeyedString keyed) { return keyed.key; });
}

ValueTest::ValueTest(CompareOp op, std::vector<double> numbers, NumberRules rules)
    : op_(op), is_numeric_(true), rules_(rules), numbers_(std::move(numbers)) {
  const bool had_nan = std::erase_if(numbers_, [](double n) { return std::isnan(n); }) > 0;
  keep_deciding_constants(op, numbers_);
  if (had_nan && op == CompareOp::NotEqual) {
    numbers_ = {std::nan("")};
  }
}

ValueTest ValueTest::of_prefix(const std::string& prefix) {
  ValueTest test(CompareOp::GreaterOrEqual, {prefix});
  test.second_bound_ = {CompareOp::Less, 0, prefix + '\xFF'};  // which no UTF-8 has
  return test;
}

bool ValueTest::narrow(const ValueTest& other) {
  const auto is_one_bound = [](const ValueTest& test) {
    return test.numbers_.size() + test.strings_.size() == 1 && !test.second_bound_ &&
           !is_any_of(test.op_, CompareOp::Equal, CompareOp::NotEqual);
  };
  const auto kind_of = [](const ValueTest& test) {
    return std::tuple(test.is_numeric_, test.rules_, test.is_for_dates_, test.is_optional_);
  };
  if (!is_one_bound(*this) || !is_one_bound(other) || kind_of(*this) != kind_of(other)) {
    return false;
  }
  second_bound_ = is_numeric_ ? Bound{other.op_, other.numbers_[0], {}}
                              : Bound{other.op_, 0, other.strings_[0]};
  return true;
}

bool ValueTest::is_among_strings(std::string_view value) const {
  const std::uint32_t key = string_key(value);
  auto keyed = std::partition_point(by_key_.begin(), by_key_.end(),
                                    [&](KeyedString other) { return other.key < key; });
  while (keyed != by_key_.end() && keyed->key == key && strings_[keyed->index] != value) {
    ++keyed;
  }
  return keyed != by_key_.end() && keyed->key == key;
}

bool ValueTest::matches(std::string_view value) const {
  if (!by_key_.empty()) {
    return is_among_strings(value);
  }
  if (!is_numeric_) {
    return (compares_with_any(op_, value, strings_) &&
            (!second_bound_ ||
             compares<std::string_view>(second_bound_->op, value, second_bound_->text))) ||
           (is_for_dates_ && !begins_with_date(value));
  }
  const double number = to_number(value, rules_);
  return compares_with_any(op_, number, numbers_) &&
         (!second_bound_ || compares(second_bound_->op, number, second_bound_->number));
}

Selection ValueTest::select(const NodeSet& nodes) const {
  if (text_ != nullptr) {
    return text_->select(nodes);
  }
  // Comparing with a string never looks further than one byte past its end.
  std::size_t longest = second_bound_ ? second_bound_->text.size() : 0;
  for (const std::string& text : strings_) {
    longest = std::max(longest, text.size());
  }
  ValueReader reader(*nodes.segment, is_numeric_ ? SIZE_MAX : longest + 1);
  if (!is_numeric_ && op_ == CompareOp::Equal && strings_.size() == 1) {
    const std::string_view text = strings_[0];
    return select_where(nodes.size(),
                        [&](std::size_t i) { return reader.value(nodes, i) == text; });
  }
  return select_where(nodes.size(), [&](std::size_t i) { return matches(reader.value(nodes, i)); });
}

}  // namespace xmlrox
