// Runs for clauses as one join graph, and gives its tuples in the order of the clauses.
#include <algorithm>

#include "exec/reshaping.hpp"
#include "exec/row_scope.hpp"
#include "exec/stored_nodes.hpp"
#include "exec/tuple_stream.hpp"
#include "graph/graph_run.hpp"
#include "graph/tuples.hpp"
#include "join/extent.hpp"

namespace xmlrox {
namespace {

// Below this, the clauses are done before a graph is set up.
constexpr std::uint64_t kLeastNodesForGraphJoin = 2000;

struct GraphJoinState : OperatorState {
  bool has_failed = false;
  std::size_t runs = 0;
};

// The nodes of a start, cut wherever the segment changes. No step leaves a document, so the
// results of the parts, one after another, are in document order.
class StartNodes {
 public:
  // Throws Declined unless they are stored nodes that a for clause would take in document order.
  StartNodes(const Column& value, bool is_input, JoinContext& context) {
    if (const Collection* collection = value.as_documents();
        collection != nullptr && !interleaves(*collection)) {
      for (std::size_t index = 0; index < collection->segment_count(); ++index) {
        nodes.push_back(
            Extent(collection->segment(index), {kDocumentPath}, collection->live_ranges(index))
                .scan(context));
        parts.push_back({&collection->segment(index), collection->live_ranges(index)});
      }
      return;
    }
    if (!has_only_stored_nodes(value, 1)) {
      throw Declined();
    }
    const Column sorted = in_document_order(value, 1);
    const Sequence items = sorted.is_stored() ? Sequence() : sorted.value(0);
    if (is_input && !std::ranges::equal(sorted.at(0).items(), value.at(0).items(), is_same_node)) {
      throw Declined();
    }
    if (sorted.is_stored()) {
      add(sorted.nodes().select(covered_places(sorted, 1)));
    }
    for (std::size_t begin = 0, end = 0; begin < items.size(); begin = end) {
      while (end < items.size() && &items[end].tree() == &items[begin].tree()) {
        ++end;
      }
      add(std::move(node_sets_of(Column(items.slice(begin, end - begin)))[0]));
    }
  }

  std::uint64_t subtree_nodes() const {
    std::uint64_t sum = 0;
    for (const NodeSet& part : nodes) {
      for_each_index(part.size(),
                     [&](std::size_t place) { sum += part.lasts[place] - part.pres[place] + 1; });
    }
    return sum;
  }

  NodeTable nodes;
  std::vector<ScopePart> parts;

 private:
  static bool interleaves(const Collection& collection) {
    for (std::size_t index = 1; index < collection.segment_count(); ++index) {
      if (collection.facts(index).first_document <= collection.facts(index - 1).last_document) {
        return true;
      }
    }
    return false;
  }

  void add(NodeSet part) {
    PreRanges& ranges = documents_.emplace_back();
    for (const Pre pre : part.pres) {
      if (ranges.empty() || pre > ranges.back().last) {
        const PreRange document = part.segment->documents().holding(pre).nodes;
        if (ranges.empty() || ranges.back().last + 1 < document.first) {
          ranges.push_back(document);
        }
        ranges.back().last = document.last;
      }
    }
    parts.push_back({part.segment, ranges});
    nodes.push_back(std::move(part));
  }

  std::deque<PreRanges> documents_;
};

class GraphTuples final : public TupleStream {
 public:
  GraphTuples(LoopRun& run, const GraphJoinPlan& plan, Batch& row)
      : plan_(plan),
        executor_(run.executor),
        row_(row),
        scope_(run.executor, row, 0),
        sizer_(run.executor, plan, run.flwor.facts(), run.stops_early) {}

  // False when there are too few nodes for a graph.
  bool start() {
    RunContext& context = executor_.context();
    Recording recording(context, "Loop", [&] { return describe(plan_); });
    std::uint64_t nodes = 0;
    for (const GraphJoinPlan::Start& start : plan_.starts) {
      const StartNodes& own = starts_.emplace_back(executor_.evaluate(*start.plan, row_),
                                                   start.is_input, context.joins);
      owners_.push_back({own.parts, &scope_});
      nodes += own.subtree_nodes();
    }
    const bool compares = std::ranges::any_of(
        plan_.graph.edges, [](const Edge& edge) { return edge.comparison.has_value(); });
    if ((nodes < kLeastNodesForGraphJoin && executor_.uses_cost_thresholds()) ||
        (compares && !executor_.module().compares_codepoints) ||
        std::ranges::any_of(starts_,
                            [](const StartNodes& own) { return total_size(own.nodes) == 0; })) {
      return false;
    }
    GraphRun& run = run_.emplace(plan_.graph, owners_, context);
    for (std::size_t index = 0; index < starts_.size(); ++index) {
      run.give(plan_.starts[index].vertex, std::move(starts_[index].nodes));
    }
    run.bind();
    run.run();
    tuples_ = std::make_unique<Tuples>(run, plan_.outputs);
    recording.count("Runs", 1);
    recording.add_time("Time");
    return true;
  }

  std::uint64_t count() override { return tuples_->count(); }

  Batch* next() override {
    const std::size_t width = plan_.outputs.size();
    if (next_ == order_.size()) {
      read_tuples();
    }
    const std::size_t count = std::min(order_.size() - next_, batch_rows_);
    if (count == 0) {
      return nullptr;
    }
    Batch& batch = batch_.emplace(row_, Selection(count, 0));
    for (std::size_t variable = 0; variable < width; ++variable) {
      batch.bind(plan_.variables[variable]->slot,
                 column_of(variable, RowSpan(order_).subspan(next_, count)));
    }
    next_ += count;
    return &batch;
  }

 private:
  // The first variable's rows ascend already, so only the tuples that share one need a sort.
  void read_tuples() {
    const std::size_t width = plan_.outputs.size();
    batch_rows_ = sizer_.next();
    rows_.clear();
    has_more_ = std::exchange(has_started_, true) ? has_more_ : tuples_->next();
    for (;
         has_more_ && (rows_.size() < batch_rows_ * width ||
                       (!tuples_->is_ordered() && tuples_->row(0) == rows_[rows_.size() - width]));
         has_more_ = tuples_->next()) {
      for (std::size_t variable = 0; variable < width; ++variable) {
        rows_.push_back(tuples_->row(variable));
      }
    }
    order_ = all_positions(rows_.size() / width);
    next_ = 0;
    if (!tuples_->is_ordered()) {
      std::ranges::sort(order_, [&](std::size_t left, std::size_t right) {
        check_interrupts();
        return std::ranges::lexicographical_compare(RowSpan(&rows_[left * width], width),
                                                    RowSpan(&rows_[right * width], width));
      });
    }
  }

  Column column_of(std::size_t variable, RowSpan tuples) const {
    const auto cell_at = [&](std::size_t index) {
      return tuples_->cell_at(variable, rows_[tuples[index] * plan_.outputs.size() + variable]);
    };
    NodeSet nodes(*cell_at(0).nodes.segment);
    for (std::size_t index = 0; index < tuples.size(); ++index) {
      const auto [part, place] = cell_at(index);
      if (part.segment != nodes.segment) {
        return make_column(tuples.size(), [&](std::size_t other) {
          return node_at(cell_at(other).nodes, cell_at(other).position);
        });
      }
      nodes.push_back(part.pres[place], part.lasts[place], part.paths[place]);
    }
    return Column::one_in_each_row(std::move(nodes));
  }

  const GraphJoinPlan& plan_;
  Executor& executor_;
  Batch& row_;
  RowScope scope_;
  BatchSizer sizer_;
  std::deque<StartNodes> starts_;
  std::vector<GraphOwner> owners_;
  std::optional<GraphRun> run_;
  std::unique_ptr<Tuples> tuples_;
  bool has_started_ = false;
  bool has_more_ = false;
  Selection rows_;  // of each variable in each tuple
  Selection order_;
  std::size_t next_ = 0;
  std::size_t batch_rows_ = 0;
  std::optional<Batch> batch_;
};

// A graph serves one row. For many, and again and again, the clauses' value joins share their work.
class GraphJoinStream final : public TupleStream {
 public:
  GraphJoinStream(LoopRun& run, const GraphJoinPlan& plan, std::unique_ptr<TupleStream> source)
      : run_(run), plan_(plan), source_(std::move(source)) {}

  Batch* next() override {
    check_stack();
    Batch* batch = inner_ ? inner_->next() : nullptr;
    while (batch == nullptr && open_next()) {
      batch = inner_->next();
    }
    return batch;
  }

  std::uint64_t count() override {
    std::uint64_t tuples = 0;
    while (open_next()) {
      tuples = add_lengths(tuples, inner_->count());
    }
    return tuples;
  }

 private:
  bool open_next() {
    constexpr std::size_t kMostGraphRuns = 2;
    inner_ = nullptr;
    Batch* outer = source_->next();
    if (outer == nullptr) {
      return false;
    }
    auto& state = run_.executor.state_of<GraphJoinState>(plan_);
    if (outer->size() == 1 && !state.has_failed && ++state.runs <= kMostGraphRuns &&
        run_.executor.given(plan_.input(0).input(0)) == nullptr) {
      auto tuples = std::make_unique<GraphTuples>(run_, plan_, *outer);
      bool has_started = false;
      state.has_failed = !attempt([&] { has_started = tuples->start(); });
      if (has_started) {
        inner_ = open_clauses(run_, plan_.residual, std::move(tuples));
        return true;
      }
    }
    inner_ = open_clauses(run_, plan_.inputs, single_batch(*outer));
    return true;
  }

  LoopRun& run_;
  const GraphJoinPlan& plan_;
  std::unique_ptr<TupleStream> source_;
  std::unique_ptr<TupleStream> inner_;
};

}  // namespace

std::unique_ptr<TupleStream> open_graph_join(LoopRun& run, const GraphJoinPlan& clause,
                                             std::unique_ptr<TupleStream> source) {
  return std::make_unique<GraphJoinStream>(run, clause, std::move(source));
}

}  // namespace xmlrox
