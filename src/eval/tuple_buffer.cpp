#include "eval/tuple_buffer.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "eval/comparisons.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

// Rows of atomized keys, where an absent item is the empty sequence, and of carried variables.
class KeyedTuples : public TupleBuffer {
 public:
  KeyedTuples(Evaluator& evaluator, const KeysExpr& clause, const Focus& focus)
      : evaluator_(evaluator), clause_(clause), focus_(focus) {}

 protected:
  Evaluator& evaluator() const { return evaluator_; }
  const KeysExpr& clause() const { return clause_; }
  std::size_t width() const { return clause_.keys.size(); }
  std::size_t row_count() const { return keys_.size() / width(); }
  Item& key(std::size_t row, std::size_t column) { return keys_[row * width() + column]; }
  Sequence& value(std::size_t row, std::size_t column) {
    return values_[row * clause_.carried.size() + column];
  }

  CompareRules rules(std::size_t column) const {
    return {clause_.keys[column].collation, evaluator_.environment().timezone_minutes};
  }

  void add_keys(std::string_view role) {
    for (const Expr* expr : clause_.children) {
      keys_.push_back(evaluator_.at(
          *expr, [&] { return atomize_optional(evaluator_.evaluate(*expr, focus_), role); }));
    }
  }

  void drop_last_keys() { keys_.resize(keys_.size() - width()); }

  void add_values() {
    for (const Slot slot : clause_.carried) {
      values_.push_back(evaluator_.variable(slot));
    }
  }

  void bind_values(std::size_t row) {
    check_interrupts();
    for (std::size_t column = 0; column < clause_.carried.size(); ++column) {
      evaluator_.bind(clause_.carried[column], std::move(value(row, column)));
    }
  }

 private:
  Evaluator& evaluator_;
  const KeysExpr& clause_;
  const Focus& focus_;
  std::vector<Item> keys_;
  std::vector<Sequence> values_;
};

class OrderedTuples final : public KeyedTuples {
 public:
  using KeyedTuples::KeyedTuples;

  void add() override {
    add_keys("a key of order by");
    add_values();
  }

  bool replay(TupleVisitor visit) override {
    std::vector<std::size_t> rows(row_count());
    std::iota(rows.begin(), rows.end(), 0);
    evaluator().at(clause(), [&] {
      for (std::size_t column = 0; column < width(); ++column) {
        promote_numbers(column);
      }
      std::stable_sort(rows.begin(), rows.end(),
                       [&](std::size_t left, std::size_t right) { return precedes(left, right); });
    });
    return std::ranges::all_of(rows, [&](std::size_t row) {
      bind_values(row);
      return visit();
    });
  }

 private:
  // The numbers of a column compare in their common type.
  void promote_numbers(std::size_t column) {
    AtomicType common = AtomicType::Decimal;
    for (std::size_t row = 0; row < row_count(); ++row) {
      if (const AtomicType type = key(row, column).type(); is_floating(type)) {
        common = std::min(common, type);
      }
    }
    for (std::size_t row = 0; is_floating(common) && row < row_count(); ++row) {
      check_interrupts();
      if (Item& number = key(row, column); is_numeric(number.type())) {
        number = cast(number, common);
      }
    }
  }

  bool precedes(std::size_t left, std::size_t right) {
    check_interrupts();
    for (std::size_t column = 0; column < width(); ++column) {
      if (const int order = compare(key(left, column), key(right, column), column); order != 0) {
        return (order < 0) != clause().keys[column].descending;
      }
    }
    return false;
  }

  // NaN lies between the empty sequence and the other values, on whichever side that is.
  int compare(const Item& left, const Item& right, std::size_t column) const {
    const int side = clause().keys[column].empty_greatest ? -1 : 1;
    if (left.is_absent() || right.is_absent()) {
      return side * (static_cast<int>(right.is_absent()) - static_cast<int>(left.is_absent()));
    }
    const int order = compare_for_order(left, right, rules(column));
    return is_floating(left.type()) && (is_nan(left) || is_nan(right)) ? side * order : order;
  }
};

class GroupedTuples final : public KeyedTuples {
 public:
  using KeyedTuples::KeyedTuples;

  void add() override {
    const std::size_t row = row_count();
    add_keys("a key of group by");
    const std::size_t hash = hash_of(row);
    const auto [first, last] = groups_.equal_range(hash);
    const auto group =
        std::find_if(first, last, [&](const auto& entry) { return is_same(entry.second, row); });
    if (group == last) {
      groups_.emplace(hash, row);
      return add_values();
    }
    drop_last_keys();
    for (std::size_t column = 0; column < clause().carried.size(); ++column) {
      value(group->second, column).append(evaluator().variable(clause().carried[column]));
    }
  }

  bool replay(TupleVisitor visit) override {
    for (std::size_t row = 0; row < row_count(); ++row) {
      bind_values(row);
      for (std::size_t column = 0; column < width(); ++column) {
        const Item& item = key(row, column);
        evaluator().bind(clause().child(column).as<VariableExpr>().slot,
                         item.is_absent() ? Sequence() : Sequence(item));
      }
      if (!visit()) {
        return false;
      }
    }
    return true;
  }

 private:
  std::size_t hash_of(std::size_t row) {
    std::size_t hash = 0;
    for (std::size_t column = 0; column < width(); ++column) {
      const Item& item = key(row, column);
      hash = 31 * hash + (item.is_absent() ? 0 : atomic_hash(item, rules(column)));
    }
    return hash;
  }

  bool is_same(std::size_t group, std::size_t row) {
    check_interrupts();
    for (std::size_t column = 0; column < width(); ++column) {
      if (!is_same_optional(key(group, column), key(row, column), rules(column))) {
        return false;
      }
    }
    return true;
  }

  std::unordered_multimap<std::size_t, std::size_t> groups_;  // from hash to row
};

}  // namespace

std::unique_ptr<TupleBuffer> TupleBuffer::create(Evaluator& evaluator, const KeysExpr& clause,
                                                 const Focus& focus) {
  if (clause.kind == ExprKind::OrderByClause) {
    return std::make_unique<OrderedTuples>(evaluator, clause, focus);
  }
  return std::make_unique<GroupedTuples>(evaluator, clause, focus);
}

}  // namespace xmlrox
