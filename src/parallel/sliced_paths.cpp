#include "parallel/sliced_paths.hpp"

#include <algorithm>

#include "graph/node_items.hpp"
#include "parallel/transfer.hpp"

namespace xmlrox {
namespace {

std::vector<Point> points_of(const Site& site, const Division& division) {
  std::vector<Point> points;
  points.reserve(site.paths.size());
  for (const PlannedPath* path : site.paths) {
    points.emplace_back(*path, division.steps.at(points.size()));
  }
  return points;
}

}  // namespace

SlicedPaths::SlicedPaths(const Site& site, Team& team, Evaluator& evaluator, RunContext& context)
    : site_(site),
      team_(team),
      evaluator_(evaluator),
      context_(context),
      collection_(*evaluator.source()),
      focus_(evaluator.start()),
      points_(points_of(site, team.division())),
      slices_(collection_, team.division().slices, [&](const Summary& summary) {
        Slices::Grain grain;
        for (const Point& point : points_) {
          point.add_grain(summary, grain);
        }
        return grain;
      }) {
  for (const Point& point : points_) {
    paths_.push_back(
        {&point.path().plan, point.is_documents()
                                 ? std::nullopt
                                 : std::optional(point.place(evaluator.module().language))});
  }
  if (team.division().strategy != Strategy::Data) {
    plan_branches();
  }
}

void SlicedPaths::plan_branches() {
  if (points_.size() > 1) {
    branches_ = paths_;
    return;
  }
  const Language language = evaluator_.module().language;
  const Point::Branches branches = points_[0].branches();
  unites_branches_ = branches.is_or;
  branch_plans_.reserve(branches.conditions.size());
  for (const Expr* condition : branches.conditions) {
    const PathPlan& plan = branch_plans_.emplace_back(points_[0].plan_branch(*condition, language));
    branches_.push_back({&plan, PlanPlace{plan.stages.size() - 1, plan.stages.back().output}});
  }
  if (!points_[0].suffix().empty()) {
    suffix_ = plan_path(points_[0].suffix(), language);
  }
}

void SlicedPaths::enter(const Slices::Piece& piece) {
  check_interrupts();
  if (open_segment_ && open_segment_ != piece.segment) {
    collection_.segment(*open_segment_).release_buffers();
  }
  open_segment_ = piece.segment;
}

PathResult SlicedPaths::run(const Run& path, const Slices::Piece& piece,
                            bool wants_count_only) const {
  const Segment& segment = collection_.segment(piece.segment);
  const PreRange documents = whole_documents(segment.summary(), piece.window);
  const PreRanges live = intersect_ranges(collection_.live_ranges(piece.segment), {&documents, 1});
  PathRequest request;
  request.wants_count_only = wants_count_only;
  if (piece.window.first != documents.first || piece.window.last != documents.last) {
    request.window = piece.window;
    request.window_place = path.place;
  }
  return run_path(*path.plan, std::nullopt, {{{&segment, live}}, &evaluator_, focus_}, context_,
                  request);
}

PathResult SlicedPaths::run_all(const Slices::Piece& piece, bool wants_count_only) const {
  PathResult result = run(paths_[0], piece, wants_count_only && paths_.size() == 1);
  for (const Run& path : std::span(paths_).subspan(1)) {
    result.nodes = unite(result.nodes, run(path, piece, false).nodes);
    result.count = result.nodes.size();
  }
  return result;
}

// The plain evaluator cannot stop at a window, so it walks each document once for all its slices.
NodeSet SlicedPaths::walk(const Slices::Piece& piece) {
  const Segment& segment = collection_.segment(piece.segment);
  const PreRange around = whole_documents(segment.summary(), piece.window);
  const NodeSet documents =
      Extent(segment, {kDocumentPath},
             intersect_ranges(collection_.live_ranges(piece.segment), {&around, 1}))
          .scan(context_.joins);
  WorkArray<Pre> pres;
  for (const Pre root : documents.pres) {
    const Item document = Node(segment, root);
    if (last_walk_.first.is_absent() || !is_same_node(last_walk_.first, document)) {
      last_walk_ = {document, evaluator_.evaluate(*site_.expr, {&document})};
    }
    for (const Item& node : last_walk_.second) {
      if (node.pre() >= piece.window.first && node.pre() <= piece.window.last) {
        pres.push_back(node.pre());
      }
    }
  }
  return NodeSet::of(segment, pres);
}

// A branch meets nodes that the others would have kept from it, so its error may not be the
// query's.
void SlicedPaths::run_branch(std::size_t task) {
  NodeTable table;
  const bool has_ended = attempt([&] {
    for (const Slices::Piece& piece : slices_.pieces(task / branches_.size())) {
      enter(piece);
      table.push_back(run(branches_[task % branches_.size()], piece, false).nodes);
    }
  });
  if (has_ended) {
    write_nodes(table, team_);
  }
}

bool SlicedPaths::merge_branches(std::size_t slice, std::vector<PathResult>& results) {
  const std::vector<Slices::Piece> pieces = slices_.pieces(slice);
  for (std::size_t branch = 0; branch < branches_.size(); ++branch) {
    const std::string bytes = team_.take(slice * branches_.size() + branch);
    std::string_view rest = bytes;
    if (rest.empty()) {
      return false;
    }
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      NodeSet more = read_nodes(rest, collection_.segment(pieces[i].segment));
      NodeSet& nodes = results[i].nodes;
      if (branch == 0) {
        nodes = std::move(more);
      } else {
        nodes =
            unites_branches_ ? unite(nodes, more) : nodes.select(positions_of(more.pres, nodes));
      }
      results[i].count = nodes.size();
    }
  }
  return !suffix_ || attempt([&] {
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      enter(pieces[i]);
      const GraphOwner owner = GraphOwner::of(*results[i].nodes.segment, &evaluator_, focus_);
      results[i] = run_path(*suffix_, std::move(results[i].nodes), owner, context_);
    }
  });
}

std::vector<PathResult> SlicedPaths::results(std::size_t slice, bool wants_count_only) {
  const std::vector<Slices::Piece> pieces = slices_.pieces(slice);
  std::vector<PathResult> results(pieces.size());
  if (!branches_.empty() && merge_branches(slice, results)) {
    return results;
  }
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    enter(pieces[i]);
    has_declined_ =
        has_declined_ || !attempt([&] { results[i] = run_all(pieces[i], wants_count_only); });
    if (has_declined_) {
      results[i].nodes = walk(pieces[i]);
      results[i].count = results[i].nodes.size();
    }
  }
  return results;
}

NodeTable SlicedPaths::nodes(std::size_t slice) {
  NodeTable table;
  for (PathResult& result : results(slice, false)) {
    table.push_back(std::move(result.nodes));
  }
  return table;
}

std::uint64_t SlicedPaths::count(std::size_t slice) {
  std::uint64_t count = 0;
  for (const PathResult& result : results(slice, true)) {
    count += result.count;
  }
  return count;
}

void for_each_stretch(const NodeTable& table,
                      Callback<void(const NodeSet&, std::size_t, std::size_t)> visit) {
  // By the document of their next node: a set and that node's position.
  std::map<DocumentId, std::pair<const NodeSet*, std::size_t>> waiting;
  const auto wait = [&](const NodeSet& nodes, std::size_t position) {
    if (position < nodes.size()) {
      waiting[nodes.segment->order(nodes.pres[position]).document] = {&nodes, position};
    }
  };
  for (const NodeSet& nodes : table) {
    wait(nodes, 0);
  }
  while (!waiting.empty()) {
    check_interrupts();
    const auto first = waiting.extract(waiting.begin()).mapped();
    const NodeSet& nodes = *first.first;
    const std::size_t end = gallop(first.second + 1, nodes.size(), [&](std::size_t i) {
      return waiting.empty() ||
             nodes.segment->order(nodes.pres[i]).document < waiting.begin()->first;
    });
    visit(nodes, first.second, end);
    wait(nodes, end);
  }
}

std::vector<Item> items_in_order(const NodeTable& table) {
  std::vector<Item> items;
  items.reserve(total_size(table));
  for_each_stretch(table, [&](const NodeSet& nodes, std::size_t begin, std::size_t end) {
    for_each_index(end - begin, [&](std::size_t i) { items.push_back(item_at(nodes, begin + i)); });
  });
  return items;
}

}  // namespace xmlrox
