#include "graph/value_conditions.hpp"

#include <algorithm>

#include "eval/contains_text.hpp"
#include "join/text_test.hpp"
#include "syntax/shapes.hpp"
#include "xdm/atomize.hpp"
#include "xdm/date_time.hpp"

namespace xmlrox {
namespace {

using Reading = ValueCondition::Reading;

bool is_node_or_string(const Item& item) {
  return item.is_node() || is_string(item.type()) || item.type() == AtomicType::UntypedAtomic;
}

template <typename Holds>
bool holds_for_all(const Sequence& items, Holds holds) {
  return std::all_of(items.begin(), Sequence::end(), holds);
}

ValueTest string_test(CompareOp op, const Sequence& items) {
  std::vector<std::string> strings;
  for (const Item& item : items) {
    strings.push_back(string_value(item));
  }
  return {op, std::move(strings)};
}

ValueTest numeric_test(CompareOp op, const Sequence& items, const Module& module) {
  std::vector<double> numbers;
  for (const Item& item : items) {
    numbers.push_back(is_numeric(item.type()) ? item.number() : xpath1_number(item));
  }
  return {op, std::move(numbers), module.is_xpath1() ? NumberRules::XPath1 : NumberRules::XQuery};
}

// Two decimals that differ may be the same double.
CompareOp or_equal(CompareOp op) {
  if (op == CompareOp::Less || op == CompareOp::Greater) {
    return op == CompareOp::Less ? CompareOp::LessOrEqual : CompareOp::GreaterOrEqual;
  }
  return op;
}

// As text, and wider by as much as two time zones and the hours of a day can move it.
std::optional<ValueTest> date_test(CompareOp op, const Sequence& constant) {
  constexpr std::int64_t kMarginDays = 2;
  if (constant.is_range() || constant.size() != 1 ||
      !is_any_of(constant.front().type(), AtomicType::Date, AtomicType::DateTime)) {
    return std::nullopt;
  }
  const DateTime date = constant.front().date_time();
  if (date.year < 2 || date.year > 9998) {
    return std::nullopt;
  }
  const auto bound = [&](CompareOp own, std::int64_t days) {
    ValueTest test(own, {text_of_day(days_from_civil(date.year, date.month, date.day) + days)});
    test.apply_only_to_dates();
    return test;
  };
  const ValueTest upper = bound(CompareOp::Less, kMarginDays + 1);
  ValueTest lower = bound(CompareOp::GreaterOrEqual, -kMarginDays);
  if (op == CompareOp::Equal) {
    lower.narrow(upper);
  }
  return is_upper_bound(op) ? upper : lower;
}

// Even the lack of a node begins with '', and contains it.
std::string sought_text(const Sequence& constant, const Module& module) {
  const bool is_text =
      !constant.is_range() && constant.size() == 1 && is_node_or_string(constant.front());
  std::string text = is_text ? string_value(constant.front()) : "";
  if (text.empty() || !module.compares_codepoints) {
    throw Declined();
  }
  return text;
}

// The local names in self::a or self::b; nothing for any other filter.
std::optional<std::multimap<std::string_view, const NodeTest*>> listed_names(const Expr& filter) {
  std::multimap<std::string_view, const NodeTest*> names;
  for (const Expr* term : filter.children) {
    if (filter.kind != ExprKind::Or || !is_path_of_steps(*term) || term->children.size() != 2 ||
        term->child(0).kind != ExprKind::ContextItem || has_predicates(*term)) {
      return std::nullopt;
    }
    const NodeTest& test = term->child(1).as<StepExpr>().test;
    if (!test.local) {
      return std::nullopt;
    }
    names.emplace(*test.local, &test);
  }
  return names.empty() ? std::nullopt : std::optional(std::move(names));
}

}  // namespace

std::optional<ValueTest> value_test_of(const ValueCondition& condition, const Sequence& constant,
                                       const Module& module) {
  const CompareOp op = condition.op;
  if (is_any_of(condition.reading, Reading::AsDate, Reading::ByPrefix)) {
    return condition.reading == Reading::AsDate
               ? date_test(op, constant)
               : ValueTest::of_prefix(sought_text(constant, module));
  }
  const bool orders = op != CompareOp::Equal && op != CompareOp::NotEqual;
  const bool is_text = !constant.is_range() && holds_for_all(constant, is_node_or_string);
  const bool compares_bytes =
      is_text && module.compares_codepoints && !(module.is_xpath1() && orders);
  if (module.is_xpath1() && constant.size() == 1 &&
      constant.front().type() == AtomicType::Boolean) {
    throw Declined();
  }
  if (condition.reading == Reading::AsStringOrEmpty &&
      (!compares_bytes || string_test(op, constant).matches(""))) {
    throw Declined();
  }
  if (compares_bytes && condition.reading != Reading::AsNumber) {
    return string_test(op, constant);
  }
  const bool is_exact = condition.reading == Reading::AsItIs;
  const auto is_number = [&](const Item& item) {
    return is_numeric(item.type()) && (is_exact || item.type() != AtomicType::Float);
  };
  const bool has_numbers = (is_text && module.is_xpath1()) ||
                           (!constant.is_range() && holds_for_all(constant, is_number));
  if (has_numbers && (is_exact || condition.reading == Reading::AsNumber)) {
    return numeric_test(is_exact ? op : or_equal(op), constant, module);
  }
  return std::nullopt;
}

std::optional<ValueTest> text_test_of(const ValueCondition& condition,
                                      GraphExpressions& expressions, bool has_index,
                                      bool weighs_costs) {
  const Sequence constant = expressions.constant(*condition.constant);
  if (condition.reading == Reading::ByWords) {
    return ValueTest(std::make_shared<TextTest>(text_query_of(constant), weighs_costs));
  }
  const std::string text = sought_text(constant, expressions.module());
  std::optional<LiteralPart> part = has_index ? literal_part_of(condition, text) : std::nullopt;
  return part ? std::optional(ValueTest(std::make_shared<TextTest>(std::move(*part), weighs_costs)))
              : std::nullopt;
}

std::optional<LiteralPart> literal_part_of(const ValueCondition& condition, std::string_view text) {
  return condition.reading == Reading::ByRegex
             ? LiteralPart::of_regex(text, condition.regex_flags)
             : LiteralPart::of_text(text, !condition.regex_flags.empty());
}

void require_node_for(const ValueCondition& condition, GraphExpressions& expressions) {
  const Module& module = expressions.module();
  if (condition.is_for_text_index()) {
    if (!condition.is_exact()) {
      sought_text(expressions.constant(*condition.constant), module);
    }
  } else if (is_any_of(condition.reading, Reading::AsStringOrEmpty, Reading::ByPrefix) ||
             (module.is_xpath1() && condition.constant->facts.type == AtomicType::AnyAtomic)) {
    value_test_of(condition, expressions.constant(*condition.constant), module);
  }
}

bool can_test(const ValueTest& test, const Summary& summary, const PathSet& paths) {
  return !test.is_numeric() || test.rules() == NumberRules::XPath1 ||
         std::ranges::none_of(paths, [&](PathId path) {
           const NodeKind kind = summary.paths[path].kind;
           return kind == NodeKind::Comment || kind == NodeKind::ProcessingInstruction;
         });
}

void keep_named_paths(const Expr& filter, const Segment& segment, PathSet& paths,
                      Callback<bool(const Item& node)> holds) {
  const Summary& summary = segment.summary();
  const auto names = listed_names(filter);
  std::map<std::pair<NameId, NodeKind>, bool> verdicts;
  std::erase_if(paths, [&](PathId id) {
    const Path& path = summary.paths[id];
    if (names) {
      const auto [first, last] = names->equal_range(summary.name_of(id).local);
      return std::none_of(first, last, [&](const auto& entry) {
        return entry.second->matches(path.kind, summary.name_of(id));
      });
    }
    const auto [verdict, is_new] = verdicts.try_emplace({path.name, path.kind});
    if (is_new) {
      verdict->second = holds(Node(segment, path.first));
    }
    return !verdict->second;
  });
}

}  // namespace xmlrox
