#include "engine/segment_scan.hpp"

#include <algorithm>

namespace xmlrox {
namespace {

constexpr std::uint64_t kFirstWindowNodes = 16384;
constexpr std::uint64_t kFirstUnthriftyWindowNodes = 3;
constexpr std::uint64_t kWindowGrowth = 8;

PreRange documents_around(const Summary& summary, PreRange window) {
  return {summary.document_range(summary.document_index(window.first)).first,
          summary.document_range(summary.document_index(window.last)).last};
}

}  // namespace

PreRange SegmentScan::next_window() {
  const Summary& summary = segment().summary();
  const Pre last = summary.node_count() - 1;
  const std::uint64_t first_nodes =
      context_.run.settings.is_thrifty ? kFirstWindowNodes : kFirstUnthriftyWindowNodes;
  if (!context_.wants_first_rows || last < kWindowGrowth * first_nodes) {
    return {next_pre_, last};
  }
  const auto paths = context_.plans.top_paths();
  if (window_nodes_ == 0) {
    next_pre_ = last;
    for (const PlannedPath* path : paths) {
      for (const PathId id : paths_reached(summary, path->expr->children_from(1))) {
        next_pre_ = std::min(next_pre_, summary.paths[id].first);
      }
    }
    next_pre_ = std::min(last, std::max(next_pre_, part_.live.front().first));
  }
  window_nodes_ = std::max(first_nodes, window_nodes_ * kWindowGrowth);
  const PreRange window = {
      next_pre_, static_cast<Pre>(std::min<std::uint64_t>(last, next_pre_ + window_nodes_))};
  // Positions are counted on complete sets, so such a plan can stop only between documents.
  const bool can_stop_anywhere =
      std::all_of(paths.begin(), paths.end(),
                  [](const PlannedPath* path) { return path->plan.is_one_graph(); });
  return can_stop_anywhere ? window : documents_around(summary, window);
}

PathResult SegmentScan::run_graphs(PreRange window, bool wants_count_only) const {
  const PreRange documents = documents_around(segment().summary(), window);
  const PreRanges live = intersect_ranges(part_.live, {&documents, 1});
  const GraphOwner owner = {{{&segment(), live}}, &context_.evaluator, context_.focus};
  const auto paths = context_.plans.top_paths();
  PathRequest request;
  request.test = context_.test ? &*context_.test : nullptr;
  request.wants_count_only = wants_count_only && paths.size() == 1;
  if (window.first != documents.first || window.last != documents.last) {
    request.window = window;
  }
  PathResult result = run_path(paths[0]->plan, std::nullopt, owner, context_.run, request);
  for (const PlannedPath* path : paths.subspan(1)) {
    result.nodes =
        unite(result.nodes, run_path(path->plan, std::nullopt, owner, context_.run, request).nodes);
    result.count = result.nodes.size();
  }
  return result;
}

NodeSet SegmentScan::walk_documents(PreRange window) const {
  const Summary& summary = segment().summary();
  const PreRange around = documents_around(summary, window);
  const NodeSet documents =
      Extent(segment(), {kDocumentPath}, intersect_ranges(part_.live, {&around, 1}))
          .scan(context_.run.joins);
  WorkArray<Pre> pres;
  for (const Pre root : documents.pres) {
    const Item document = Node(segment(), root);
    for (const Item& node :
         context_.evaluator.evaluate(*context_.plans.module()->body.expr, {&document})) {
      if (node.pre() >= window.first) {
        pres.push_back(node.pre());
      }
    }
  }
  NodeSet nodes = NodeSet::of(segment(), pres);
  return context_.test ? nodes.select(context_.test->select(nodes)) : std::move(nodes);
}

PathResult SegmentScan::run(PreRange window, bool wants_count_only) {
  PathResult result;
  if (!context_.accelerator.attempt_once(*context_.plans.module()->body.expr,
                                         [&] { result = run_graphs(window, wants_count_only); })) {
    window.last = documents_around(segment().summary(), window).last;
    result.nodes = walk_documents(window);
    result.count = result.nodes.size();
  }
  next_pre_ = window.last + 1;
  return result;
}

NodeSet SegmentScan::next_batch() {
  NodeSet nodes(segment());
  while (nodes.empty() && !part_.live.empty() && next_pre_ <= part_.live.back().last &&
         next_pre_ < segment().summary().node_count()) {
    nodes = run(next_window(), false).nodes;
  }
  return nodes;
}

std::uint64_t SegmentScan::count() {
  return run({0, segment().summary().node_count() - 1}, true).count;
}

}  // namespace xmlrox
