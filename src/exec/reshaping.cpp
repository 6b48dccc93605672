#include "exec/reshaping.hpp"

#include <algorithm>
#include <numeric>

#include "base/radix_sort.hpp"
#include "join/pair_join.hpp"
#include "xdm/nodes.hpp"

namespace xmlrox {
namespace {

// A shorter row is not worth a search for its family.
constexpr std::size_t kLeastSharedItems = 4;

std::uint32_t narrow(std::uint64_t count) {
  if (count > UINT32_MAX) {
    fail_query("XPDY0130", "a sequence has more than 4 billion items");
  }
  return static_cast<std::uint32_t>(count);
}

// Where a row's items lie, in units of items.
std::pair<std::uintptr_t, std::uintptr_t> extent_of(const Column& column, std::size_t row) {
  if (column.is_stored()) {
    return {column.stretch(row).begin, column.stretch(row).end};
  }
  const Sequence& value = column.value(row);
  const std::uintptr_t begin = reinterpret_cast<std::uintptr_t>(&value.front()) / sizeof(Item);
  return {begin, begin + value.size()};
}

bool is_ascending(const NodeSet& nodes, Stretch stretch) {
  return ascends(RowSpan(nodes.pres).subspan(stretch.begin, stretch.size()));
}

}  // namespace

// With no way out of the loop, it is vectorized.
bool ascends(RowSpan numbers) {
  unsigned descents = 0;
  for (std::size_t index = 1; index < numbers.size(); ++index) {
    descents |= static_cast<unsigned>(numbers[index - 1] >= numbers[index]);
  }
  return descents == 0;
}

std::uint64_t ItemChunk::index_of(std::size_t item) const {
  if (rows[item] == rows[0]) {
    return first_index + item;
  }
  return rows[item - 1] != rows[item]
             ? 0
             : item - static_cast<std::size_t>(std::ranges::lower_bound(rows, rows[item]) -
                                               rows.begin());
}

Column ItemChunk::positions(std::uint64_t offset) const {
  std::uint64_t position = first_index + offset;
  const auto next = [&](std::size_t index) {
    return position = index > 0 && rows[index] != rows[index - 1] ? 1 : position + 1;
  };
  return is_exact_as_double(static_cast<std::int64_t>(position + size()))
             ? make_scalars(size(), AtomicType::Integer, next)
             : make_column(size(), [&](std::size_t index) { return Item::from_size(next(index)); });
}

std::optional<ItemChunk> ItemCursor::next(std::size_t limit) {
  check_interrupts();
  Selection rows;
  Stretches stretches;
  std::vector<Sequence> values;
  const std::uint64_t first_index = index_;
  while (row_ < rows_ && rows.size() < limit) {
    const std::uint64_t size = column_.size(row_);
    const std::size_t count = std::min<std::uint64_t>(size - index_, limit - rows.size());
    const std::size_t old = rows.size();
    rows.resize(old + count);
    std::fill_n(rows.begin() + old, count, static_cast<std::uint32_t>(row_));
    if (column_.is_stored()) {
      stretches.resize(old + count);
      auto place = static_cast<std::uint32_t>(column_.stretch(row_).begin + index_);
      for (std::size_t index = old; index < old + count; ++index, ++place) {
        stretches[index] = {place, place + 1};
      }
    } else {
      for (std::size_t index = 0; index < count; ++index) {
        values.emplace_back(column_.value(row_).item_at(index_ + index));
      }
    }
    if ((index_ += count) == size) {
      index_ = 0;
      ++row_;
    }
  }
  if (rows.empty()) {
    return std::nullopt;
  }
  return ItemChunk{column_.is_stored() ? Column(column_.list(), std::move(stretches))
                                       : Column(std::move(values)),
                   std::move(rows), first_index};
}

bool ColumnBuilder::append_nodes(const Column& piece, RowSpan rows) {
  std::uint64_t count = 0;
  for_each_index(rows.size(), [&](std::size_t index) { count += piece.size(index); });
  if (count == 0) {
    return true;
  }
  // Items keep sharing what rows have in common.
  if (!piece.is_stored() ||
      (nodes_.segment != nullptr && nodes_.segment != piece.nodes().segment) ||
      count > piece.nodes().size() + kLeastSharedItems * rows.size()) {
    return false;
  }
  nodes_.segment = piece.nodes().segment;
  const std::uint32_t old = narrow(nodes_.size());
  nodes_.resize(narrow(old + count));
  Selection places(count);
  std::uint32_t end = old;
  for_each_index(rows.size(), [&](std::size_t index) {
    while (stretches_.size() <= rows[index]) {
      stretches_.push_back({end, end});
    }
    for (Stretch own = piece.stretch(index); own.begin < own.end; ++own.begin) {
      places[end++ - old] = own.begin;
    }
    stretches_.back().end = end;
  });
  nodes_.copy_rows(old, piece.nodes(), places);
  return true;
}

void ColumnBuilder::switch_to_items() {
  has_items_ = true;
  const NodeList list(std::move(nodes_));
  values_.reserve(stretches_.size());
  for (const Stretch stretch : stretches_) {
    values_.push_back(list.items(stretch));
  }
}

void ColumnBuilder::append(const Column& piece, RowSpan rows) {
  if (rows.empty() || (!has_items_ && append_nodes(piece, rows))) {
    return;
  }
  if (!has_items_) {
    switch_to_items();
  }
  values_.resize(rows.back() + std::size_t{1});
  for_each_index(rows.size(), [&](std::size_t index) {
    if (piece.size(index) == 1) {
      values_[rows[index]].push_back(piece.item(index, 0));
    } else {
      values_[rows[index]].append(piece.at(index));
    }
  });
}

void ColumnBuilder::append_rows(const Column& piece, std::size_t first_row, std::size_t count) {
  Selection rows(count);
  std::iota(rows.begin(), rows.end(), narrow(first_row + count) - count);
  append(piece, rows);
}

Column ColumnBuilder::finish(std::size_t rows) {
  if (has_items_ || nodes_.segment == nullptr) {
    values_.resize(has_items_ ? rows : 0);
    return Column(std::move(values_));
  }
  while (stretches_.size() < rows) {
    stretches_.push_back({0, 0});
  }
  nodes_.is_known_flat = false;
  return {std::make_shared<NodeList>(std::move(nodes_)), std::move(stretches_)};
}

bool has_separate_rows(const Column& column, std::size_t rows) {
  if (!column.is_stored() || column.is_constant()) {
    return false;
  }
  if (column.is_one_run(rows)) {
    return true;
  }
  std::uint32_t end = 0;
  bool overlaps = false;
  for_each_index(rows, [&](std::size_t row) {
    const Stretch own = column.stretch(row);
    overlaps |= own.size() > 0 && own.begin < end;
    end = std::max(end, own.end);
  });
  return !overlaps;
}

Families Families::of_one_row_each(const Column& column, std::size_t rows) {
  Families families = {all_positions(rows), all_positions(rows), Stretches(rows)};
  for_each_index(rows, [&](std::size_t row) {
    families.parts[row] = {0, narrow(column.size(row))};
    families.row_items = families.leader_items += column.size(row);
  });
  return families;
}

Families Families::of(const Column& column, std::size_t rows) {
  if (column.longest_row(rows) < kLeastSharedItems || has_separate_rows(column, rows)) {
    return of_one_row_each(column, rows);
  }
  if (column.is_constant()) {
    const std::uint64_t size = column.size(0);
    return {Selection(1, 0), Selection(rows, 0), Stretches(rows, {0, narrow(size)}), size,
            size * rows};
  }
  Families families = {{}, Selection(rows), Stretches(rows)};
  std::unordered_map<std::uintptr_t, std::uint32_t> by_begin;
  std::unordered_map<std::uintptr_t, std::uint32_t> by_end;
  const auto join = [&](std::size_t row, auto& by_edge, std::uintptr_t edge) {
    const auto known = by_edge.find(edge);
    if (known == by_edge.end()) {
      return false;
    }
    std::uint32_t& leader = families.leaders[known->second];
    const auto [begin, end] = extent_of(column, row);
    const auto [first, last] = extent_of(column, leader);
    const bool leads = begin <= first && end >= last;
    leader = leads ? static_cast<std::uint32_t>(row) : leader;
    families.family_of[row] = known->second;
    return leads || (begin >= first && end <= last);
  };
  const auto is_shared = [&](std::size_t row) {
    return column.size(row) >= kLeastSharedItems &&
           (column.is_stored() || !column.value(row).is_range());
  };
  for_each_index(rows, [&](std::size_t row) {
    const auto next = static_cast<std::uint32_t>(families.leaders.size());
    if (row > 0 && column.size(row) > 1 && column.is_same(row, column, row - 1)) {
      families.family_of[row] = families.family_of[row - 1];
      return;
    }
    if (is_shared(row)) {
      const auto [begin, end] = extent_of(column, row);
      if (join(row, by_begin, begin) || join(row, by_end, end)) {
        return;
      }
      by_begin[begin] = by_end[end] = next;
    }
    families.family_of[row] = next;
    families.leaders.push_back(static_cast<std::uint32_t>(row));
  });
  for_each_index(rows, [&](std::size_t row) {
    const std::uint32_t leader = families.leaders[families.family_of[row]];
    const std::uint32_t offset =
        is_shared(row) ? narrow(extent_of(column, row).first - extent_of(column, leader).first) : 0;
    families.parts[row] = {offset, narrow(offset + std::uint64_t{column.size(row)})};
    families.row_items += column.size(row);
    families.leader_items += leader == row ? column.size(row) : 0;
  });
  return families;
}

void KeptItems::add(const ItemChunk& chunk, RowSpan kept) {
  for (const std::uint32_t item : kept) {
    indexes_.push_back(static_cast<std::uint32_t>(chunk.index_of(item)));
    ++counts_[chunk.rows[item]];
  }
}

Column KeptItems::finish() {
  narrow(indexes_.size());
  Selection& begins = counts_;
  std::exclusive_scan(counts_.begin(), counts_.end(), begins.begin(), 0U);
  Stretches stretches(families_.parts.size());
  for_each_index(stretches.size(), [&](std::size_t row) {
    const std::uint32_t family = families_.family_of[row];
    const auto rank = [&](std::uint32_t index) {
      return static_cast<std::uint32_t>(std::lower_bound(indexes_.begin() + begins[family],
                                                         indexes_.begin() + begins[family + 1],
                                                         index) -
                                        indexes_.begin());
    };
    stretches[row] = {rank(families_.parts[row].begin), rank(families_.parts[row].end)};
  });
  std::vector<Item> items;
  for_each_index(families_.leaders.size(), [&](std::size_t family) {
    const std::uint32_t leader = families_.leaders[family];
    for (std::uint32_t kept = begins[family]; kept < begins[family + 1]; ++kept) {
      if (column_.is_stored()) {
        indexes_[kept] += column_.stretch(leader).begin;
      } else {
        items.push_back(column_.item(leader, indexes_[kept]));
      }
    }
  });
  return column_.is_stored() ? column_of_nodes(column_.nodes(), indexes_, std::move(stretches))
                             : column_of_items(std::move(items), stretches);
}

Column column_of_nodes(const NodeSet& nodes, RowSpan places, Stretches stretches) {
  NodeSet list = nodes.select(places);
  list.is_known_flat = false;
  return {std::make_shared<NodeList>(std::move(list)), std::move(stretches)};
}

Column column_of_items(std::vector<Item> items, const Stretches& stretches) {
  const Sequence all(std::move(items));
  return make_column(stretches.size(), [&](std::size_t row) {
    return all.slice(stretches[row].begin, stretches[row].size());
  });
}

DistinctNodes::DistinctNodes(const NodeSet& list, RowSpan places) : nodes(*list.segment) {
  if (!places.empty() && places.back() - places[0] + 1 == places.size() && ascends(places)) {
    for (const auto column : {&NodeSet::pres, &NodeSet::lasts, &NodeSet::paths}) {
      (nodes.*column).append(RowSpan(list.*column).subspan(places[0], places.size()));
    }
  } else {
    nodes = list.select(places);
  }
  nodes.is_known_flat = false;
  if (ascends(nodes.pres)) {
    return;
  }
  Selection order = all_positions(places.size());
  if (!std::ranges::is_sorted(nodes.pres)) {
    radix_sort(std::span(order), [&](std::uint32_t index) { return nodes.pres[index]; });
  }
  Selection firsts;
  ranks.resize(places.size());
  for (const std::uint32_t index : order) {
    if (firsts.empty() || nodes.pres[firsts.back()] != nodes.pres[index]) {
      firsts.push_back(index);
    }
    ranks[index] = static_cast<std::uint32_t>(firsts.size() - 1);
  }
  nodes = nodes.select(firsts);
}

Selection covered_places(const Column& column, std::size_t rows) {
  if (column.is_one_run(rows)) {
    Selection places(rows);
    std::iota(places.begin(), places.end(), column.stretch(0).begin);
    return places;
  }
  if (column.longest_row(rows) == 1 && has_separate_rows(column, rows)) {
    Selection places(rows + 1);
    std::size_t count = 0;
    for_each_index(rows, [&](std::size_t row) {
      places[count] = column.stretch(row).begin;
      count += column.stretch(row).size();
    });
    places.resize(count);
    return places;
  }
  Stretches stretches(column.is_constant() ? 1 : rows);
  for_each_index(stretches.size(), [&](std::size_t row) { stretches[row] = column.stretch(row); });
  if (!std::ranges::is_sorted(stretches, {}, &Stretch::begin)) {
    radix_sort(std::span(stretches), [](Stretch stretch) { return stretch.begin; });
  }
  Selection places;
  std::uint32_t next = 0;
  for (const Stretch stretch : stretches) {
    if (next = std::max(next, stretch.begin); next < stretch.end) {
      const std::size_t old = places.size();
      places.resize(old + stretch.end - next);
      std::iota(places.begin() + old, places.end(), std::exchange(next, stretch.end));
    }
  }
  return places;
}

Column in_document_order(const Column& column, std::size_t rows) {
  rows = column.is_constant() ? 1 : rows;
  if (column.as_documents() != nullptr || column.longest_row(rows) <= 1) {
    return column;
  }
  if (!column.is_stored()) {
    return make_column(rows, [&](std::size_t row) { return in_document_order(column.value(row)); });
  }
  const NodeSet& nodes = column.nodes();
  const Families families = Families::of(column, rows);
  if (std::ranges::all_of(families.leaders, [&](std::uint32_t row) {
        return is_ascending(nodes, column.stretch(row));
      })) {
    return column;
  }
  Selection places;
  Stretches stretches(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    check_interrupts();
    const std::uint32_t begin = narrow(places.size());
    places.resize(begin + std::size_t{column.stretch(row).size()});
    const std::span own(places.begin() + begin, places.end());
    std::iota(own.begin(), own.end(), column.stretch(row).begin);
    const auto pre_at = [&](std::uint32_t place) { return nodes.pres[place]; };
    radix_sort(own, pre_at);
    const auto end = std::unique(
        own.begin(), own.end(),
        [&](std::uint32_t left, std::uint32_t right) { return pre_at(left) == pre_at(right); });
    places.resize(begin + static_cast<std::size_t>(end - own.begin()));
    stretches[row] = {begin, narrow(places.size())};
  }
  return column_of_nodes(nodes, places, std::move(stretches));
}

}  // namespace xmlrox
