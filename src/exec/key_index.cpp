#include "exec/key_index.hpp"

#include <algorithm>

#include "exec/reshaping.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

// A range takes no memory as it is, and is quickly searched.
constexpr std::size_t kLongestIndexedRange = 1 << 20;

bool has_only_numbers(const Column& column, std::size_t rows) {
  const auto is_number = [](const Item& item) { return is_numeric(item.type()); };
  for (std::size_t row = 0; row < rows; ++row) {
    if (column.is_stored() || !std::all_of(column.value(row).begin(), Sequence::end(), is_number)) {
      return false;
    }
  }
  return true;
}

}  // namespace

Column positions_of(Matches& matches, Need need) {
  return make_column(matches.size(), [&](std::size_t probe) {
    if (!wants_items(need)) {
      return sequence_of_length(matches[probe].size());
    }
    Sequence positions;
    for (const std::uint32_t row : matches[probe].in_order()) {
      positions.push_back(Item::from_size(row + std::size_t{1}));
    }
    return positions;
  });
}

KeyIndex::KeyIndex(KeyComparison comparison, Executor& executor)
    : comparison_(comparison),
      rules_(executor.evaluator().compare_rules(*comparison.place)),
      is_xpath1_(executor.module().is_xpath1()) {}

bool KeyIndex::is_text(const Column& column, std::size_t rows) const {
  return comparison_.op == CompareOp::Equal && rules_.collation == nullptr &&
         (comparison_.kind == ExprKind::GeneralCompare
              ? TextReader::has_only_texts(column, rows)
              : comparison_.kind == ExprKind::ValueCompare &&
                    TextReader::has_single_texts(column, rows));
}

void KeyIndex::add(Column keys, std::size_t rows) {
  has_only_texts_ = has_only_texts_ && is_text(keys, rows);
  chunks_.push_back({std::move(keys), rows});
}

std::size_t KeyIndex::key_rows() const {
  std::size_t rows = 0;
  for (const Chunk& chunk : chunks_) {
    rows += chunk.rows;
  }
  return rows;
}

Pairs KeyIndex::rows_by(TextDictionary& texts, bool adds_keys) const {
  Selection numbers;
  Selection rows;
  Selection last_rows(texts.size(), UINT32_MAX);  // of each text
  std::uint32_t next = 0;
  for (const Chunk& chunk : chunks_) {
    TextReader reader(chunk.keys);
    const Stretch all = {0, static_cast<std::uint32_t>(chunk.rows)};
    const Selection own = adds_keys ? texts.add_all(reader, all) : texts.find_all(reader, all);
    const std::uint32_t* next_number = own.begin();
    for_each_index(chunk.rows, [&](std::size_t row) {
      for (std::size_t index = 0; index < chunk.keys.size(row); ++index) {
        const std::uint32_t number = *next_number++;
        if (number == last_rows.size()) {
          last_rows.push_back(next);
        } else if (number == TextDictionary::kNone ||
                   std::exchange(last_rows[number], next) == next) {
          continue;
        }
        numbers.push_back(number);
        rows.push_back(next);
      }
      ++next;
    });
  }
  return Pairs::grouped(texts.size(), numbers, rows);
}

// The first few searches hash their probes, if those are the smaller side by far.
Matches KeyIndex::find_texts(const Column& probes, std::size_t rows) {
  constexpr std::size_t kMostPassesOverKeys = 2;
  constexpr std::size_t kLeastKeysForEachProbe = 16;
  // Keys are often distinct, but not surely enough to take much memory for it.
  constexpr std::size_t kMostExpectedTexts = 1 << 16;
  TextReader reader(probes);
  const Stretch all = {0, static_cast<std::uint32_t>(rows)};
  Selection numbers;
  if (!texts_ && rows_by_text_.size() < kMostPassesOverKeys &&
      rows * probes.longest_row(rows) * kLeastKeysForEachProbe < key_rows()) {
    TextDictionary sought;
    numbers = sought.add_all(reader, all);
    rows_by_text_.push_back(rows_by(sought, false));
  } else {
    if (!texts_) {
      TextDictionary texts;
      texts.reserve(std::min(key_rows(), kMostExpectedTexts));
      rows_by_text_.push_back(rows_by(texts, true));
      texts_ = std::move(texts);
    }
    numbers = texts_->find_all(reader, all);
  }
  auto next_match = [next = numbers.begin(), this]() mutable {
    const std::uint32_t number = *next++;
    return number == TextDictionary::kNone ? MatchedRows()
                                           : MatchedRows(rows_by_text_.back()[number], true);
  };
  Matches matches(rows);
  for_each_index(rows, [&](std::size_t row) {
    if (probes.size(row) == 1) {
      matches[row] = next_match();
    } else if (probes.size(row) > 1) {
      Matches parts(probes.size(row));
      for_each_index(parts.size(), [&](std::size_t index) { parts[index] = next_match(); });
      matches[row] = MatchedRows::unite(parts);
    }
  });
  return matches;
}

// XPath 1.0 compares by number unless two strings are tested for equality. Booleans are left out.
std::optional<Sequence> KeyIndex::operand(TextReader& reader, std::size_t row) const {
  const Column& column = reader.column();
  if (comparison_.kind == ExprKind::NodeCompare) {
    return column.at(row);
  }
  const bool has_functions = !column.is_stored() && !column.value(row).is_range() &&
                             std::any_of(column.value(row).begin(), Sequence::end(),
                                         [](const Item& item) { return item.is_function(); });
  if (has_functions) {
    return std::nullopt;
  }
  Sequence atoms = reader.atomized(row);
  if (!is_xpath1_) {
    return atoms;
  }
  Sequence numbers;
  for (const Item& atom : atoms) {
    if (atom.type() == AtomicType::Boolean) {
      return std::nullopt;
    }
    numbers.push_back(Item::from_double(xpath1_number(atom)));
  }
  return numbers;
}

bool KeyIndex::build_typed_index() {
  ComparisonIndex& index =
      *(typed_ = std::make_unique<ComparisonIndex>(comparison_.kind, comparison_.op, rules_));
  std::uint32_t next = 0;
  for (const Chunk& chunk : chunks_) {
    TextReader reader(chunk.keys);
    for (std::size_t row = 0; row < chunk.rows; ++row) {
      check_interrupts();
      const std::optional<Sequence> key = operand(reader, row);
      if (!key || !index.add(next++, *key)) {
        return false;
      }
    }
  }
  return true;
}

std::optional<Matches> KeyIndex::find(const Column& probes, std::size_t rows) {
  if (has_only_texts_ && is_text(probes, rows)) {
    return find_texts(probes, rows);
  }
  // Two strings among other values would be compared by number.
  if (is_xpath1_ && comparison_.op == CompareOp::Equal && !has_only_numbers(probes, rows) &&
      !std::ranges::all_of(
          chunks_, [](const Chunk& chunk) { return has_only_numbers(chunk.keys, chunk.rows); })) {
    return std::nullopt;
  }
  if (!typed_) {
    is_typed_usable_ = build_typed_index();
  }
  TextReader reader(probes);
  Matches matches(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    check_interrupts();
    const std::optional<Sequence> probe = is_typed_usable_ ? operand(reader, row) : std::nullopt;
    std::optional<MatchedRows> found = probe ? typed_->find(*probe) : std::nullopt;
    if (!found) {
      return std::nullopt;
    }
    matches[row] = std::move(*found);
  }
  return matches;
}

KeyIndex* SharedIndex::of(const Column& items, std::size_t searches, KeyComparison comparison,
                          Executor& executor) {
  if (!items.is_same(0, items_, 0)) {
    items_ = items;
    searches_ = 0;
    index_.reset();
  }
  searches_ += searches;
  const bool is_long_range =
      !items.is_stored() && items.value(0).is_range() && items.size(0) > kLongestIndexedRange;
  if (!index_ && !is_long_range &&
      (searches_ >= kSearchesWorthAnIndex || !executor.uses_cost_thresholds())) {
    KeyIndex index(comparison, executor);
    if (std::optional<ItemChunk> all = ItemCursor(items, 1).next(SIZE_MAX)) {
      index.add(all->items, all->size());
    }
    index_.emplace(std::move(index));
  }
  return index_ ? &*index_ : nullptr;
}

}  // namespace xmlrox
