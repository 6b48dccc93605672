// order by. It sorts only as far as its tuples are read, so the first k of n take time n + k log k.
#include <algorithm>

#include "base/radix_sort.hpp"
#include "exec/held_tuples.hpp"
#include "exec/texts.hpp"
#include "xdm/atomize.hpp"
#include "xdm/cast.hpp"

namespace xmlrox {
namespace {

constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63;

// An absent item is the empty sequence.
class SortKey {
 public:
  SortKey(const KeysExpr::Key& order, int timezone)
      : order_(order), rules_{order.collation, timezone} {}

  void append(const Column& values, std::size_t rows) {
    TextReader reader(values);
    const bool is_untyped = values.has_untyped_nodes();
    const std::size_t first = items_.size();
    items_.resize(first + rows);
    for_each_index(rows, [&](std::size_t row) {
      Item& key = items_[first + row];
      if (is_untyped && values.size(row) == 1) {
        key = Item::from_untyped(reader[row]);
      } else if (key = values.size(row) == 1 ? values.item(row, 0) : Item(); !key.is_atomic()) {
        key = atomize_optional(reader.atomized(row), "a key of order by");
      }
    });
  }

  // The numbers of a key compare in their common type.
  void settle_type() {
    AtomicType common = AtomicType::Decimal;
    bool has_others = false;
    for (const Item& item : items_) {
      common = item.type() == AtomicType::Double ||
                       (item.type() == AtomicType::Float && common != AtomicType::Double)
                   ? item.type()
                   : common;
      has_numbers_ |= is_numeric(item.type());
      has_texts_ |= is_textual(item.type());
      has_others |= !item.is_absent() && !is_numeric(item.type()) && !is_textual(item.type());
    }
    is_coded_ =
        !has_others && has_numbers_ != has_texts_ && (has_numbers_ || rules_.collation == nullptr);
    for (Item& item : items_) {
      check_interrupts();
      if (is_floating(common) && is_numeric(item.type()) && item.type() != common) {
        item = cast(item, common);
      }
    }
  }

  // Tuples with different codes are in the order of those.
  std::uint64_t code(std::size_t tuple) const {
    const Item& item = items_[tuple];
    std::uint64_t code = 0;
    if (!is_coded_) {
      return code;
    }
    if (item.is_absent() || is_nan(item)) {
      code = order_.empty_greatest ? UINT64_MAX : 0;
    } else if (has_numbers_) {
      const auto bits = std::bit_cast<std::uint64_t>(item.number() + 0.0);
      code = (bits & kSignBit) != 0 ? ~bits : bits | kSignBit;
    } else {
      const std::string_view text = item.string();
      std::memcpy(&code, text.data(), std::min(text.size(), sizeof code));
      code = __builtin_bswap64(code);
    }
    return order_.descending ? ~code : code;
  }

  int compare(std::size_t first, std::size_t second) const {
    const int order = compare_ascending(items_[first], items_[second]);
    return order_.descending ? -order : order;
  }

 private:
  // NaN lies between the empty sequence and the other values, on whichever side that is.
  int compare_ascending(const Item& left, const Item& right) const {
    const int side = order_.empty_greatest ? -1 : 1;
    if (left.is_absent() || right.is_absent()) {
      return side * (static_cast<int>(right.is_absent()) - static_cast<int>(left.is_absent()));
    }
    if (is_coded_ && has_texts_) {
      return std::clamp(left.string().compare(right.string()), -1, 1);
    }
    const int order = compare_for_order(left, right, rules_);
    return is_floating(left.type()) && (is_nan(left) || is_nan(right)) ? side * order : order;
  }

  KeysExpr::Key order_;
  CompareRules rules_;
  std::vector<Item> items_;
  bool has_numbers_ = false;
  bool has_texts_ = false;
  bool is_coded_ = false;
};

class SortStream final : public TupleStream {
 public:
  SortStream(LoopRun& run, const Plan& clause, std::unique_ptr<TupleStream> source,
             bool stops_early)
      : run_(run),
        plan_(clause),
        clause_(clause.expr->as<KeysExpr>()),
        source_(std::move(source)),
        held_(run, clause_.carried),
        stops_early_(stops_early) {}

  Batch* next() override {
    check_stack();
    Recording recording(run_.executor.context(), "Sort", [&] { return describe_keys(plan_); });
    if (source_) {
      take_all();
      recording.count("Input Rows", static_cast<double>(order_.size()));
    }
    if (next_ == order_.size()) {
      return nullptr;
    }
    constexpr std::size_t kFirstSortedRows = 16;
    const std::size_t wanted = stops_early_
                                   ? std::clamp(7 * next_, kFirstSortedRows, kMostScatteredRows)
                                   : kMostScatteredRows;
    const std::size_t end =
        std::min(order_.size(), next_ + (run_.executor.uses_cost_thresholds() ? wanted : 3));
    run_.executor.evaluator().at(clause_, [&] { sort_through(end); });
    Selection tuples(end - next_);
    std::transform(order_.begin() + next_, order_.begin() + end, tuples.begin(),
                   [](const Entry& entry) { return entry.tuple; });
    next_ = end;
    Batch& batch = batch_.emplace(run_.input, gather(held_.origins, tuples));
    for (std::size_t index = 0; index < carried_.size(); ++index) {
      batch.bind(clause_.carried[index], carried_[index].gather(tuples));
    }
    recording.count("Rows", static_cast<double>(batch.size()));
    return &batch;
  }

 private:
  struct Entry {
    std::uint64_t code;  // of the first key
    std::uint32_t origin;
    std::uint32_t tuple;
  };

  void take_all() {
    Executor& executor = run_.executor;
    for (const KeysExpr::Key& key : clause_.keys) {
      keys_.emplace_back(key, executor.evaluator().environment().timezone_minutes);
    }
    while (Batch* batch = source_->next()) {
      for (std::size_t index = 0; index < keys_.size(); ++index) {
        const Column values = executor.evaluate(plan_.input(index), *batch);
        executor.evaluator().at(clause_.child(index),
                                [&] { keys_[index].append(values, batch->size()); });
      }
      held_.add(*batch);
    }
    source_ = nullptr;
    carried_ = held_.finish();
    std::ranges::for_each(keys_, &SortKey::settle_type);
    order_.resize(held_.origins.size());
    for_each_index(order_.size(), [&](std::size_t tuple) {
      order_[tuple] = {keys_[0].code(tuple), held_.origins[tuple],
                       static_cast<std::uint32_t>(tuple)};
    });
  }

  bool precedes(const Entry& left, const Entry& right) const {
    if (left.origin != right.origin || left.code != right.code) {
      return left.origin != right.origin ? left.origin < right.origin : left.code < right.code;
    }
    check_interrupts();
    for (const SortKey& key : keys_) {
      if (const int order = key.compare(left.tuple, right.tuple); order != 0) {
        return order < 0;
      }
    }
    return left.tuple < right.tuple;
  }

  void sort_through(std::size_t end) {
    if (end <= sorted_) {
      return;
    }
    const auto precedes = [this](const Entry& left, const Entry& right) {
      return this->precedes(left, right);
    };
    const std::span rest(order_.begin() + sorted_, order_.end());
    constexpr std::size_t kLeastShareSortedWhole = 16;
    if (stops_early_ && end * kLeastShareSortedWhole < order_.size()) {
      std::partial_sort(rest.begin(), rest.begin() + static_cast<std::ptrdiff_t>(end - sorted_),
                        rest.end(), precedes);
      sorted_ = end;
      return;
    }
    radix_sort(rest, [](const Entry& entry) { return entry.code; });
    radix_sort(rest, [](const Entry& entry) { return entry.origin; });
    for (auto run = rest.begin(); run != rest.end();) {
      const auto after = std::find_if(run, rest.end(), [&](const Entry& entry) {
        return entry.code != run->code || entry.origin != run->origin;
      });
      if (!std::is_sorted(run, after, precedes)) {
        std::stable_sort(run, after, precedes);
      }
      run = after;
    }
    sorted_ = order_.size();
  }

  LoopRun& run_;
  const Plan& plan_;
  const KeysExpr& clause_;
  std::unique_ptr<TupleStream> source_;  // null once it is read
  HeldTuples held_;
  bool stops_early_;
  std::vector<SortKey> keys_;
  std::vector<Column> carried_;
  WorkArray<Entry> order_;
  std::size_t sorted_ = 0;
  std::size_t next_ = 0;
  std::optional<Batch> batch_;
};

}  // namespace

std::unique_ptr<TupleStream> open_sort(LoopRun& run, const Plan& clause,
                                       std::unique_ptr<TupleStream> source, bool stops_early) {
  return std::make_unique<SortStream>(run, clause, std::move(source), stops_early);
}

}  // namespace xmlrox
