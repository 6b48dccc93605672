#include "flwor/path_columns.hpp"

#include <algorithm>

#include "graph/path_run.hpp"
#include "join/extent.hpp"

namespace xmlrox {

// All the nodes of one summary path.
struct PathColumns::Starts {
  // Loops mostly stay on a node or move a little further.
  std::optional<std::size_t> position_of(Pre pre) {
    if (position + 1 < nodes.size() && nodes.pres[position + 1] == pre) {
      return ++position;
    }
    if (position >= nodes.size() || nodes.pres[position] > pre) {
      position = static_cast<std::size_t>(
          std::lower_bound(nodes.pres.begin(), nodes.pres.end(), pre) - nodes.pres.begin());
    } else if (nodes.pres[position] < pre) {
      position = gallop(position, nodes.size(), [&](std::size_t i) { return nodes.pres[i] < pre; });
    }
    return position < nodes.size() && nodes.pres[position] == pre ? std::optional(position)
                                                                  : std::nullopt;
  }

  NodeSet nodes;
  std::size_t position = 0;
};

struct PathColumns::Column {
  const Segment* segment;
  PathId path;
  std::size_t walks_left;

  std::shared_ptr<Starts> starts;  // null until it is filled
  NodeSet results;
  WorkArray<Row> rows;  // for each start, and then the end
};

namespace {

// Walking from one node costs about as much as running the path from this many, or matching it
// with twice as many summary paths.
constexpr std::size_t kStartsForEachWalk = 256;
constexpr std::size_t kLeastWalks = 8;

constexpr std::size_t kMostColumnBytes = std::size_t{64} << 20;
constexpr std::size_t kMostColumns = 1 << 16;
constexpr std::size_t kBytesOfANode = 12;

// It is going to be evaluated for nodes that the query never visits, so it must be cheap.
bool stays_inside(const Expr& expr) {
  using enum ExprKind;
  check_stack();
  check_interrupts();
  if (expr.kind == Step) {
    const Axis axis = expr.as<StepExpr>().axis;
    if (axis > Axis::Self) {
      return false;
    }
  } else if (expr.kind == Root || expr.kind == Range || expr.kind == Variable ||
             expr.kind == Global || expr.calls("root") || expr.calls("doc") ||
             expr.calls("collection") || (expr.kind > BuiltinCall && expr.kind != Cast)) {
    return false;
  }
  return std::ranges::all_of(expr.children, [](const Expr* child) { return stays_inside(*child); });
}

}  // namespace

PathColumns::Steps PathColumns::steps_of(const Expr& path) {
  const ExprKind start = path.child(0).kind;
  if (start != ExprKind::Variable && start != ExprKind::ContextItem) {
    return {};
  }
  const auto steps = path.children_from(1).first(plannable_steps(path.children_from(1)));
  auto end = std::ranges::find_if_not(steps, [](const Expr* step) { return stays_inside(*step); });
  // The `//` before a step that is left out would fill a column with every node.
  if (end != steps.begin() && end[-1]->as<StepExpr>().axis == Axis::DescendantOrSelf) {
    --end;
  }
  return {&path, static_cast<std::size_t>(end - steps.begin()), {}, nullptr};
}

PathColumns::PathColumns(RunContext& context) : context_(context) {}

PathColumns::~PathColumns() = default;

std::optional<PathColumns::Stretch> PathColumns::find(Steps& steps, const Item& start,
                                                      Evaluator& evaluator) {
  Column* column = steps.last_used;
  if (column == nullptr || column->segment != &start.tree() || column->path != start.path_hint() ||
      column->path == kDocumentPath) {
    column = column_for(steps, start);
  }
  if (column != nullptr && !column->starts && column->walks_left-- == 0) {
    fill(*column, steps, evaluator);
  }
  if (column == nullptr || !column->starts) {
    return std::nullopt;
  }
  const std::optional<std::size_t> position = column->starts->position_of(start.pre());
  if (!position) {
    fail_corrupt("a node is missing from its list");
  }
  return Stretch{&column->results, &column->rows[*position]};
}

PathColumns::Column* PathColumns::column_for(Steps& steps, const Item& start) {
  const Segment* segment = start.tree().as_segment();
  if (segment == nullptr) {
    return nullptr;
  }
  const PathId path = path_of(*segment, start);
  const Summary& summary = segment->summary();
  const std::size_t starts = summary.paths[path].nodes;
  const std::size_t walks =
      context_.settings.is_thrifty
          ? kLeastWalks + (starts + summary.paths.size() / 2) / kStartsForEachWalk
          : 1;
  if (starts <= walks) {
    return nullptr;
  }
  auto found = columns_.find({steps.path, segment, path});
  if (found == columns_.end()) {
    if (columns_.size() == kMostColumns) {
      return nullptr;
    }
    auto column = std::make_unique<Column>(Column{segment, path, walks, nullptr, {}, {}});
    found = columns_.emplace(std::tuple(steps.path, segment, path), std::move(column)).first;
  }
  return steps.last_used = found->second.get();
}

// A column that fails is never tried again, since its count of walks wraps around.
void PathColumns::fill(Column& column, Steps& steps, Evaluator& evaluator) {
  Recording recording(context_, "Column", [&] { return sketch(*steps.path); });
  make_room();
  if (!steps.plan) {
    steps.plan =
        plan_path(steps.path->children_from(1).first(steps.count), evaluator.module().language);
  }
  const GraphOwner owner = GraphOwner::of(*column.segment, &evaluator, {});
  std::shared_ptr<Starts> starts = starts_[{column.segment, column.path}];
  if (!starts) {
    starts = starts_[{column.segment, column.path}] = std::make_shared<Starts>();
    starts->nodes =
        Extent(*column.segment, {column.path}, owner.parts[0].live).scan(context_.joins);
    bytes_ += starts->nodes.size() * kBytesOfANode;
  }
  if (!attempt([&] {
        column.results = run_path(*steps.plan, starts->nodes.copy(), owner, context_).nodes;
      })) {
    return;
  }
  const NodeSet& results = column.results;
  column.rows.resize(starts->nodes.size() + 1);
  std::uint32_t next = 0;
  for_each_index(starts->nodes.size(), [&](std::size_t i) {
    while (next < results.size() && results.pres[next] < starts->nodes.pres[i]) {
      ++next;
    }
    column.rows[i] = next < results.size() ? Row{next, results.pres[next], results.paths[next]}
                                           : Row{next, 0, 0};
  });
  column.rows.back() = {static_cast<std::uint32_t>(results.size()), 0, 0};
  bytes_ += results.size() * kBytesOfANode + column.rows.size() * sizeof(Row);
  column.starts = std::move(starts);
  recording.count("Input Rows", static_cast<double>(column.starts->nodes.size()));
  recording.count("Rows", static_cast<double>(results.size()));
  recording.add_time("Time");
}

// An emptied column has to earn its place again.
void PathColumns::make_room() {
  if (bytes_ <= std::max(kMostColumnBytes, host.work_memory())) {
    return;
  }
  for (const auto& [key, column] : columns_) {
    if (column->starts) {
      *column = {column->segment, column->path, column->starts->nodes.size(), nullptr, {}, {}};
    }
  }
  starts_.clear();
  bytes_ = 0;
}

}  // namespace xmlrox
