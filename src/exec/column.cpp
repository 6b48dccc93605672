#include "exec/column.hpp"

#include <algorithm>

#include "eval/environment.hpp"

namespace xmlrox {

Sequence NodeList::items(Stretch stretch) const {
  if (stretch.size() <= 1) {
    return stretch.size() == 0 ? Sequence() : item(stretch.begin);
  }
  if (items_.empty()) {
    std::vector<Item> all;
    all.reserve(nodes_.size());
    for_each_index(nodes_.size(), [&](std::size_t place) { all.push_back(item(place)); });
    items_ = Sequence(std::move(all));
  }
  return items_.slice(stretch.begin, stretch.size());
}

bool NodeList::is_untyped() const {
  if (!is_untyped_) {
    const std::vector<NodeKind>& kinds = nodes_.segment->summary().kinds;
    is_untyped_ = std::ranges::none_of(
        nodes_.paths, [&](PathId path) { return is_typed_as_string(kinds[path]); });
  }
  return *is_untyped_;
}

Column::Column(Sequence constant) : values_(&data_->constant.emplace(std::move(constant))) {}

Column::Column(std::vector<Sequence> values) : row_mask_(values.size() > 1 ? SIZE_MAX : 0) {
  data_->values = std::move(values);
  values_ = data_->values.empty() ? &data_->constant.emplace() : data_->values.data();
}

Column::Column(std::shared_ptr<const NodeList> list, Stretches stretches)
    : row_mask_(stretches.size() > 1 ? SIZE_MAX : 0) {
  if (stretches.empty()) {
    stretches.push_back({0, 0});
  }
  data_->list = std::move(list);
  data_->stretches = std::move(stretches);
  stretches_ = data_->stretches.data();
}

Column Column::in_one_row(NodeSet nodes) {
  const Stretch all = {0, static_cast<std::uint32_t>(nodes.size())};
  return {std::make_shared<NodeList>(std::move(nodes)), Stretches(1, all)};
}

Column Column::one_in_each_row(NodeSet nodes) {
  Stretches stretches(nodes.size());
  for (std::uint32_t place = 0; place < stretches.size(); ++place) {
    stretches[place] = {place, place + 1};
  }
  return {std::make_shared<NodeList>(std::move(nodes)), std::move(stretches)};
}

Column Column::documents(const Collection& collection) {
  Column column;
  column.data_->collection = &collection;
  column.data_->constant.reset();
  column.values_ = nullptr;
  return column;
}

Column Column::of_lengths(Selection lengths) {
  if (lengths.size() == 1) {
    return Column(sequence_of_length(lengths[0]));
  }
  Column column;
  column.data_->lengths = std::move(lengths);
  column.lengths_ = column.data_->lengths.data();
  column.values_ = nullptr;
  column.row_mask_ = SIZE_MAX;
  return column;
}

Column Column::of_scalars(AtomicType type, WorkArray<double> values, Selection lengths) {
  if (lengths.size() == 1) {
    return lengths[0] == 0 ? Column() : Column(scalar_item(type, values[0]));
  }
  Column column = of_lengths(std::move(lengths));
  column.data_->scalars = std::move(values);
  column.data_->scalar_type = type;
  column.scalars_ = column.data_->scalars.data();
  return column;
}

Column Column::coded(Dictionary dictionary, Selection codes) {
  if (codes.size() <= 1) {
    return codes.empty() ? Column() : Column((*dictionary)[codes[0]]);
  }
  Column column;
  column.data_->dictionary = std::move(dictionary);
  column.data_->codes = std::move(codes);
  column.values_ = column.data_->dictionary->data();
  column.codes_ = column.data_->codes.data();
  column.row_mask_ = SIZE_MAX;
  return column;
}

Column Column::booleans(std::size_t rows, RowSpan true_rows) {
  WorkArray<double> values(rows, 0);
  for (const std::uint32_t row : true_rows) {
    values[row] = 1;
  }
  return of_scalars(AtomicType::Boolean, std::move(values), Selection(rows, 1));
}

const Sequence& Column::listed_value(std::size_t row) const {
  if (lengths_ != nullptr) {
    data_->values.reserve(data_->lengths.size());
    while (data_->values.size() < data_->lengths.size()) {
      data_->values.push_back(unlisted_value(data_->values.size()));
    }
    return data_->values[row];
  }
  return data_->constant ? *data_->constant
                         : data_->constant.emplace(documents_of(*data_->collection));
}

Column Column::gather(RowSpan rows) const {
  if (is_constant()) {
    return *this;
  }
  if (is_stored()) {
    return {data_->list, xmlrox::gather(data_->stretches, rows)};
  }
  if (codes_ != nullptr) {
    return coded(data_->dictionary, xmlrox::gather(data_->codes, rows));
  }
  if (scalars_ != nullptr && !rows.empty()) {
    return of_scalars(scalar_type(), xmlrox::gather(data_->scalars, rows),
                      xmlrox::gather(data_->lengths, rows));
  }
  return make_column(rows.size(), [&](std::size_t index) { return at(rows[index]); });
}

Column Column::row(std::size_t row) const {
  const auto only = static_cast<std::uint32_t>(row);
  return gather({&only, 1});
}

Column Column::slice(std::size_t row, std::size_t offset, std::size_t count) const {
  if (!is_stored()) {
    return Column(at(row).slice(offset, count));
  }
  const Stretch all = stretch(row);
  const auto begin =
      static_cast<std::uint32_t>(all.begin + std::min<std::size_t>(offset, all.size()));
  const auto end =
      static_cast<std::uint32_t>(begin + std::min<std::size_t>(count, all.end - begin));
  return {data_->list, Stretches(1, {begin, end})};
}

bool Column::is_same(std::size_t row, const Column& other, std::size_t other_row) const {
  if (as_documents() != nullptr || other.as_documents() != nullptr) {
    return as_documents() == other.as_documents();
  }
  if (!is_stored() && !other.is_stored()) {
    return at(row).is_copy_of(other.at(other_row));
  }
  if (data_->list == other.data_->list && stretch(row) == other.stretch(other_row)) {
    return true;
  }
  if (size(row) != other.size(other_row) || size(row) != 1) {
    return size(row) == 0 && other.size(other_row) == 0;
  }
  const Item own = item(row, 0);
  const Item others = other.item(other_row, 0);
  return own.is_node() && others.is_node() && &own.tree() == &others.tree() &&
         own.pre() == others.pre();
}

bool Column::is_uniform(std::size_t rows) const {
  for (std::size_t row = 1; row < rows && !is_constant(); ++row) {
    if (!is_same(0, *this, row)) {
      return false;
    }
  }
  return true;
}

// Without a branch, so that it is done many at a time.
bool Column::follow_one_another(std::span<const Stretch> stretches) {
  std::uint32_t place = stretches.front().begin;
  if (stretches.back().end - place != stretches.size()) {
    return false;
  }
  std::uint32_t differences = 0;
  for (const Stretch own : stretches) {
    differences |= (own.begin ^ place) | (own.end ^ (place + 1));
    ++place;
  }
  return differences == 0;
}

std::size_t Column::longest_row(std::size_t rows) const {
  if (is_constant()) {
    return size(0);
  }
  if (data_->measured_rows != rows) {
    std::size_t longest = 0;
    data_->is_one_run = is_stored() && rows > 0 && follow_one_another({stretches_, rows});
    if (data_->is_one_run) {
      longest = 1;
    } else if (is_stored()) {
      for_each_index(rows, [&](std::size_t row) {
        longest = std::max<std::size_t>(longest, stretches_[row].size());
      });
    } else if (values_ != nullptr) {
      for_each_index(rows,
                     [&](std::size_t row) { longest = std::max(longest, value(row).size()); });
    } else {
      longest = *std::max_element(lengths_, lengths_ + rows);
    }
    data_->longest_row = longest;
    data_->measured_rows = rows;
  }
  return data_->longest_row;
}

}  // namespace xmlrox
