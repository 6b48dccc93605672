#include "join/value_index.hpp"

#include <algorithm>

#include "base/radix_sort.hpp"
#include "join/text_test.hpp"
#include "storage/list_block.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

// Equal keys can span blocks, so this is the block before the first that starts at `key`.
std::size_t first_block_with(const Runs& runs, std::uint32_t key) {
  return key == 0 ? 0 : runs.block_of_key(key - 1);
}

std::uint32_t rank_of_key(const Segment& segment, ListId list, ListStream stream,
                          std::uint64_t key) {
  const Runs& runs = segment.summary().lists[list].runs(stream);
  if (runs.ends.empty() || key <= runs.first_keys[0]) {
    return 0;
  }
  if (key > UINT32_MAX) {
    return runs.size();
  }
  const std::size_t index = first_block_with(runs, static_cast<std::uint32_t>(key));
  const IndexBlock block(segment, list, stream, index);
  return runs.begin_of(index) +
         static_cast<std::uint32_t>(block.keys.lower_bound(0, static_cast<std::uint32_t>(key)));
}

std::uint32_t entries_in(const Segment& segment, ListId list, ListStream stream, KeyRange range) {
  const std::uint32_t begin = rank_of_key(segment, list, stream, range.first);
  return std::max(begin, rank_of_key(segment, list, stream, range.last + std::uint64_t{1})) - begin;
}

// Merges ascending key ranges with an index, and calls visit(block, begin, end) for each match.
template <typename RangeAt, typename Visit>
void merge_with_index(const Segment& segment, ListId list, ListStream stream, std::size_t ranges,
                      RangeAt range_at, JoinContext& context, Visit visit) {
  const Runs& runs = segment.summary().lists[list].runs(stream);
  Skipper in_block(context, kSkipInBlock);
  Skipper in_ranges(context, kSkipInArray);
  std::size_t next = 0;
  const auto skip_ranges_before = [&](std::uint32_t key) {
    next = in_ranges.advance(next, ranges, [&](std::size_t i) { return range_at(i).last < key; });
  };
  for (std::size_t index = 0; index < runs.ends.size(); ++index) {
    skip_ranges_before(runs.first_keys[index]);
    if (next == ranges) {
      return;
    }
    if (const std::size_t wanted = first_block_with(runs, range_at(next).first); wanted > index) {
      ++context.probes;
      context.skipped += runs.begin_of(wanted) - runs.begin_of(index);
      index = wanted;
    }
    const IndexBlock block(segment, list, stream, index);
    for (std::size_t row = 0; next < ranges;) {
      const KeyRange range = range_at(next);
      row = in_block.advance(row, block.rows,
                             [&](std::size_t i) { return block.keys[i] < range.first; });
      if (row == block.rows) {
        break;
      }
      if (const std::uint32_t key = block.keys[row]; key > range.last) {
        skip_ranges_before(key);
        continue;
      }
      const std::size_t end =
          gallop(row + 1, block.rows, [&](std::size_t i) { return block.keys[i] <= range.last; });
      visit(block, row, end);
      row = end;
      next += end < block.rows ? 1 : 0;
    }
  }
}

auto collect_into(IndexHits& hits) {
  return [&hits](const IndexBlock& block, std::size_t begin, std::size_t end) {
    for (; begin < end; ++begin) {
      hits.push_back({block.pres[begin], block.keys[begin]});
    }
  };
}

bool has_only_numbers(const Extent& extent) {
  const std::vector<Path>& paths = extent.segment().summary().paths;
  return std::all_of(extent.paths().begin(), extent.paths().end(), [&](PathId id) {
    const Path& path = paths[id];
    return (path.kind == NodeKind::Text ? paths[path.parent] : path).numbers == path.nodes;
  });
}

KeyRange keys_that_may_pass(CompareOp op, double number) {
  const std::uint32_t key = number_key(number);
  const std::uint32_t gap = is_exact_number_key(key) ? 1 : 0;
  switch (op) {
    case CompareOp::Less:
    case CompareOp::LessOrEqual:
      return {0, op == CompareOp::Less ? key - gap : key};
    case CompareOp::Greater:
    case CompareOp::GreaterOrEqual:
      return {op == CompareOp::Greater ? key + gap : key, UINT32_MAX};
    default:
      return {key, key};
  }
}

IndexSearch search_for_numbers(const ValueTest& test) {
  IndexSearch search{ListStream::NumberIndex, {}, false, test.rules() == NumberRules::XQuery};
  for (const double number : test.numbers()) {
    search.ranges.push_back(keys_that_may_pass(test.op(), number));
    search.needs_recheck |=
        test.op() == CompareOp::Equal && !is_exact_number_key(number_key(number));
  }
  if (const std::optional<ValueTest::Bound>& bound = test.second_bound()) {
    const KeyRange own = search.ranges[0];
    const KeyRange other = keys_that_may_pass(bound->op, bound->number);
    const KeyRange both = {std::max(own.first, other.first), std::min(own.last, other.last)};
    search.ranges.assign(both.first <= both.last ? 1 : 0, both);
  }
  return search;
}

IndexSearch search_for_texts(const ValueTest& test) {
  IndexSearch search{ListStream::OrderIndex};
  search.needs_only_dates = test.is_for_dates();
  const auto bound_by = [&](CompareOp op, const std::string& text) {
    std::optional<std::string>& end = is_upper_bound(op) ? search.greatest_text : search.least_text;
    if (!end || (text < *end) == is_upper_bound(op)) {
      end = text;
    }
  };
  bound_by(test.op(), test.strings().front());
  if (const std::optional<ValueTest::Bound>& bound = test.second_bound()) {
    bound_by(bound->op, bound->text);
  }
  return search;
}

// Only a value with the key of a bound may lie on the wrong side of it.
NodeSet within_bounds(KeyedNodes found, KeyRange range, const ValueTest& test) {
  const Selection doubtful = select_where(found.keys.size(), [&](std::size_t i) {
    return (found.keys[i] == range.first || found.keys[i] == range.last) &&
           !(test.is_numeric() && is_exact_number_key(found.keys[i]));
  });
  const Selection failed =
      gather(doubtful, complement(test.select(found.nodes.select(doubtful)), doubtful.size()));
  return failed.empty() ? std::move(found.nodes)
                        : found.nodes.select(complement(failed, found.keys.size()));
}

std::optional<IndexSearch> search_for(const Extent& extent, const ValueTest& test) {
  std::optional<IndexSearch> search = extent.is_listed() ? index_search_for(test) : std::nullopt;
  if (!search || (search->needs_only_numbers && !has_only_numbers(extent))) {
    return std::nullopt;
  }
  const auto lacks_order = [&](const ListSlice& slice) {
    const List& list = extent.segment().summary().lists[slice.list];
    return !list.has_order_index() || (search->needs_only_dates && !list.has_only_dates);
  };
  return search->stream == ListStream::OrderIndex &&
                 std::ranges::any_of(extent.slices(), lacks_order)
             ? std::nullopt
             : std::move(search);
}

// Returns the entries of other indexes that a search of this slice must take as well: the elements
// with children, and the numbers, which an order index leaves out.
std::vector<std::pair<ListStream, KeyRange>> aim_at(const Extent& extent, const ListSlice& slice,
                                                    IndexSearch& search) {
  std::vector<std::pair<ListStream, KeyRange>> others;
  if (!slice.has_only_leaves) {
    others.emplace_back(ListStream::StringIndex, KeyRange{kNotLeafKey, kNotLeafKey});
  }
  if (search.stream == ListStream::OrderIndex) {
    const List& list = extent.segment().summary().lists[slice.list];
    search.set_order_prefix(list.order_prefix);
    if (list.runs(ListStream::NumberIndex).size() > 0) {
      others.emplace_back(ListStream::NumberIndex, KeyRange{0, UINT32_MAX});
    }
  }
  return others;
}

double share_of_list(const Extent& extent, const ListSlice& slice) {
  const Summary& summary = extent.segment().summary();
  const double within = extent.size() / static_cast<double>(nodes_on(summary, extent.paths()));
  return within * static_cast<double>(slice.nodes) /
         std::max(1U, summary.lists[slice.list].runs(ListStream::Nodes).size());
}

}  // namespace

std::optional<IndexSearch> index_search_for(const ValueTest& test) {
  if (test.is_numeric() && test.op() != CompareOp::NotEqual) {
    return search_for_numbers(test);
  }
  if (test.op() != CompareOp::Equal) {
    return test.op() == CompareOp::NotEqual || test.strings().empty()
               ? std::nullopt
               : std::optional(search_for_texts(test));
  }
  IndexSearch search{ListStream::StringIndex, {}, true};
  for (const std::string& text : test.strings()) {
    search.ranges.push_back({string_key(text), string_key(text)});
  }
  radix_sort(std::span(search.ranges), [](KeyRange range) { return range.first; });
  return search;
}

std::optional<IndexEstimate> estimate_in_index(const Extent& extent, const ValueTest& test) {
  if (test.text() != nullptr) {
    const std::optional<TextTest::Estimate> words = test.text()->estimate(extent);
    return words ? std::optional(IndexEstimate{words->postings, words->nodes, false})
                 : std::nullopt;
  }
  std::optional<IndexSearch> search = search_for(extent, test);
  if (!search) {
    return std::nullopt;
  }
  constexpr std::size_t kMostRangesCounted = 8;
  IndexEstimate estimate{0, 0, search->needs_recheck};
  for (const ListSlice& slice : extent.slices()) {
    const auto others = aim_at(extent, slice, *search);
    const Selection counted = spread_positions(search->ranges.size(), kMostRangesCounted, 0);
    double entries = 0;
    for (const std::uint32_t range : counted) {
      entries += entries_in(extent.segment(), slice.list, search->stream, search->ranges[range]) *
                 static_cast<double>(search->ranges.size()) / static_cast<double>(counted.size());
    }
    estimate.entries += entries;
    estimate.nodes += std::max(entries * share_of_list(extent, slice), std::min(entries, 1.0));
    for (const auto& [stream, range] : others) {
      estimate.entries += entries_in(extent.segment(), slice.list, stream, range);
      estimate.needs_recheck = true;
    }
  }
  return estimate;
}

NodeSet look_up(const Extent& extent, const ValueTest& test, JoinContext& context,
                std::size_t limit) {
  if (test.text() != nullptr) {
    return test.text()->look_up(extent, context, limit);
  }
  const Segment& segment = extent.segment();
  IndexSearch search = search_for(extent, test).value_or(IndexSearch{});
  std::vector<NodeSet> parts;
  parts.emplace_back(segment);
  for (const ListSlice& slice : extent.slices()) {
    const auto others = aim_at(extent, slice, search);
    IndexHits hits;
    merge_with_index(
        segment, slice.list, search.stream, search.ranges.size(),
        [&](std::size_t i) { return search.ranges[i]; }, context, collect_into(hits));
    for (const std::pair<ListStream, KeyRange>& other : others) {
      merge_with_index(
          segment, slice.list, other.first, 1, [&](std::size_t) { return other.second; }, context,
          collect_into(hits));
    }
    if (hits.size() > limit) {
      hits = gather(hits, spread_positions(hits.size(), limit, 0));
    }
    KeyedNodes found = nodes_of_hits(extent, slice, std::move(hits), context);
    if (search.needs_recheck || !others.empty()) {
      parts.push_back(found.nodes.select(test.select(found.nodes)));
    } else if (test.op() != CompareOp::Equal && !search.ranges.empty()) {
      parts.push_back(within_bounds(std::move(found), search.ranges[0], test));
    } else {
      parts.push_back(std::move(found.nodes));
    }
  }
  return unite_all(std::move(parts));
}

bool has_indexed_keys(const Extent& extent) {
  return extent.is_listed() &&
         std::all_of(extent.slices().begin(), extent.slices().end(),
                     [](const ListSlice& slice) { return slice.has_only_leaves; });
}

double share_of_index(const Extent& extent) {
  double entries = 0;
  for (const ListSlice& slice : extent.slices()) {
    entries += extent.segment().summary().lists[slice.list].runs(ListStream::Nodes).size();
  }
  return entries == 0 ? 1 : extent.size() / entries;
}

void append_indexed_keys(const Extent& extent, std::uint32_t last_key, Keys& keys) {
  JoinContext unrecorded;
  for (const ListSlice& slice : extent.slices()) {
    merge_with_index(
        extent.segment(), slice.list, ListStream::StringIndex, 1,
        [&](std::size_t) {
          return KeyRange{kNotLeafKey + 1, last_key};
        },
        unrecorded,
        [&](const IndexBlock& block, std::size_t begin, std::size_t end) {
          keys.resize(keys.size() + (end - begin));
          block.keys.unpack(begin, end, keys.end() - (end - begin));
        });
  }
}

IndexHits probe_index(const Segment& segment, ListId list, std::span<const std::uint32_t> keys,
                      JoinContext& context) {
  IndexHits hits;
  merge_with_index(
      segment, list, ListStream::StringIndex, keys.size(),
      [&](std::size_t i) {
        return KeyRange{keys[i], keys[i]};
      },
      context, collect_into(hits));
  return hits;
}

KeyedNodes nodes_of_hits(const Extent& extent, const ListSlice& slice, IndexHits hits,
                         JoinContext& context) {
  radix_sort(std::span(hits), [](IndexHit hit) { return hit.pre; });
  WorkArray<Pre> pres(hits.size());
  std::transform(hits.begin(), hits.end(), pres.begin(), [](IndexHit hit) { return hit.pre; });
  Selection found;
  NodeSet nodes = look_up_in_list(extent.segment(), slice, pres, found, context);
  if (!extent.is_whole()) {
    const Selection within = extent.select_within(nodes);
    nodes = nodes.select(within);
    found = gather(found, within);
  }
  for (std::uint32_t& position : found) {
    position = hits[position].key;
  }
  return {std::move(nodes), std::move(found)};
}

KeyedNodes look_up_keys(const Extent& extent, std::span<const std::uint32_t> keys,
                        JoinContext& context) {
  std::vector<NodeSet> parts;
  parts.emplace_back(extent.segment());
  for (const ListSlice& slice : extent.slices()) {
    KeyedNodes found = nodes_of_hits(
        extent, slice, probe_index(extent.segment(), slice.list, keys, context), context);
    if (extent.slices().size() == 1) {
      return found;
    }
    parts.push_back(std::move(found.nodes));
  }
  NodeSet nodes = unite_all(std::move(parts));
  Keys found_keys = keys_of(nodes);
  return {std::move(nodes), std::move(found_keys)};
}

}  // namespace xmlrox
