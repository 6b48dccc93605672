#include "pathindex/comparison.hpp"

#include <cmath>
#include <limits>

#include "input/xml_text.hpp"

namespace xmlrox::pathindex {
namespace {

// The values of document nodes, comments and processing instructions have no keys.
bool has_value_keys(const Reach& nodes) {
  return nodes.kind == Reach::Kind::Text ||
         (nodes.kind == Reach::Kind::Node && !nodes.route.empty());
}

Requirement value_requirement(Requirement::Kind kind, const Reach& nodes) {
  Requirement requirement;
  requirement.kind = kind;
  requirement.route = nodes.route;
  requirement.is_of_text = nodes.kind == Reach::Kind::Text;
  return requirement;
}

CodeRange satisfying_codes(CompareOp op, double number, double relative_error) {
  const double slack = std::isinf(number) ? 0 : std::abs(number) * relative_error;
  const std::uint64_t low = number_code(number - slack);
  const std::uint64_t high = number_code(number + slack);
  constexpr std::uint64_t kTop = std::numeric_limits<std::uint64_t>::max();
  switch (op) {
    case CompareOp::Less:
      return {0, high - 1};
    case CompareOp::LessOrEqual:
      return {0, high};
    case CompareOp::Greater:
      return {low + 1, kTop};
    case CompareOp::GreaterOrEqual:
      return {low, kTop};
    default:
      return {low, high};
  }
}

Requirement lie_in(const Reach& nodes, ValueFilter::Reading reading, const Interval& interval) {
  using enum ValueFilter::Reading;
  if (reading == Text && interval.low == interval.high) {
    return compare_with_string(nodes, CompareOp::Equal, interval.low, false);
  }
  // A text node of white space leaves no key.
  if (!has_value_keys(nodes) ||
      (nodes.kind == Reach::Kind::Text && reading == Text && interval.low.substr(0, 1) <= " ")) {
    return Requirement::exists(nodes.route);
  }
  Requirement requirement = value_requirement(
      reading == Number ? Requirement::Kind::Number : Requirement::Kind::Text, nodes);
  requirement.takes_other_spellings = reading != Text;
  if (reading == Number) {
    const auto codes = [&](double error) {
      return CodeRange{satisfying_codes(CompareOp::Equal, interval.least, error).low,
                       satisfying_codes(CompareOp::Equal, interval.most, error).high};
    };
    requirement.ranges = {{codes(0), codes(kRoughError)}};
  } else {
    requirement.intervals = {interval};
  }
  return requirement;
}

}  // namespace

Requirement pass_filter(const Reach& nodes, const ValueFilter& filter) {
  std::vector<Requirement> choices;
  for (const Interval& interval : filter.intervals) {
    choices.push_back(lie_in(nodes, filter.reading, interval));
  }
  return Requirement::any_of(std::move(choices));
}

Requirement compare_with_number(const Reach& nodes, CompareOp op, NumberReading number,
                                bool is_for_core) {
  if (!has_value_keys(nodes) || op == CompareOp::NotEqual ||
      number.precision == Precision::Unknown) {
    return Requirement::exists(nodes.route);
  }
  if (number.precision == Precision::NotANumber) {
    return Requirement::any_of({});
  }
  const CodeRange rough = satisfying_codes(op, number.value, is_for_core ? 2 * kRoughError : 0);
  Requirement requirement = value_requirement(Requirement::Kind::Number, nodes);
  requirement.ranges = {
      {number.precision == Precision::Exact ? satisfying_codes(op, number.value, 0) : rough,
       rough}};
  return requirement;
}

Requirement compare_with_string(const Reach& nodes, CompareOp op, std::string_view text,
                                bool is_for_core) {
  if (op != CompareOp::Equal) {
    return compare_with_number(nodes, op, read_number(text), is_for_core);
  }
  // A text node of white space leaves no key. libxml2 keeps the line ends of a path as written.
  if (!has_value_keys(nodes) ||
      (nodes.kind == Reach::Kind::Text && without_leading_space(text).empty()) ||
      (is_for_core && text.find('\n') != std::string_view::npos)) {
    return Requirement::exists(nodes.route);
  }
  Requirement requirement = value_requirement(Requirement::Kind::String, nodes);
  requirement.text = text;
  return requirement;
}

}  // namespace xmlrox::pathindex
