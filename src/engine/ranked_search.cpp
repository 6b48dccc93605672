#include "engine/ranked_search.hpp"

#include <cmath>

#include "exec/reshaping.hpp"
#include "fulltext/scores.hpp"
#include "join/text_test.hpp"

namespace xmlrox {
namespace {

// The mean length is that of so many rows, evenly spread.
constexpr std::uint64_t kMeasuredRows = 64;

bool is_worse(const RankedSearch::Hit& left, const RankedSearch::Hit& right) {
  return left.rank != right.rank ? left.rank < right.rank : left.row > right.row;
}

// In their order, cut wherever they leave a segment or its order.
std::vector<NodeSet> node_sets_of(Rows& rows) {
  std::vector<NodeSet> sets;
  const auto append = [&](const NodeSet& nodes, std::size_t begin, std::size_t end) {
    while (begin < end) {
      if (sets.empty() || sets.back().segment != nodes.segment ||
          sets.back().pres.back() >= nodes.pres[begin]) {
        sets.emplace_back(*nodes.segment);
      }
      const Pre* pres = nodes.pres.data();
      const Pre* last = ascends({pres + begin, end - begin})
                            ? pres + end
                            : std::adjacent_find(pres + begin, pres + end, std::greater_equal<>());
      const std::size_t count = std::min<std::size_t>(last + 1 - pres, end) - begin;
      sets.back().pres.append({pres + begin, count});
      sets.back().lasts.append({nodes.lasts.data() + begin, count});
      sets.back().paths.append({nodes.paths.data() + begin, count});
      begin += count;
    }
  };
  while (rows.next()) {
    check_interrupts();
    if (const auto upcoming = rows.upcoming(); upcoming && upcoming->items->is_stored()) {
      const Stretch stretch = upcoming->items->stretch(upcoming->row);
      append(upcoming->items->nodes(), stretch.begin + upcoming->index, stretch.end);
      rows.skip(stretch.size() - upcoming->index - 1);
    } else if (const std::optional<StoredNode> node = rows.stored_node()) {
      append(NodeSet::of(*node->segment, {&node->pre, 1}), 0, 1);
    } else {
      fail(ErrorKind::InvalidArgument, "the path of a search must give nodes of the collection");
    }
  }
  return sets;
}

double mean_words(const std::vector<NodeSet>& sets, TextTest& test) {
  const std::uint64_t rows = total_size(sets);
  const std::uint64_t count = std::min(rows, kMeasuredRows);
  double words = 0;
  std::uint64_t first_row = 0;
  std::uint64_t drawn = 0;
  for (const NodeSet& nodes : sets) {
    Selection positions;
    for (std::uint64_t row = 0;
         drawn < count && (row = (2 * drawn + 1) * rows / (2 * count)) < first_row + nodes.size();
         ++drawn) {
      positions.push_back(static_cast<std::uint32_t>(row - first_row));
    }
    test.visit_all(nodes.select(positions), [&](std::size_t /*position*/, const Hits& hits) {
      words += hits.end - hits.begin;
    });
    first_row += nodes.size();
  }
  return std::max(words / static_cast<double>(count), 1.0);
}

}  // namespace

RankedSearch::RankedSearch(Rows& rows, std::shared_ptr<const TextQuery> query, bool weighs_costs) {
  const std::vector<NodeSet> sets = node_sets_of(rows);
  had_rows_ = !sets.empty();
  const std::size_t phrases = query->phrases.size();
  TextTest test(std::move(query), weighs_costs);
  std::vector<double> holders(phrases);
  WorkArray<std::uint32_t> counts;  // for each hit: its words, and then each phrase's occurrences
  std::uint64_t first_row = 0;
  for (const NodeSet& nodes : sets) {
    test.visit_with_hits(nodes, [&](std::size_t position, const Hits& hits) {
      const bool is_hit = is_satisfied(*test.query(), hits);
      if (is_hit) {
        heap_.push_back({0, first_row + position, {nodes.segment, nodes.pres[position]}});
        counts.push_back(hits.end - hits.begin);
      }
      for (std::size_t phrase = 0; phrase < phrases; ++phrase) {
        holders[phrase] += hits.starts[phrase].empty() ? 0 : 1;
        if (is_hit) {
          counts.push_back(static_cast<std::uint32_t>(hits.starts[phrase].size()));
        }
      }
    });
    first_row += nodes.size();
  }
  if (heap_.empty()) {
    return;
  }
  const double mean = mean_words(sets, test);
  std::vector<double> weights(phrases);
  for (std::size_t phrase = 0; phrase < phrases; ++phrase) {
    const double others = static_cast<double>(first_row) - holders[phrase];
    weights[phrase] = test.query()->phrases[phrase].is_negated
                          ? 0
                          : (kBm25K1 + 1) * std::log(1 + (others + 0.5) / (holders[phrase] + 0.5));
  }
  for_each_index(heap_.size(), [&](std::size_t hit) {
    const std::uint32_t* own = &counts[hit * (phrases + 1)];
    for (std::size_t phrase = 0; phrase < phrases; ++phrase) {
      heap_[hit].rank += weights[phrase] * saturated_frequency(own[phrase + 1], own[0], mean);
    }
    std::push_heap(heap_.begin(), heap_.begin() + hit + 1, is_worse);
  });
}

std::optional<RankedSearch::Hit> RankedSearch::next() {
  if (heap_.empty()) {
    return std::nullopt;
  }
  std::pop_heap(heap_.begin(), heap_.end(), is_worse);
  const Hit best = heap_.back();
  heap_.pop_back();
  return best;
}

}  // namespace xmlrox
