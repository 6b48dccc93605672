#include "join/text_test.hpp"

#include "base/radix_sort.hpp"
#include "join/segment_search.hpp"

namespace xmlrox {
namespace {

bool has_indexed_words(NodeKind kind) {
  return has_children(kind) || kind == NodeKind::Text;
}

double subtree_nodes_of(const NodeSet& nodes, const Selection& chosen) {
  std::uint64_t sum = 0;
  for (const std::uint32_t position : chosen) {
    sum += nodes.lasts[position] - nodes.pres[position] + 1;
  }
  return static_cast<double>(sum);
}

// The positions of the nodes whose own words are not those of the index.
Selection unindexed_among(const NodeSet& nodes, SegmentSearch& search) {
  const Summary& summary = nodes.segment->summary();
  std::vector<bool> is_seen(summary.paths.size());
  std::vector<PathId> paths;
  for (const PathId* path = nodes.paths.begin(); path != nodes.paths.end();
       path = std::find_if(path, nodes.paths.end(), [&](PathId next) { return next != *path; })) {
    if (!is_seen[*path]) {
      is_seen[*path] = true;
      paths.push_back(*path);
    }
  }
  std::set<NameId> names;
  Selection positions;
  for (const PathId path : paths) {
    if (!has_indexed_words(summary.kinds[path])) {
      positions = select_where(nodes.size(), [&](std::size_t i) {
        return !has_indexed_words(summary.kinds[nodes.paths[i]]);
      });
      break;
    }
  }
  for (const PathId path : paths) {
    if (const NameId name = summary.paths[path].name; names.insert(name).second) {
      const WorkArray<Pre>& cut = search.cut_nodes(name);
      positions.append(positions_of({std::lower_bound(cut.begin(), cut.end(), nodes.pres[0]),
                                     std::upper_bound(cut.begin(), cut.end(), nodes.pres.back())},
                                    nodes));
    }
  }
  radix_sort(std::span(positions), [](std::uint32_t position) { return position; });
  positions.resize(static_cast<std::size_t>(std::unique(positions.begin(), positions.end()) -
                                            positions.begin()));
  return positions;
}

// Of the nodes that are not left out, those that are or contain one of the `anchors`.
Selection holding(const NodeSet& nodes, const WorkArray<Pre>& anchors, const Selection& left_out) {
  Selection held;
  const std::uint32_t* next_left_out = left_out.begin();
  const Pre* last = nodes.lasts.begin();
  for (std::size_t begin = 0, next = 0; begin < nodes.size();) {
    check_interrupts();
    next =
        gallop(next, anchors.size(), [&](std::size_t i) { return anchors[i] < nodes.pres[begin]; });
    if (next == anchors.size()) {
      break;
    }
    // This is the first anchor that the nodes up to `end` can hold.
    const Pre anchor = anchors[next];
    const std::size_t end =
        gallop(begin + 1, nodes.size(), [&](std::size_t i) { return nodes.pres[i] <= anchor; });
    const auto reaches_anchor = [&](Pre own) { return own >= anchor; };
    for (begin = nodes.is_known_flat ? end - 1 : begin;
         (begin = std::find_if(last + begin, last + end, reaches_anchor) - last) < end; ++begin) {
      while (next_left_out != left_out.end() && *next_left_out < begin) {
        ++next_left_out;
      }
      if (next_left_out == left_out.end() || *next_left_out != begin) {
        held.push_back(static_cast<std::uint32_t>(begin));
      }
    }
  }
  return held;
}

// Then a node that holds an anchor satisfies it.
bool is_any_of_some_words(const TextQuery& query) {
  const auto is_word = [](const TextQuery::Term& term) {
    return term.op == TextOp::Words && term.words == 1;
  };
  return query.is_decided_by_positions() &&
         (is_word(query.root) ||
          (query.root.op == TextOp::Or && std::ranges::all_of(query.root.parts, is_word)));
}

}  // namespace

TextTest::TextTest(std::shared_ptr<const TextQuery> query, bool weighs_costs)
    : query_(std::move(query)), scanner_(*query_), weighs_costs_(weighs_costs) {}

TextTest::TextTest(LiteralPart part, bool weighs_costs)
    : part_(std::move(part)), weighs_costs_(weighs_costs) {}

TextTest::~TextTest() = default;

SegmentSearch* TextTest::search_of(const Segment& segment) {
  if (!TextIndex::is_usable(segment.summary())) {
    return nullptr;
  }
  std::unique_ptr<SegmentSearch>& search = searches_[&segment];
  if (search == nullptr) {
    search = std::make_unique<SegmentSearch>(segment, query_.get(), part_);
  }
  return search.get();
}

void TextTest::scan(const NodeSet& nodes, const Selection& chosen, Visit visit) {
  for (const std::uint32_t position : chosen) {
    visit(position, scanner_.value().scan(*nodes.segment, nodes.pres[position]));
  }
}

void TextTest::visit_indexed(const NodeSet& nodes, const Selection& chosen, Visit visit) {
  SegmentSearch* search = chosen.empty() ? nullptr : search_of(*nodes.segment);
  if (search == nullptr || !query_->is_decided_by_positions() ||
      (weighs_costs_ && !search->prefers_phrases(subtree_nodes_of(nodes, chosen)))) {
    return scan(nodes, chosen, visit);
  }
  WorkArray<std::uint32_t> bounds(2 * chosen.size());
  for_each_index(chosen.size(), [&](std::size_t i) {
    bounds[2 * i] = nodes.pres[chosen[i]];
    bounds[2 * i + 1] = nodes.lasts[chosen[i]] + 1;
  });
  search->index().to_positions(bounds);
  std::vector<std::span<const Position>> later;  // of each phrase, from the node's start on
  for (std::size_t phrase = 0; phrase < query_->phrases.size(); ++phrase) {
    later.emplace_back(search->starts_of(phrase));
  }
  Hits hits;
  hits.starts.resize(later.size());
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    check_interrupts();
    hits.begin = bounds[2 * i];
    hits.end = bounds[2 * i + 1];
    expect_intact(hits.begin <= hits.end, "the text index is out of order");
    for (std::size_t phrase = 0; phrase < later.size(); ++phrase) {
      std::span<const Position>& starts = later[phrase];
      const std::size_t words = query_->phrases[phrase].words.size();
      starts = starts.subspan(
          gallop(0, starts.size(), [&](std::size_t s) { return starts[s] < hits.begin; }));
      hits.starts[phrase] = starts.first(
          gallop(0, starts.size(), [&](std::size_t s) { return starts[s] + words <= hits.end; }));
    }
    visit(chosen[i], hits);
  }
}

Selection TextTest::select(const NodeSet& nodes) {
  SegmentSearch* search = nodes.empty() ? nullptr : search_of(*nodes.segment);
  Selection unindexed = search != nullptr ? unindexed_among(nodes, *search) : Selection();
  const bool uses_anchors =
      search != nullptr && search->has_anchors() &&
      (!weighs_costs_ || search->anchor_cost() == 0 ||
       search->prefers_anchors(subtree_nodes_of(nodes, complement(unindexed, nodes.size()))));
  Selection candidates = uses_anchors ? holding(nodes, search->anchors(), unindexed)
                                      : complement(unindexed, nodes.size());
  Selection passed;
  const auto test = [&](std::size_t position, const Hits& hits) {
    if (is_satisfied(*query_, hits)) {
      passed.push_back(static_cast<std::uint32_t>(position));
    }
  };
  if (query_ == nullptr || (uses_anchors && is_any_of_some_words(*query_))) {
    passed = std::move(candidates);
  } else {
    visit_indexed(nodes, candidates, test);
  }
  if (query_ == nullptr) {
    passed.append(unindexed);
  } else {
    scan(nodes, unindexed, test);
  }
  radix_sort(std::span(passed), [](std::uint32_t position) { return position; });
  return passed;
}

void TextTest::visit_all(const NodeSet& nodes, Visit visit) {
  SegmentSearch* search = nodes.empty() ? nullptr : search_of(*nodes.segment);
  const Selection unindexed = search != nullptr ? unindexed_among(nodes, *search) : Selection();
  visit_indexed(nodes, complement(unindexed, nodes.size()), visit);
  scan(nodes, unindexed, visit);
}

void TextTest::visit_with_hits(const NodeSet& nodes, Visit visit) {
  SegmentSearch* search = nodes.empty() ? nullptr : search_of(*nodes.segment);
  if (search == nullptr || !search->has_anchors() || !query_->is_decided_by_positions()) {
    return visit_all(nodes, visit);
  }
  const Selection unindexed = unindexed_among(nodes, *search);
  visit_indexed(nodes, holding(nodes, search->text_nodes_with_hits(), unindexed), visit);
  scan(nodes, unindexed, visit);
}

std::optional<TextTest::Estimate> TextTest::estimate(const Extent& extent) {
  const Summary& summary = extent.segment().summary();
  if (!std::ranges::all_of(extent.paths(),
                           [&](PathId path) { return has_indexed_words(summary.kinds[path]); })) {
    return std::nullopt;
  }
  SegmentSearch* search = search_of(extent.segment());
  if (search == nullptr || !search->has_anchors()) {
    return std::nullopt;
  }
  double covered = 0;
  for (const PathId path : extent.paths()) {
    covered += summary.subtree_nodes[path];
  }
  covered *= extent.size() / std::max(static_cast<double>(nodes_on(summary, extent.paths())), 1.0);
  if (weighs_costs_ && search->anchor_cost() > search->scan_cost(covered)) {
    return std::nullopt;
  }
  const double postings = search->anchor_postings();
  const double nodes = postings * std::min(covered / summary.node_count(), 1.0);
  return Estimate{postings, std::min(std::max(nodes, std::min(postings, 1.0)), extent.size())};
}

NodeSet TextTest::look_up(const Extent& extent, JoinContext& context, std::size_t limit) {
  const Segment& segment = extent.segment();
  SegmentSearch& search = *search_of(segment);
  const PreRange hull = extent.hull();
  const auto within_hull = [&](const WorkArray<Pre>& pres) {
    return std::span(std::lower_bound(pres.begin(), pres.end(), hull.first), pres.end());
  };
  // Only the pres of these matter.
  NodeSet inner(segment);
  inner.pres.append(within_hull(search.anchors()));
  std::set<NameId> names;
  for (const PathId path : extent.paths()) {
    if (const NameId name = segment.summary().paths[path].name; names.insert(name).second) {
      inner.pres.append(within_hull(search.cut_nodes(name)));
    }
  }
  radix_sort(std::span(inner.pres), [](Pre pre) { return pre; });
  inner.pres.resize(static_cast<std::size_t>(std::unique(inner.pres.begin(), inner.pres.end()) -
                                             inner.pres.begin()));
  if (inner.size() > limit) {
    inner.pres = gather(inner.pres, spread_positions(inner.size(), limit, 0));
  }
  NodeSet found = extent.containers_of(inner, context);
  if (found.size() > limit) {
    found = found.select(holding(found, inner.pres, {}));
  }
  return found.select(select(found));
}

}  // namespace xmlrox
