// General, value and node comparisons of columns.
#include "eval/comparisons.hpp"

#include <algorithm>

#include "exec/key_index.hpp"
#include "exec/numbers.hpp"
#include "exec/operators.hpp"
#include "exec/reshaping.hpp"
#include "graph/value_conditions.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

// A shorter sequence is searched as it is.
constexpr std::size_t kLeastIndexedItems = 8;
// From here on a hash table is quicker than a ValueTest.
constexpr std::size_t kLeastHashedItems = 64;

struct ComparisonState : OperatorState {
  std::array<SharedIndex, 2> indexes;  // of either side
  std::optional<Column> constant;
  std::optional<ValueTest> test;  // that `constant` makes
};

class Comparer {
 public:
  Comparer(Executor& executor, const Plan& plan, const Column& left, const Column& right,
           std::size_t rows)
      : executor_(executor),
        plan_(plan),
        expr_(plan.expr->as<CompareExpr>()),
        sides_{left, right},
        rows_(rows),
        longest_{left.longest_row(rows), right.longest_row(rows)},
        is_xpath1_(executor.module().is_xpath1()) {}

  Selection select() {
    std::optional<Selection> passed;
    if (expr_.kind != ExprKind::NodeCompare && std::max(longest_[0], longest_[1]) <= 1) {
      passed = compare_texts(0);
      passed = passed ? std::move(passed) : compare_numbers();
    }
    const std::size_t longer = longest_[0] > longest_[1] ? 0 : 1;
    if (!passed && expr_.kind == ExprKind::GeneralCompare) {
      const bool searches_first =
          !sides_.at(longer).is_constant() || longest_.at(longer) >= kLeastHashedItems;
      passed = searches_first ? search_shared(longer) : std::nullopt;
      for (const std::size_t side : {longer, 1 - longer}) {
        passed = passed ? std::move(passed) : test_nodes(side);
      }
      passed = passed || searches_first ? std::move(passed) : search_shared(longer);
      passed = passed || longest_.at(1 - longer) >= kLeastHashedItems ? std::move(passed)
                                                                      : compare_texts(longer);
    }
    return passed ? std::move(*passed)
                  : select_where(rows_, [&](std::size_t row) { return holds(row); });
  }

  Sequence value(std::size_t row) {
    return compare_singly(executor_.evaluator(), expr_, operand(0, row), operand(1, row));
  }

 private:
  CompareOp op_from(std::size_t side) const { return side == 0 ? expr_.op : mirrored(expr_.op); }
  bool is_equality() const {
    return expr_.op == CompareOp::Equal || expr_.op == CompareOp::NotEqual;
  }
  ComparisonState& state() { return executor_.state_of<ComparisonState>(plan_); }

  TextReader& reader(std::size_t side) {
    return readers_.at(side) ? *readers_.at(side) : readers_.at(side).emplace(sides_.at(side));
  }

  Sequence operand(std::size_t side, std::size_t row) {
    const Column& column = sides_.at(side);
    const bool atomizes = column.is_stored() && column.size(row) == 1 &&
                          expr_.kind != ExprKind::NodeCompare && !is_xpath1_;
    return atomizes ? reader(side).atomized(row) : column.at(row);
  }

  bool holds(std::size_t row) {
    check_interrupts();
    return expr_.kind == ExprKind::GeneralCompare
               ? compare_generally(executor_.evaluator(), expr_, operand(0, row), operand(1, row))
               : effective_boolean_value(value(row));
  }

  // The other side has few in each row, and rows often share them.
  std::optional<Selection> compare_texts(std::size_t side) {
    if ((is_xpath1_ && !is_equality()) || !executor_.module().compares_codepoints ||
        !TextReader::has_only_texts(sides_[0], rows_) ||
        !TextReader::has_only_texts(sides_[1], rows_)) {
      return std::nullopt;
    }
    TextReader& texts = reader(side);
    TextReader& others = reader(1 - side);
    const Column& other = others.column();
    const CompareOp op = op_from(side);
    std::vector<std::string> copies(longest_.at(1 - side));
    std::optional<std::size_t> copied_row;
    return select_where(rows_, [&](std::size_t row) {
      const std::span own(copies.data(), other.size(row));
      const std::size_t size = own.empty() ? 0 : texts.column().size(row);
      const bool is_copied =
          copied_row &&
          (other.is_constant() || (own.size() > 1 && other.is_same(row, other, *copied_row)));
      if (size > 0 && !is_copied) {
        for (std::size_t index = 0; index < own.size(); ++index) {
          own[index] = others.text(row, index);
        }
        copied_row = row;
      }
      for (std::size_t index = 0; index < size; ++index) {
        check_interrupts();
        const std::string_view text = texts.text(row, index);
        if (std::ranges::any_of(own,
                                [&](std::string_view copy) { return compares(op, text, copy); })) {
          return true;
        }
      }
      return false;
    });
  }

  std::optional<Selection> compare_numbers() {
    const NumberRules rules = is_xpath1_ ? NumberRules::XPath1 : NumberRules::XQuery;
    const std::optional<AtomicType> left = Numbers::type_of(sides_[0], rows_, rules);
    const std::optional<AtomicType> right = Numbers::type_of(sides_[1], rows_, rules);
    const int node_sides =
        static_cast<int>(sides_[0].is_stored()) + static_cast<int>(sides_[1].is_stored());
    const int most_node_sides =
        is_xpath1_ && !is_equality() ? 2 : static_cast<int>(expr_.kind == ExprKind::GeneralCompare);
    const bool is_exact = left == AtomicType::Integer && right == AtomicType::Integer;
    if (!left || !right || node_sides > most_node_sides ||
        !(is_exact || left == AtomicType::Double || right == AtomicType::Double)) {
      return std::nullopt;
    }
    const Numbers lefts(sides_[0], sides_[1], rows_, rules);
    const Numbers rights(sides_[1], sides_[0], rows_, rules);
    // By outcome, so that the loop has no branch.
    const auto passes = [&](double first, double second) {
      return static_cast<unsigned>(compares(expr_.op, first, second));
    };
    const std::array<unsigned, 4> outcomes = {passes(std::nan(""), 0), passes(0, 1), passes(1, 0),
                                              passes(0, 0)};
    return select_where(rows_, [&](std::size_t row) {
      const unsigned outcome = static_cast<unsigned>(lefts[row] <= rights[row]) +
                               2 * static_cast<unsigned>(lefts[row] >= rights[row]);
      return (outcomes[outcome] & sides_[0].size(row) & sides_[1].size(row)) != 0;
    });
  }

  // Stored nodes against one value for all rows.
  std::optional<Selection> test_nodes(std::size_t side) {
    const Column& nodes = sides_.at(side);
    const Column& constant = sides_.at(1 - side);
    if (!nodes.has_untyped_nodes() || !constant.is_constant() ||
        (is_xpath1_ && constant.size(0) == 1 &&
         constant.item(0, 0).type() == AtomicType::Boolean)) {
      return std::nullopt;
    }
    ComparisonState& known = state();
    if (!known.constant || !known.constant->is_same(0, constant, 0) ||
        (known.test && known.test->op() != op_from(side))) {
      known.constant.reset();
      known.test = value_test_of({op_from(side), nullptr}, constant.at(0), executor_.module());
      known.constant = constant;
    }
    if (!known.test) {
      return std::nullopt;
    }
    TextReader& texts = reader(side);
    return select_where(rows_, [&, &test = *known.test](std::size_t row) {
      std::size_t index = 0;
      while (constant.size(0) > 0 && index < nodes.size(row) &&
             !test.matches(texts.text(row, index))) {
        check_interrupts();
        ++index;
      }
      return constant.size(0) > 0 && index < nodes.size(row);
    });
  }

  // One index for each family of rows on the longer side.
  std::optional<Selection> search_shared(std::size_t side) {
    const Column& searched = sides_.at(side);
    const Column& probes = sides_.at(1 - side);
    if (expr_.op == CompareOp::NotEqual ||
        longest_.at(side) < (executor_.uses_cost_thresholds() ? kLeastIndexedItems : 2) ||
        longest_.at(side) > UINT32_MAX || (!searched.is_stored() && searched.value(0).is_range())) {
      return std::nullopt;
    }
    if (executor_.uses_cost_thresholds() && has_separate_rows(searched, rows_)) {
      return std::nullopt;
    }
    const Families families = Families::of(searched, rows_);
    if (families.leaders.size() > 1 && !families.are_worth_indexes() &&
        executor_.uses_cost_thresholds()) {
      return std::nullopt;
    }
    const Pairs members =
        Pairs::grouped(families.leaders.size(), families.family_of, all_positions(rows_));
    WorkArray<bool> passes(rows_, false);
    for (std::size_t family = 0; family < members.size(); ++family) {
      const RowSpan rows = members[family];
      const Column items = searched.row(families.leaders[family]);
      KeyIndex* index = items.size(0) < 2 ? nullptr
                                          : state().indexes.at(side).of(
                                                items, rows.size(),
                                                {expr_.kind, op_from(side), &expr_}, executor_);
      std::optional<Matches> matches =
          index != nullptr ? index->find(probes.gather(rows), rows.size()) : std::nullopt;
      for (std::size_t member = 0; member < rows.size(); ++member) {
        const Stretch part = families.parts[rows[member]];
        // Beside a boolean, XPath 1.0 takes no nodes for false.
        passes[rows[member]] = matches && part.size() > 0
                                   ? (*matches)[member].has_any_in(part.begin, part.end)
                                   : holds(rows[member]);
      }
    }
    return select_marked(passes);
  }

  Executor& executor_;
  const Plan& plan_;
  const CompareExpr& expr_;
  std::array<Column, 2> sides_;
  std::size_t rows_;
  std::array<std::size_t, 2> longest_;
  bool is_xpath1_;
  std::array<std::optional<TextReader>, 2> readers_;
};

}  // namespace

Selection select_compared(Executor& executor, const Plan& plan, const Column& left,
                          const Column& right, std::size_t rows) {
  const bool is_constant = left.is_constant() && right.is_constant();
  Selection passed = Comparer(executor, plan, left, right, is_constant ? 1 : rows).select();
  return is_constant && !passed.empty() ? all_positions(rows) : std::move(passed);
}

Selection select_comparison(Executor& executor, const Plan& plan, Batch& batch) {
  const Column left = executor.evaluate(plan.input(0), batch);
  return select_compared(executor, plan, left, executor.evaluate(plan.input(1), batch),
                         batch.size());
}

Column run_comparison(Executor& executor, const Plan& plan, Batch& batch) {
  if (plan.expr->kind == ExprKind::GeneralCompare) {
    return Column::booleans(batch.size(), select_comparison(executor, plan, batch));
  }
  const std::vector<Column> sides = evaluate_inputs(executor, plan, batch);
  const std::size_t rows = distinct_rows(sides, batch.size());
  Comparer comparer(executor, plan, sides[0], sides[1], rows);
  return make_column(rows, [&](std::size_t row) { return comparer.value(row); });
}

}  // namespace xmlrox
