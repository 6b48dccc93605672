#include <algorithm>

#include "flwor/loop_graph.hpp"
#include "flwor/stored_parts.hpp"
#include "graph/constants.hpp"
#include "graph/tuples.hpp"
#include "xdm/nodes.hpp"

namespace xmlrox {
namespace {

// Evaluating it again for the loop as written costs nothing.
bool is_at_hand(const LoopGraph::Start& start) {
  return start.expr->children.empty() || start.expr->calls("doc");
}

bool is_all_nodes(const Sequence& items) {
  return std::all_of(items.begin(), Sequence::end(),
                     [](const Item& item) { return item.is_node(); });
}

class GraphLoop final : public LoopGraphRun {
 public:
  GraphLoop(const LoopGraph& plan, Evaluator& evaluator, std::vector<StoredParts> starts)
      : plan_(plan), evaluator_(evaluator), starts_(std::move(starts)) {}

  void run(const Focus& focus, RunContext& context, bool wants_count_only) {
    Recording recording(context, "Loop", [&] { return describe_variables(plan_); });
    for (const StoredParts& start : starts_) {
      owners_.push_back(start.owner(evaluator_, focus));
    }
    if (std::ranges::any_of(plan_.graph.edges,
                            [](const Edge& edge) { return edge.comparison.has_value(); })) {
      expect_codepoint_collation(owners_.front());
    }
    GraphRun& run = run_.emplace(plan_.graph, owners_, context);
    for (std::size_t index = 0; index < starts_.size(); ++index) {
      run.give(plan_.starts[index].vertex, std::move(starts_[index].nodes));
    }
    run.bind();
    count_ = wants_count_only ? run.count_from_summary() : std::nullopt;
    if (!count_) {
      run.run();
      if (plan_.outputs.size() > 1) {
        tuples_.emplace(run, plan_.outputs);
      } else {
        nodes_ = run.take(plan_.outputs.front());
        count_ = total_size(nodes_);
      }
    }
    recording.count("Runs", 1);
    recording.add_time("Time");
  }

  std::uint64_t count() override { return tuples_ ? tuples_->count() : count_.value_or(0); }

  bool for_each(TupleVisitor visit) override {
    if (tuples_) {
      return tuples_->is_ordered() ? stream(*tuples_, visit) : sort(*tuples_, visit);
    }
    for (const NodeSet& part : nodes_) {
      for (std::size_t position = 0; position < part.size(); ++position) {
        check_interrupts();
        evaluator_.bind(plan_.variables.front(), item_at(part, position));
        if (!visit()) {
          return false;
        }
      }
    }
    return true;
  }

 private:
  // A variable that keeps its node keeps its version too, and so the memos that depend on it.
  void bind(std::size_t variable, const Tuples::Cell& cell) {
    if (Sequence node = item_at(cell.nodes, cell.position);
        !node.is_copy_of(evaluator_.variable(plan_.variables[variable]))) {
      evaluator_.bind(plan_.variables[variable], std::move(node));
    }
  }

  bool stream(Tuples& tuples, TupleVisitor visit) {
    while (tuples.next()) {
      for (std::size_t variable = 0; variable < plan_.variables.size(); ++variable) {
        bind(variable, tuples.cell(variable));
      }
      if (!visit()) {
        return false;
      }
    }
    return true;
  }

  // The first variable's rows ascend already, so only the tuples that share one are held.
  bool sort(Tuples& tuples, TupleVisitor visit) {
    const std::size_t width = plan_.variables.size();
    WorkArray<std::uint32_t> rows;
    WorkArray<std::size_t> begins;
    for (bool has_more = tuples.next(); has_more;) {
      rows.clear();
      begins.clear();
      do {
        begins.push_back(rows.size());
        for (std::size_t variable = 0; variable < width; ++variable) {
          rows.push_back(tuples.row(variable));
        }
        has_more = tuples.next();
      } while (has_more && tuples.row(0) == rows[0]);
      const auto tuple_at = [&](std::size_t begin) { return std::span(&rows[begin], width); };
      std::sort(begins.begin(), begins.end(), [&](std::size_t left, std::size_t right) {
        check_interrupts();
        return std::ranges::lexicographical_compare(tuple_at(left), tuple_at(right));
      });
      for (const std::size_t begin : begins) {
        check_interrupts();
        for (std::size_t variable = 0; variable < width; ++variable) {
          bind(variable, tuples.cell_at(variable, rows[begin + variable]));
        }
        if (!visit()) {
          return false;
        }
      }
    }
    return true;
  }

  const LoopGraph& plan_;
  Evaluator& evaluator_;
  std::vector<StoredParts> starts_;
  std::vector<GraphOwner> owners_;
  std::optional<GraphRun> run_;
  std::optional<Tuples> tuples_;
  NodeTable nodes_;
  std::optional<std::uint64_t> count_;
};

}  // namespace

std::unique_ptr<LoopGraphRun> LoopGraphRun::start(const LoopGraph& plan, Evaluator& evaluator,
                                                  const Focus& focus, RunContext& context,
                                                  bool wants_count_only, bool& is_hopeless) {
  std::unique_ptr<GraphLoop> loop;
  const bool has_ended = attempt([&] {
    std::vector<Sequence> values;
    for (const LoopGraph::Start& start : plan.starts) {
      values.push_back(evaluator.evaluate(*start.expr, focus));
    }
    if (std::ranges::all_of(values, [&](const Sequence& value) {
          return is_quickly_walked(value, context.settings);
        })) {
      is_hopeless = !std::ranges::all_of(plan.starts, is_at_hand);
      return;
    }
    std::vector<StoredParts> starts;
    for (const LoopGraph::Start& start : plan.starts) {
      Sequence items = std::move(values[starts.size()]);
      if (!start.is_input && items.size() > 1 && is_all_nodes(items)) {
        items = in_document_order(std::move(items));
      }
      std::optional<StoredParts> parts = StoredParts::of(items);
      if (!parts) {
        throw Declined();
      }
      if (parts->nodes.empty()) {
        return;
      }
      starts.push_back(std::move(*parts));
    }
    loop = std::make_unique<GraphLoop>(plan, evaluator, std::move(starts));
    loop->run(focus, context, wants_count_only);
  });
  is_hopeless |= !has_ended;
  return has_ended ? std::move(loop) : nullptr;
}

}  // namespace xmlrox
