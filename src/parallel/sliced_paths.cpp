#include "parallel/sliced_paths.hpp"

#include <algorithm>

#include "exec/document_scan.hpp"
#include "exec/stored_nodes.hpp"
#include "parallel/transfer.hpp"
#include "plan/path_graph.hpp"

namespace xmlrox {
namespace {

std::vector<Point> points_of(const Site& site, const Division& division) {
  std::vector<Point> points;
  points.reserve(site.paths.size());
  for (const GraphPlan* path : site.paths) {
    points.emplace_back(*path, division.steps.at(points.size()));
  }
  return points;
}

}  // namespace

SlicedPaths::SlicedPaths(const Site& site, Team& team, Executor& executor, Batch& batch)
    : site_(site),
      team_(team),
      executor_(executor),
      batch_(batch),
      scope_(executor, batch, 0),
      context_(executor.context()),
      collection_(*executor.evaluator().source()),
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
        {&point.path().path, point.is_documents() ? std::nullopt : std::optional(point.place())});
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
  const Point::Branches branches = points_[0].branches();
  unites_branches_ = branches.is_or;
  branch_plans_.reserve(branches.conditions.size());
  for (const Expr* condition : branches.conditions) {
    const PathPlan& plan = branch_plans_.emplace_back(points_[0].plan_branch(*condition));
    branches_.push_back({&plan, PlanPlace{plan.stages.size() - 1, plan.stages.back().output}});
  }
  if (!points_[0].suffix().empty()) {
    suffix_ = plan_path(points_[0].suffix());
  }
}

void SlicedPaths::enter(const Slices::Piece& piece) {
  check_interrupts();
  if (open_segment_ && open_segment_ != piece.segment) {
    collection_.segment(*open_segment_).release_buffers();
    last_documents_.reset();
  }
  open_segment_ = piece.segment;
}

PathResult SlicedPaths::run(const Run& path, const Slices::Piece& piece, bool wants_count_only) {
  const Segment& segment = collection_.segment(piece.segment);
  const PreRange documents = segment.documents().around(piece.window);
  const PreRanges live = intersect_ranges(collection_.live_ranges(piece.segment), {&documents, 1});
  PathRequest request;
  request.wants_count_only = wants_count_only;
  if (piece.window.first != documents.first || piece.window.last != documents.last) {
    request.window = piece.window;
    request.window_place = path.place;
  }
  return run_path(*path.plan, std::nullopt, {{{&segment, live}}, &scope_}, context_, request);
}

PathResult SlicedPaths::run_all(const Slices::Piece& piece, bool wants_count_only) {
  PathResult result = run(paths_[0], piece, wants_count_only && paths_.size() == 1);
  for (const Run& path : std::span(paths_).subspan(1)) {
    result.nodes = unite(result.nodes, run(path, piece, false).nodes);
    result.count = result.nodes.size();
  }
  return result;
}

// That cannot stop at a window, so it runs once for all the slices of a document.
NodeSet SlicedPaths::run_in_written_order(const Slices::Piece& piece) {
  const Segment& segment = collection_.segment(piece.segment);
  const PreRange around = segment.documents().around(piece.window);
  const bool is_one_document = segment.root(around.last) == around.first;
  if (!last_documents_ || last_documents_->first != around.first || !is_one_document) {
    const PreRanges live = intersect_ranges(collection_.live_ranges(piece.segment), {&around, 1});
    last_documents_.emplace(around.first,
                            run_stepwise(executor_, site_.paths, {&segment, live}, batch_));
  }
  const NodeSet& nodes = last_documents_->second;
  return nodes.select(select_where(nodes.size(), [&](std::size_t place) {
    return nodes.pres[place] >= piece.window.first && nodes.pres[place] <= piece.window.last;
  }));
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
      const GraphOwner owner = GraphOwner::of(*results[i].nodes.segment, &scope_);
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
      results[i].nodes = run_in_written_order(pieces[i]);
      results[i].count = results[i].nodes.size();
    }
  }
  return results;
}

Column SlicedPaths::nodes(std::size_t slice) {
  NodeTable table;
  for (PathResult& result : results(slice, false)) {
    table.push_back(std::move(result.nodes));
  }
  return in_one_row(std::move(table));
}

std::uint64_t SlicedPaths::count(std::size_t slice) {
  std::uint64_t count = 0;
  for (const PathResult& result : results(slice, true)) {
    count += result.count;
  }
  return count;
}

}  // namespace xmlrox
