#include "graph/operand.hpp"

#include <cmath>

#include "graph/constants.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

// Past this many pairs, one side of a comparison is worth sorting.
constexpr std::size_t kMostPairsTried = 64;

template <typename Values>
bool any_pair_compares(CompareOp op, const Values& left, std::span<const std::uint32_t> left_group,
                       const Values& right, std::span<const std::uint32_t> right_group) {
  for (const std::uint32_t i : left_group) {
    check_interrupts();
    for (const std::uint32_t j : right_group) {
      if (compares(op, left[i], right[j])) {
        return true;
      }
    }
  }
  return false;
}

}  // namespace

struct Operands::NumberGroups {
  Numbers values;
  Pairs by_context;
};

// One string for each context.
class Operands::Strings {
 public:
  Strings(Operands& operands, const Operand& operand) : reader_(*operands.contexts_.segment) {
    if (operand.kind == Operand::Kind::Constant) {
      constant_ = constant_string(*operand.expr, operands.owner_);
    } else {
      groups_ = operands.single_groups(operand);
    }
  }

  // Valid until the segment is read again.
  std::string_view operator[](std::size_t context) {
    if (!groups_) {
      return constant_;
    }
    const auto group = groups_->by_context[context];
    return group.empty() ? std::string_view() : reader_.value(groups_->nodes, group[0]);
  }

 private:
  ValueReader reader_;
  std::string constant_;
  std::optional<NodeGroups> groups_;
};

NodeGroups Operands::groups(const Operand& operand) {
  NodeGroups found = run_path_for_each(operand.path, contexts_, owner_, context_);
  if (operand.kind != Operand::Kind::Count && number_rules(owner_) == NumberRules::XQuery) {
    expect_untyped_values(owner_, 0, paths_of(found.nodes));
  }
  return found;
}

// XPath 1.0 takes the first node where XQuery raises an error, which is the plain evaluator's job.
NodeGroups Operands::single_groups(const Operand& operand) {
  NodeGroups found = groups(operand);
  if (number_rules(owner_) == NumberRules::XQuery) {
    for_each_index(contexts_.size(), [&](std::size_t i) {
      const std::size_t size = found.by_context[i].size();
      if (size > 1 || (size == 0 && operand.kind == Operand::Kind::ExactlyOne)) {
        throw Declined();
      }
    });
  }
  return found;
}

Operands::Numbers Operands::numbers_of(const NodeSet& nodes) {
  const NumberRules rules = number_rules(owner_);
  ValueReader reader(*nodes.segment);
  Numbers values(nodes.size());
  for_each_index(nodes.size(),
                 [&](std::size_t i) { values[i] = to_number(reader.value(nodes, i), rules); });
  return values;
}

Operands::Numbers Operands::numbers(const Operand& operand) {
  check_stack();
  Numbers result(contexts_.size());
  const auto fill = [&](auto number_at) {
    for_each_index(result.size(), [&](std::size_t i) { result[i] = number_at(i); });
  };
  if (operand.kind == Operand::Kind::Constant) {
    std::fill(result.begin(), result.end(), constant_number(*operand.expr, owner_));
  } else if (operand.kind == Operand::Kind::Negate) {
    const Numbers part = numbers(operand.parts[0]);
    fill([&](std::size_t i) { return -part[i]; });
  } else if (operand.kind == Operand::Kind::Arithmetic) {
    const ArithmeticOp op = operand.expr->as<ArithmeticExpr>().op;
    const Numbers left = numbers(operand.parts[0]);
    const Numbers right = numbers(operand.parts[1]);
    fill([&](std::size_t i) { return double_arithmetic(op, left[i], right[i]); });
  } else if (operand.kind == Operand::Kind::Count) {
    const NodeGroups found = groups(operand);
    fill([&](std::size_t i) { return static_cast<double>(found.by_context[i].size()); });
  } else if (operand.kind == Operand::Kind::Sum) {
    const NodeGroups found = groups(operand);
    const Numbers values = numbers_of(found.nodes);
    fill([&](std::size_t i) {
      double sum = 0;
      for (const std::uint32_t member : found.by_context[i]) {
        sum += values[member];
      }
      return sum;
    });
  } else {
    const NodeGroups found = single_groups(operand);
    const Numbers values = numbers_of(found.nodes);
    fill([&](std::size_t i) {
      return found.by_context[i].empty() ? std::nan("") : values[found.by_context[i][0]];
    });
  }
  return result;
}

Operands::NumberGroups Operands::number_groups(const Operand& operand) {
  if (operand.kind == Operand::Kind::Nodes) {
    NodeGroups found = groups(operand);
    return {numbers_of(found.nodes), std::move(found.by_context)};
  }
  NumberGroups singles{numbers(operand), {}};
  singles.by_context.members = all_positions(contexts_.size());
  singles.by_context.begins = all_positions(contexts_.size());
  singles.by_context.ends.append(
      std::span<const std::uint32_t>(all_positions(contexts_.size() + 1)).subspan(1));
  return singles;
}

Selection Operands::compare_numbers(const Predicate& predicate) {
  const CompareOp op = predicate.expr->as<CompareExpr>().op;
  if (predicate.operands[0].kind != Operand::Kind::Nodes &&
      predicate.operands[1].kind != Operand::Kind::Nodes) {
    const Numbers left = numbers(predicate.operands[0]);
    const Numbers right = numbers(predicate.operands[1]);
    return select_where(left.size(),
                        [&](std::size_t i) { return compares(op, left[i], right[i]); });
  }
  const NumberGroups left = number_groups(predicate.operands[0]);
  const NumberGroups right = number_groups(predicate.operands[1]);
  return select_where(contexts_.size(), [&](std::size_t i) {
    auto right_group = right.by_context[i];
    // Only order comparisons have several values on both sides, and the extreme decides those.
    if (left.by_context[i].size() > 1 && right_group.size() > 1) {
      std::size_t best = 0;
      for (std::size_t j = 1; j < right_group.size(); ++j) {
        const double so_far = right.values[right_group[best]];
        best = std::isnan(so_far) || compares(op, so_far, right.values[right_group[j]]) ? j : best;
      }
      right_group = right_group.subspan(best, 1);
    }
    return any_pair_compares(op, left.values, left.by_context[i], right.values, right_group);
  });
}

Selection Operands::compare_strings(const Predicate& predicate) {
  expect_codepoint_collation(owner_);
  const CompareOp op = predicate.expr->as<CompareExpr>().op;
  const NodeGroups left = groups(predicate.operands[0]);
  const NodeGroups right = groups(predicate.operands[1]);
  ValueColumn left_values;
  ValueColumn right_values;
  left_values.append(left.nodes);
  right_values.append(right.nodes);
  return select_where(contexts_.size(), [&](std::size_t i) {
    const auto left_group = left.by_context[i];
    const auto right_group = right.by_context[i];
    if (std::min(left_group.size(), right_group.size()) < 2 ||
        left_group.size() * right_group.size() <= kMostPairsTried) {
      return any_pair_compares(op, left_values, left_group, right_values, right_group);
    }
    std::vector<std::string> strings;
    for (const std::uint32_t j : right_group) {
      strings.emplace_back(right_values[j]);
    }
    const ValueTest test(op, std::move(strings));
    return std::any_of(left_group.begin(), left_group.end(),
                       [&](std::uint32_t j) { return test.matches(left_values[j]); });
  });
}

Selection Operands::match_strings(const Predicate& predicate) {
  expect_codepoint_collation(owner_);
  const bool is_anywhere = predicate.expr->calls("contains");
  const bool is_at_start = predicate.expr->calls("starts-with");
  Strings texts(*this, predicate.operands[0]);
  Strings parts(*this, predicate.operands[1]);
  std::string part;
  return select_where(contexts_.size(), [&](std::size_t i) {
    check_interrupts();
    part = parts[i];
    const std::string_view text = texts[i];
    if (is_anywhere) {
      return find_bytes(text, part) != std::string_view::npos;
    }
    return is_at_start ? text.starts_with(part) : text.ends_with(part);
  });
}

}  // namespace xmlrox
