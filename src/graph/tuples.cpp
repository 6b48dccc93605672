#include "graph/tuples.hpp"

#include <algorithm>

#include "join/value_join.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kNoLevel = SIZE_MAX;

std::uint64_t checked_count(bool has_overflowed, const std::uint64_t& count) {
  if (has_overflowed || count > INT64_MAX) {
    fail(ErrorKind::LimitExceeded, "a join has more rows than a bigint can count");
  }
  return count;
}

std::uint64_t sum_of_counts(std::uint64_t a, std::uint64_t b) {
  return checked_count(__builtin_add_overflow(a, b, &a), a);
}

std::uint64_t product_of_counts(std::uint64_t a, std::uint64_t b) {
  return checked_count(__builtin_mul_overflow(a, b, &a), a);
}

}  // namespace

Tuples::Tuples(const GraphRun& run, std::vector<VertexId> outputs)
    : run_(run),
      outputs_(std::move(outputs)),
      level_of_(outputs_.size(), kNoLevel),
      values_(run.graph().vertices.size()) {
  if (run.is_empty()) {
    return;
  }
  Recording recording(run.context(), "Combine", [] { return "the rows that are left"; });
  // The first output that is linked to a placed one goes next, so no cross product comes early.
  const auto is_placed = [&](const std::vector<Edge>& chain) {
    return std::any_of(levels_.begin(), levels_.end(),
                       [&](const Level& level) { return level.vertex == chain.back().to; });
  };
  while (levels_.size() < outputs_.size()) {
    const auto first = static_cast<std::size_t>(
        std::find(level_of_.begin(), level_of_.end(), kNoLevel) - level_of_.begin());
    std::size_t chosen = first;
    for (std::size_t output = outputs_.size(); output-- > first;) {
      const auto chains = chains_from(outputs_[output]);
      if (level_of_[output] == kNoLevel && std::any_of(chains.begin(), chains.end(), is_placed)) {
        chosen = output;
      }
    }
    is_ordered_ &= chosen == first;
    add_level(chosen);
  }
  recording.add_time("Time");
}

std::vector<std::vector<Edge>> Tuples::chains_from(VertexId output) const {
  const std::vector<RunEdge>& edges = run_.edges();
  const auto leads_on = [&](EdgeId id, VertexId vertex) {
    return edges[id].touches(vertex) && !edges[id].is_implied &&
           run_.way_out(edges[id].other(vertex)) != id;
  };
  std::vector<std::vector<Edge>> chains;
  for (EdgeId start = 0; start < edges.size(); ++start) {
    check_interrupts();
    if (!leads_on(start, output)) {
      continue;
    }
    std::vector<Edge>& chain = chains.emplace_back(1, edges[start].seen_from(output));
    for (EdgeId last = start; !run_.graph().vertices[chain.back().to].is_output;) {
      EdgeId next = 0;
      while (next == last || !leads_on(next, chain.back().to)) {
        ++next;
      }
      chain.push_back(edges[next].seen_from(chain.back().to));
      last = next;
    }
  }
  return chains;
}

void Tuples::add_level(std::size_t output) {
  Level added;
  added.vertex = outputs_[output];
  for (const std::vector<Edge>& chain : chains_from(added.vertex)) {
    const auto earlier = std::find_if(levels_.begin(), levels_.end(), [&](const Level& level) {
      return level.vertex == chain.back().to;
    });
    if (earlier == levels_.end()) {
      continue;
    }
    Link& link = added.links.emplace_back();
    link.level = static_cast<std::size_t>(earlier - levels_.begin());
    for (auto step = chain.rbegin(); step != chain.rend(); ++step) {
      const Edge edge = step->seen_from(step->to);
      link.hops.push_back(pair(edge));
      link.is_ascending = edge.comparison
                              ? edge.is_equality()
                              : edge.relation.direction != Relation::Direction::Preceding;
    }
  }
  if (added.links.empty()) {
    added.common = all_positions(total_size(run_.state(added.vertex).table()));
  }
  level_of_[output] = levels_.size();
  levels_.push_back(std::move(added));
}

const ValueColumn& Tuples::values(VertexId vertex) {
  std::optional<ValueColumn>& column = values_[vertex];
  if (!column) {
    column.emplace();
    for (const NodeSet& nodes : run_.state(vertex).table()) {
      column->append(nodes);
    }
  }
  return *column;
}

Pairs Tuples::pair(const Edge& edge) {
  const NodeTable& sources = run_.state(edge.from).table();
  const NodeTable& targets = run_.state(edge.to).table();
  if (total_size(targets) > UINT32_MAX) {
    fail(ErrorKind::LimitExceeded, "one side of a join has more than 4 billion nodes");
  }
  if (edge.comparison) {
    return pair_values(values(edge.from), *edge.comparison, values(edge.to));
  }
  Pairs pairs;
  std::uint32_t first_target = 0;
  for (std::size_t part = 0; part < sources.size(); ++part) {
    Pairs more = pair_join(sources[part], edge.relation, targets[part], run_.context().joins);
    if (part == 0) {
      pairs = std::move(more);
    } else {
      pairs.append(more, first_target);
    }
    first_target += static_cast<std::uint32_t>(targets[part].size());
  }
  return pairs;
}

std::span<const std::uint32_t> Tuples::Link::follow(std::uint32_t row, bool must_ascend) {
  std::span<const std::uint32_t> rows = hops[0][row];
  bool is_sorted = is_ascending;
  for (const Pairs& hop : std::span(hops).subspan(1)) {
    if (rows.size() == 1) {
      rows = hop[rows[0]];
      is_sorted = is_ascending;
      continue;
    }
    Selection reached;
    std::size_t distinct = 0;
    for (const std::uint32_t from : rows) {
      check_interrupts();
      reached.append(hop[from]);
      // Overlapping groups would otherwise pile up.
      if (reached.size() > 2 * distinct + 4096) {
        sort_distinct(reached);
        distinct = reached.size();
      }
    }
    sort_distinct(reached);
    scratch = std::move(reached);
    rows = scratch;
    is_sorted = true;
  }
  if (must_ascend && !is_sorted) {
    Selection sorted;
    sorted.append(rows);
    sort_distinct(sorted);
    scratch = std::move(sorted);
    rows = scratch;
  }
  return rows;
}

void Tuples::find_candidates(Level& level) {
  level.candidates = level.common;
  for (std::size_t i = 0; i < level.links.size(); ++i) {
    Link& link = level.links[i];
    std::span<const std::uint32_t> rows = link.follow(levels_[link.level].row, true);
    if (i > 0) {
      const auto few = rows.size() < level.candidates.size() ? rows : level.candidates;
      const auto many = rows.size() < level.candidates.size() ? level.candidates : rows;
      level.common = gather(few, select_where(few.size(), [&](std::size_t j) {
                              return std::binary_search(many.begin(), many.end(), few[j]);
                            }));
      rows = level.common;
    }
    level.candidates = rows;
  }
}

bool Tuples::next() {
  if (levels_.empty()) {
    return false;
  }
  std::size_t depth = levels_.size() - 1;
  if (!std::exchange(has_started_, true)) {
    depth = 0;
    find_candidates(levels_[0]);
  }
  for (;;) {
    check_interrupts();
    Level& level = levels_[depth];
    if (level.candidates.empty()) {
      if (depth-- == 0) {
        return false;
      }
      continue;
    }
    level.row = level.candidates.front();
    level.candidates = level.candidates.subspan(1);
    if (++depth == levels_.size()) {
      return true;
    }
    find_candidates(levels_[depth]);
  }
}

std::uint64_t Tuples::count() {
  if (!levels_.empty() && std::all_of(levels_.begin(), levels_.end(),
                                      [](const Level& level) { return level.links.size() <= 1; })) {
    return count_forest();
  }
  std::uint64_t count = 0;
  while (next()) {
    count += 1 + std::exchange(levels_.back().candidates, {}).size();
  }
  return count;
}

// Without cycles, a row's count is a product of sums over its partners, from the last level back.
std::uint64_t Tuples::count_forest() {
  std::vector<WorkArray<std::uint64_t>> counts;
  for (const Level& level : levels_) {
    counts.emplace_back(total_size(run_.state(level.vertex).table()), 1);
  }
  std::uint64_t total = 1;
  for (std::size_t depth = levels_.size(); depth-- > 0;) {
    const WorkArray<std::uint64_t>& own = counts[depth];
    const auto sum_over = [&](std::span<const std::uint32_t> rows) {
      std::uint64_t sum = 0;
      for_each_index(rows.size(), [&](std::size_t i) { sum = sum_of_counts(sum, own[rows[i]]); });
      return sum;
    };
    if (levels_[depth].links.empty()) {
      total = product_of_counts(total, sum_over(levels_[depth].common));
      continue;
    }
    Link& link = levels_[depth].links[0];
    const Pairs& hop = link.hops[0];
    WorkArray<std::uint64_t> sums_before(1, 0);
    for (std::size_t i = 0; link.hops.size() == 1 && i < hop.members.size(); ++i) {
      sums_before.push_back(sum_of_counts(sums_before.back(), own[hop.members[i]]));
    }
    WorkArray<std::uint64_t>& above = counts[link.level];
    for_each_index(above.size(), [&](std::size_t row) {
      above[row] = product_of_counts(
          above[row], link.hops.size() == 1
                          ? sums_before[hop.ends[row]] - sums_before[hop.begins[row]]
                          : sum_over(link.follow(static_cast<std::uint32_t>(row), false)));
    });
  }
  return total;
}

Tuples::Cell Tuples::cell_at(std::size_t output, std::uint32_t row) const {
  const NodeSet* part = run_.state(outputs_[output]).table().data();
  std::size_t position = row;
  for (; position >= part->size(); ++part) {
    position -= part->size();
  }
  return {*part, position};
}

std::optional<std::string_view> Tuples::known_value(std::size_t output) const {
  const std::optional<ValueColumn>& column = values_[outputs_[output]];
  return column ? std::optional((*column)[row(output)]) : std::nullopt;
}

}  // namespace xmlrox
