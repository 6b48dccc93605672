#include "graph/constants.hpp"

#include <algorithm>
#include <map>

#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

Sequence value_of_constant(const Expr& expr, const GraphOwner& owner) {
  return owner.evaluator->evaluate(expr, owner.focus);
}

bool is_stringlike(const Item& item) {
  return item.type() == AtomicType::String || item.type() == AtomicType::UntypedAtomic;
}

bool is_number(const Item& item) {
  return is_numeric(item.type());
}

template <typename Holds>
bool holds_for_all(const Sequence& items, Holds holds) {
  return std::all_of(items.begin(), Sequence::end(), holds);
}

std::vector<std::string> strings_of(const Sequence& items) {
  std::vector<std::string> strings;
  for (const Item& item : items) {
    strings.push_back(string_value(item));
  }
  return strings;
}

ValueTest numeric_test(CompareOp op, const Sequence& items, NumberRules rules) {
  std::vector<double> numbers;
  for (const Item& item : items) {
    numbers.push_back(is_number(item) ? item.number() : xpath1_number(item));
  }
  return {op, std::move(numbers), rules};
}

}  // namespace

NumberRules number_rules(const GraphOwner& owner) {
  return owner.evaluator->module().is_xpath1() ? NumberRules::XPath1 : NumberRules::XQuery;
}

ValueTest value_test_of(const ValueCondition& condition, const GraphOwner& owner) {
  const NumberRules rules = number_rules(owner);
  Sequence items = value_of_constant(*condition.constant, owner);
  if (rules == NumberRules::XQuery) {
    items = atomize(std::move(items));
  }
  if (items.is_range() || (condition.is_value_comparison && items.size() > 1)) {
    throw Declined();
  }
  if (holds_for_all(items,
                    [](const Item& item) { return item.is_node() || is_stringlike(item); })) {
    if (rules == NumberRules::XPath1 && condition.op > CompareOp::NotEqual) {
      return numeric_test(condition.op, items, rules);
    }
    expect_codepoint_collation(owner);
    return {condition.op, strings_of(items)};
  }
  if (condition.is_value_comparison || !holds_for_all(items, is_number)) {
    throw Declined();
  }
  return numeric_test(condition.op, items, rules);
}

double constant_number(const Expr& expr, const GraphOwner& owner) {
  const Sequence value = value_of_constant(expr, owner);
  if (value.size() == 1 && number_rules(owner) == NumberRules::XPath1 &&
      is_stringlike(value.front())) {
    return xpath1_number(value);
  }
  // Against a count, XQuery would compare a float or a long decimal without making it a double.
  if (value.size() != 1 || !is_number(value.front()) || value.front().type() == AtomicType::Float ||
      (!is_floating(value.front().type()) && string_value(value.front()).size() > 15)) {
    throw Declined();
  }
  return value.front().number();
}

std::string constant_string(const Expr& expr, const GraphOwner& owner) {
  const Sequence value = value_of_constant(expr, owner);
  if (number_rules(owner) == NumberRules::XPath1) {
    return string_value(xpath1_string(value));
  }
  if (value.size() != 1 || !(value.front().is_node() || is_stringlike(value.front()))) {
    throw Declined();
  }
  return string_value(value.front());
}

void expect_untyped_values(const GraphOwner& owner, std::size_t part, const PathSet& paths) {
  const Summary& summary = owner.parts[part].segment->summary();
  if (number_rules(owner) == NumberRules::XQuery &&
      std::any_of(paths.begin(), paths.end(),
                  [&](PathId path) { return summary.paths[path].kind >= NodeKind::Comment; })) {
    throw Declined();
  }
}

void keep_named_paths(const Expr& filter, const Segment& segment, Evaluator& evaluator,
                      PathSet& paths) {
  std::map<std::pair<NameId, NodeKind>, bool> verdicts;
  std::erase_if(paths, [&](PathId id) {
    const Path& path = segment.summary().paths[id];
    const auto [verdict, is_new] = verdicts.try_emplace({path.name, path.kind});
    if (is_new) {
      const Item example = Node(segment, path.first);
      verdict->second = evaluator.test(filter, {&example});
    }
    return !verdict->second;
  });
}

void expect_codepoint_collation(const GraphOwner& owner) {
  if (owner.evaluator->module().default_collation_uri != kCodepointCollationUri) {
    throw Declined();
  }
}

}  // namespace xmlrox
