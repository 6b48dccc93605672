// group by, through a number for each distinct key.
#include <algorithm>

#include "exec/held_tuples.hpp"
#include "exec/texts.hpp"
#include "xdm/atomic_set.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

Item key_at(TextReader& reader, std::size_t row) {
  return atomize_optional(reader.atomized(row), "a key of group by");
}

// Gives equal keys the same number. Texts never equal other values.
class KeyNumbering {
 public:
  explicit KeyNumbering(const CompareRules& rules)
      : hashes_texts_(rules.collation == nullptr), others_(rules) {}

  Selection number(TextReader& reader, std::size_t rows) {
    const Column& keys = reader.column();
    if (keys.codes() != nullptr && keys.dictionary_size() <= rows) {
      return number_coded(reader, rows);
    }
    const bool is_text = hashes_texts_ && TextReader::has_single_texts(keys, rows);
    const Selection of_texts =
        is_text ? texts_.add_all(reader, {0, static_cast<std::uint32_t>(rows)}) : Selection();
    const std::uint32_t* next_text = of_texts.begin();
    Selection numbers(rows);
    for_each_index(rows, [&](std::size_t row) {
      numbers[row] = is_text && keys.size(row) == 1 ? number_of_text(*next_text++)
                                                    : number_of(key_at(reader, row));
    });
    return numbers;
  }

 private:
  static std::uint32_t number_of_text(std::uint32_t text) { return 2 * text + 1; }

  std::uint32_t number_of(const Item& key) {
    if (key.is_absent()) {
      return 0;
    }
    return hashes_texts_ && is_textual(key.type()) ? number_of_text(texts_.add(key.string()))
                                                   : 2 * others_.place(key) + 2;
  }

  Selection number_coded(TextReader& reader, std::size_t rows) {
    const std::uint32_t* codes = reader.column().codes();
    Selection known(reader.column().dictionary_size(), UINT32_MAX);
    Selection numbers(rows);
    for_each_index(rows, [&](std::size_t row) {
      std::uint32_t& number = known[codes[row]];
      numbers[row] = number = number == UINT32_MAX ? number_of(key_at(reader, row)) : number;
    });
    return numbers;
  }

  bool hashes_texts_;
  TextDictionary texts_;
  AtomicSet others_;
};

// Each group's rows of `values` as one.
Column concatenate_groups(const Column& values, const Pairs& groups) {
  Selection group_of(groups.members.size());
  for_each_index(groups.size(), [&](std::size_t group) {
    std::fill(group_of.begin() + groups.begins[group], group_of.begin() + groups.ends[group],
              static_cast<std::uint32_t>(group));
  });
  ColumnBuilder builder;
  builder.append(values.gather(groups.members), group_of);
  return builder.finish(groups.size());
}

class GroupStream final : public TupleStream {
 public:
  GroupStream(LoopRun& run, const Plan& clause, std::unique_ptr<TupleStream> source)
      : run_(run),
        plan_(clause.as<GroupPlan>()),
        clause_(clause.expr->as<KeysExpr>()),
        source_(std::move(source)),
        held_(run, plan_.held),
        keys_(clause.inputs.size()),
        lengths_(plan_.counted.size()),
        sizer_(run.executor, clause, run.flwor.facts()) {
    for (const KeysExpr::Key& key : clause_.keys) {
      numberings_.emplace_back(
          CompareRules{key.collation, run.executor.evaluator().environment().timezone_minutes});
    }
  }

  Batch* next() override {
    check_stack();
    if (source_) {
      take_all();
    }
    if (next_ == origins_.size()) {
      return nullptr;
    }
    const bool takes_many =
        !plan_.held.empty() && !run_.stops_early && run_.executor.uses_cost_thresholds();
    Selection groups(
        std::min(takes_many ? kMostScatteredRows : sizer_.next(), origins_.size() - next_));
    std::iota(groups.begin(), groups.end(), next_);
    next_ += groups.size();
    Batch& batch = batch_.emplace(run_.input, gather(origins_, groups));
    for (const auto& [slot, values] : variables_) {
      batch.bind(slot, values.gather(groups));
    }
    return &batch;
  }

 private:
  // The group of a row, which is the next one if no earlier row had its keys.
  std::uint32_t group_of(std::span<const Selection> numbers, std::size_t row,
                         std::uint32_t origin) {
    if (numbers.size() == 1 && run_.input.size() == 1) {
      const std::uint32_t number = numbers[0][row];
      if (number >= by_number_.size()) [[unlikely]] {
        by_number_.resize(2 * std::size_t{number} + 1, UINT32_MAX);
      }
      if (by_number_[number] == UINT32_MAX) [[unlikely]] {
        by_number_[number] = static_cast<std::uint32_t>(origins_.size());
      }
      return by_number_[number];
    }
    bytes_.assign(reinterpret_cast<const char*>(&origin), sizeof origin);
    for (const Selection& own : numbers) {
      bytes_.append(reinterpret_cast<const char*>(&own[row]), sizeof(std::uint32_t));
    }
    return by_numbers_.add(bytes_);
  }

  void add(Batch& batch) {
    std::vector<TextReader> readers;
    std::vector<Selection> numbers;
    for (std::size_t index = 0; index < keys_.size(); ++index) {
      TextReader& reader = readers.emplace_back(run_.executor.evaluate(plan_.input(index), batch));
      numbers.push_back(run_.executor.evaluator().at(
          clause_.child(index), [&] { return numberings_[index].number(reader, batch.size()); }));
    }
    const Selection origins = batch.rows_in(run_.input);
    Selection groups(batch.size());
    for_each_index(batch.size(), [&](std::size_t row) {
      groups[row] = group_of(numbers, row, origins[row]);
      if (groups[row] == origins_.size()) {
        origins_.push_back(origins[row]);
        for (std::size_t index = 0; index < keys_.size(); ++index) {
          const Item key = key_at(readers[index], row);
          keys_[index].push_back(key.is_absent() ? Sequence() : key);
        }
      }
    });
    for (std::size_t index = 0; index < lengths_.size(); ++index) {
      const Column values = batch.get(plan_.counted[index]);
      std::vector<std::uint64_t>& lengths = lengths_[index];
      lengths.resize(origins_.size());
      for_each_index(batch.size(), [&](std::size_t row) {
        lengths[groups[row]] = add_lengths(lengths[groups[row]], values.size(row));
      });
    }
    if (!plan_.held.empty()) {
      held_.add(batch);
      groups_.append(groups);
    }
  }

  void take_all() {
    Recording recording(run_.executor.context(), "Group", [&] { return describe_keys(plan_); });
    while (Batch* batch = source_->next()) {
      add(*batch);
      recording.count("Input Rows", static_cast<double>(batch->size()));
    }
    source_ = nullptr;
    const Pairs tuples = Pairs::grouped(origins_.size(), groups_, all_positions(groups_.size()));
    const std::vector<Column> held = held_.finish();
    for (std::size_t index = 0; index < held.size(); ++index) {
      variables_.emplace_back(plan_.held[index], concatenate_groups(held[index], tuples));
    }
    for (std::size_t index = 0; index < lengths_.size(); ++index) {
      variables_.emplace_back(plan_.counted[index],
                              make_column(origins_.size(), [&](std::size_t group) {
                                return sequence_of_length(lengths_[index][group]);
                              }));
    }
    for (std::size_t index = 0; index < keys_.size(); ++index) {
      variables_.emplace_back(clause_.child(index).as<VariableExpr>().slot,
                              Column(std::move(keys_[index])));
    }
    recording.count("Rows", static_cast<double>(origins_.size()));
  }

  LoopRun& run_;
  const GroupPlan& plan_;
  const KeysExpr& clause_;
  std::unique_ptr<TupleStream> source_;  // null once it is read
  HeldTuples held_;
  std::vector<KeyNumbering> numberings_;  // by key
  std::vector<std::uint32_t> by_number_;
  TextDictionary by_numbers_;
  std::string bytes_;
  Selection groups_;   // of each tuple that is held
  Selection origins_;  // of each group
  std::vector<std::vector<Sequence>> keys_;
  std::vector<std::vector<std::uint64_t>> lengths_;  // by counted variable and group
  std::vector<std::pair<Slot, Column>> variables_;   // a row for each group
  BatchSizer sizer_;
  std::size_t next_ = 0;
  std::optional<Batch> batch_;
};

}  // namespace

std::unique_ptr<TupleStream> open_group(LoopRun& run, const Plan& clause,
                                        std::unique_ptr<TupleStream> source) {
  return std::make_unique<GroupStream>(run, clause, std::move(source));
}

}  // namespace xmlrox
