// The part of a GraphRun that needs only the path summaries.
#include <algorithm>

#include "graph/graph_run.hpp"
#include "graph/value_conditions.hpp"
#include "join/value_index.hpp"

namespace xmlrox {
namespace {

bool has_attributes(const Summary& summary, const PathSet& paths) {
  return std::any_of(paths.begin(), paths.end(),
                     [&](PathId path) { return is_attached(summary.paths[path].kind); });
}

// Whether every node on the upper paths has a child on the lower ones.
bool all_have_a_child(const Summary& summary, const PathSet& uppers, const PathSet& lowers) {
  PathSet always_there = lowers;
  std::erase_if(always_there, [&](PathId id) {
    const Path& path = summary.paths[id];
    return path.parents != summary.paths[path.parent].nodes;
  });
  return parent_paths(summary, always_there) == uppers;
}

}  // namespace

void GraphRun::bind() {
  for (VertexId vertex = 0; vertex < states_.size(); ++vertex) {
    match_own_paths(vertex);
  }
  match_edges();
  is_empty_ = std::any_of(states_.begin(), states_.end(), [](const VertexState& state) {
    return std::all_of(state.paths.begin(), state.paths.end(),
                       [](const PathSet& paths) { return paths.empty(); });
  });
  for (VertexId vertex = 0; vertex < states_.size(); ++vertex) {
    for (const ValueCondition& condition : graph_.vertices[vertex].conditions) {
      if (is_empty_) {
        require_node_for(condition, *owner_of(vertex).expressions);
      } else {
        bind_condition(vertex, condition);
      }
    }
  }
  if (is_empty_) {
    return;
  }
  merge_tested_twins();
  for (VertexId vertex = 0; vertex < states_.size(); ++vertex) {
    std::erase_if(states_[vertex].tests, [&](const ValueTest& test) {
      return test.is_optional() && !finds_few(vertex, test);
    });
  }
  simplify();
  find_ways_out();
  for (VertexId vertex = 0; vertex < states_.size(); ++vertex) {
    if (!states_[vertex].is_dropped) {
      open_extents(vertex);
    }
  }
}

// A condition that no test can express becomes a filter on its own vertex.
void GraphRun::bind_condition(VertexId vertex, const ValueCondition& condition) {
  const GraphOwner& owner = owner_of(vertex);
  VertexState& state = states_[vertex];
  const Module& module = owner.expressions->module();
  const bool has_text_index = std::ranges::any_of(owner.parts, [](const ScopePart& part) {
    return part.segment->summary().text_index != nullptr;
  });
  std::optional<ValueTest> test =
      condition.is_for_text_index()
          ? text_test_of(condition, *owner.expressions, has_text_index,
                         context_.settings.uses_cost_thresholds)
          : value_test_of(condition, owner.expressions->constant(*condition.constant), module);
  const bool is_exact = condition.is_exact();
  for (std::size_t part = 0; test && part < state.paths.size(); ++part) {
    if (!can_test(*test, owner.parts[part].segment->summary(), state.paths[part])) {
      test.reset();
    }
  }
  if (test) {
    if (!is_exact) {
      test->make_optional();
    }
    add_test(vertex, std::move(*test));
  } else if (is_exact) {
    state.unindexed_conditions.push_back(&condition);
    state.has_pending_filters = true;
  }
}

// The filter reads its candidates again, so they are worth finding only if they are few.
bool GraphRun::finds_few(VertexId vertex, const ValueTest& test) const {
  constexpr double kMostCandidatesShare = 0.25;
  const std::vector<PathSet>& paths = states_[vertex].paths;
  double found = 0;
  double all = 0;
  for (std::size_t part = 0; part < paths.size(); ++part) {
    const auto [segment, live] = owner_of(vertex).parts[part];
    const Extent extent(*segment, paths[part], live);
    const std::optional<IndexEstimate> estimate = estimate_in_index(extent, test);
    if (estimate && test.text() != nullptr) {
      return true;  // it has weighed the text of the nodes, not just their number
    }
    found += estimate ? estimate->nodes : extent.size();
    all += extent.size();
  }
  return found <= kMostCandidatesShare * all && test.text() == nullptr;
}

void GraphRun::match_own_paths(VertexId id) {
  const Vertex& vertex = graph_.vertices[id];
  const GraphOwner& owner = owner_of(id);
  VertexState& state = states_[id];
  for (std::size_t part = 0; part < owner.parts.size(); ++part) {
    const Segment& segment = *owner.parts[part].segment;
    const Summary& summary = segment.summary();
    PathSet paths = {kDocumentPath};
    if (!state.is_lazy()) {
      paths = state.given_paths.emplace_back(paths_of(state.table()[part]));
    } else if (documents_ != id) {
      paths = paths_matching(summary, vertex.test);
    }
    if (vertex.kinds != Vertex::Kinds::Any) {
      std::erase_if(paths, [&](PathId path) {
        return is_attached(summary.paths[path].kind) != (vertex.kinds == Vertex::Kinds::Attributes);
      });
    }
    for (const Expr* filter : vertex.name_filters) {
      keep_named_paths(*filter, segment, paths, [&](const Item& node) {
        return owner.expressions->holds_for(*filter, node);
      });
    }
    state.paths.push_back(std::move(paths));
  }
}

// Until nothing changes, so that each path has a partner across each of its edges.
void GraphRun::match_edges() {
  std::vector<std::array<std::size_t, 2>> matched_sizes;
  for (std::size_t part = 0, parts = 1; part < parts; ++part) {
    matched_sizes.assign(edges_.size(), {SIZE_MAX, SIZE_MAX});
    const auto match = [&](EdgeId id, std::size_t side) {
      const Edge edge = edges_[id].seen_from(side == 0 ? edges_[id].from : edges_[id].to);
      const std::vector<PathSet>& sources = states_[edge.from].paths;
      parts = std::max(parts, sources.size());
      if (edge.comparison || part >= sources.size() ||
          std::exchange(matched_sizes[id].at(side), sources[part].size()) == sources[part].size()) {
        return false;
      }
      keep_related_paths(owner_of(edge.from).parts[part].segment->summary(), sources[part],
                         edge.relation, states_[edge.to].paths[part]);
      return true;
    };
    for (bool is_busy = true; is_busy;) {
      is_busy = false;
      for (EdgeId id = 0; id < edges_.size(); ++id) {
        is_busy |= match(id, 0);
      }
      for (EdgeId id = edges_.size(); id-- > 0;) {
        is_busy |= match(id, 1);
      }
    }
  }
}

// A free vertex stands for all the nodes of its paths, and nothing needs them.
bool GraphRun::is_free(VertexId vertex) const {
  const VertexState& state = states_[vertex];
  if (graph_.vertices[vertex].is_output || state.has_pending_filters || !state.tests.empty() ||
      (window_ && window_->first == vertex)) {
    return false;
  }
  for (std::size_t part = 0; !state.is_lazy() && part < state.paths.size(); ++part) {
    const NodeSet& given = state.table()[part];
    if (given.size() != nodes_on(given.segment->summary(), state.given_paths[part])) {
      return false;
    }
  }
  return true;
}

// Whether the edge leads to a leaf that only tests values, and of which no parent has two.
bool GraphRun::is_tested_only_child(EdgeId id) const {
  const Edge& edge = edges_[id];
  const VertexState& state = states_[edge.to];
  if (state.tests.empty() || !state.is_lazy() || state.has_pending_filters || edge.comparison ||
      graph_.vertices[edge.to].is_output || (window_ && window_->first == edge.to) ||
      !edge.relation.is_down() || !edge.relation.is_exact || edge.relation.distance != 1 ||
      std::ranges::count_if(edges_, [&](const Edge& other) { return other.touches(edge.to); }) >
          1) {
    return false;
  }
  for (std::size_t part = 0; part < state.paths.size(); ++part) {
    const Summary& summary = owner_of(edge.to).parts[part].segment->summary();
    const PathSet& paths = state.paths[part];
    if (parent_paths(summary, paths).size() != paths.size() ||
        std::ranges::any_of(paths, [&](PathId path) {
          return summary.paths[path].nodes != summary.paths[path].parents;
        })) {
      return false;
    }
  }
  return true;
}

// In `[price > 1 and price < 2]` both tests are of one node, if no parent has two prices.
void GraphRun::merge_tested_twins() {
  for (EdgeId later = edges_.size(); later-- > 1;) {
    check_interrupts();
    VertexState& twin = states_[edges_[later].to];
    for (EdgeId id = 0; id < later && !twin.tests.empty(); ++id) {
      if (edges_[id].from == edges_[later].from && states_[edges_[id].to].paths == twin.paths &&
          is_tested_only_child(id) && is_tested_only_child(later)) {
        for (ValueTest& test : std::exchange(twin.tests, {})) {
          add_test(edges_[id].to, std::move(test));
        }
        twin.is_dropped = true;
        edges_.erase(edges_.begin() + static_cast<std::ptrdiff_t>(later));
      }
    }
  }
}

bool GraphRun::drop_leaf(VertexId vertex, EdgeId id) {
  const Edge edge = edges_[id].seen_from(vertex);
  if (edge.comparison || !edge.relation.is_vertical()) {
    return false;
  }
  // Whatever lies on a matched path has the ancestors that the path names.
  const bool is_above =
      edge.relation.is_down() || (edge.relation.distance == 0 && edge.relation.is_exact);
  for (std::size_t part = 0; !is_above && part < states_[vertex].paths.size(); ++part) {
    if (edge.relation.distance != 1 ||
        !all_have_a_child(owner_of(vertex).parts[part].segment->summary(),
                          states_[edge.to].paths[part], states_[vertex].paths[part])) {
      return false;
    }
  }
  edges_.erase(edges_.begin() + static_cast<std::ptrdiff_t>(id));
  return true;
}

// Joins the edges above and below a vertex into one that spans both.
bool GraphRun::collapse(VertexId vertex, EdgeId first, EdgeId second) {
  Edge above = edges_[first].seen_from(edges_[first].other(vertex));
  Edge below = edges_[second].seen_from(vertex);
  if (above.comparison || below.comparison || above.from == below.to ||
      !above.relation.is_vertical() || above.relation.direction != below.relation.direction) {
    return false;
  }
  const bool is_written_upward = !above.relation.is_down();
  if (is_written_upward) {
    const Edge lower_edge = above.seen_from(vertex);
    above = below.seen_from(below.to);
    below = lower_edge;
  }
  for (std::size_t part = 0; part < states_[vertex].paths.size(); ++part) {
    const Summary& summary = owner_of(vertex).parts[part].segment->summary();
    const auto minds_attributes = [&](const Edge& edge) {
      return edge.relation.attributes_only_as_self &&
             has_attributes(summary, states_[edge.to].paths[part]);
    };
    // With nested uppers, the node that a descendant step passed might lie above the inner one.
    if (minds_attributes(above) || minds_attributes(below) ||
        (!below.relation.is_exact && !are_flat(summary, states_[above.from].paths[part]))) {
      return false;
    }
  }
  Edge both = above;
  both.to = below.to;
  both.relation = {Relation::Direction::Down, above.relation.distance + below.relation.distance,
                   above.relation.is_exact && below.relation.is_exact, false};
  static_cast<Edge&>(edges_[first]) = is_written_upward ? both.seen_from(both.to) : both;
  edges_.erase(edges_.begin() + static_cast<std::ptrdiff_t>(second));
  return true;
}

void GraphRun::simplify() {
  std::vector<VertexId> free;
  for (VertexId vertex = 0; vertex < states_.size(); ++vertex) {
    if (!states_[vertex].is_dropped && is_free(vertex)) {
      free.push_back(vertex);
    }
  }
  std::vector<EdgeId> own;
  // Leaves go first: a branch that is always there can be proved only a step at a time.
  const auto remove_one = [&](bool may_collapse) {
    return std::erase_if(free, [&](VertexId vertex) {
      check_interrupts();
      own.clear();
      for (EdgeId id = 0; id < edges_.size(); ++id) {
        if (edges_[id].touches(vertex)) {
          own.push_back(id);
        }
      }
      return states_[vertex].is_dropped =
                 (own.size() == 1 && drop_leaf(vertex, own[0])) ||
                 (own.size() == 2 && may_collapse && collapse(vertex, own[0], own[1]));
    });
  };
  while (remove_one(false) > 0 || remove_one(true) > 0) {
  }
}

void GraphRun::open_extents(VertexId vertex) {
  VertexState& state = states_[vertex];
  const GraphOwner& owner = owner_of(vertex);
  const bool has_window = window_ && window_->first == vertex;
  double in_windows = 0;
  double in_all = 0;
  for (std::size_t part = 0; part < owner.parts.size(); ++part) {
    const auto [segment, live] = owner.parts[part];
    if (has_window) {
      const std::optional<PreRange>& window = window_->second[part];
      state.extents.emplace_back(*segment, state.paths[part],
                                 window ? intersect_ranges(live, {&*window, 1}) : PreRanges());
      in_windows += state.extents.back().size();
      in_all += Extent(*segment, state.paths[part], live).size();
      state.window_share = in_windows / std::max(in_all, 1.0);
    } else {
      state.extents.emplace_back(*segment, state.paths[part], live);
    }
    if (state.is_lazy()) {
      continue;
    }
    const NodeSet& given = state.table()[part];
    if (state.paths[part].size() != state.given_paths[part].size()) {
      const std::vector<std::uint8_t> is_matched =
          path_marks(segment->summary(), state.paths[part]);
      state.keep(part, select_where(given.size(), [&](std::size_t i) {
                   return is_matched[given.paths[i]] != 0;
                 }));
    }
    if (has_window) {
      state.keep(part, state.extents[part].select_within(given));
    }
  }
  state.estimate();
  is_empty_ |= state.total == 0;
}

// Peels off the branches, from their tips inwards.
void GraphRun::find_ways_out() {
  std::vector<bool> is_peeled(edges_.size());
  for (bool is_busy = true; is_busy;) {
    is_busy = false;
    for (VertexId vertex = states_.size(); vertex-- > 0;) {
      check_interrupts();
      std::size_t left = 0;
      EdgeId last = 0;
      for (EdgeId id = 0; id < edges_.size(); ++id) {
        if (!is_peeled[id] && edges_[id].touches(vertex)) {
          ++left;
          last = id;
        }
      }
      if (left == 1 && !graph_.vertices[vertex].is_output) {
        ways_out_[vertex] = last;
        is_peeled[last] = true;
        is_busy = true;
      }
    }
  }
}

}  // namespace xmlrox
