#include "engine/join_query.hpp"

#include <deque>
#include <unordered_map>

#include "engine/join_graph_builder.hpp"
#include "exec/row_scope.hpp"
#include "graph/tuples.hpp"
#include "optimizer/order.hpp"

namespace xmlrox {
namespace {

PreRanges ranges_of_documents(const Collection& collection, const Segment& segment,
                              std::span<const DocumentId> documents) {
  PreRanges ranges;
  for (const DocumentId id : documents) {
    check_interrupts();
    const std::optional<PreRange> range = segment.find_document(id);
    if (range && collection.find_document(id)) {
      ranges.push_back(*range);
    }
  }
  return ranges;
}

class GraphJoinRows final : public JoinRows {
 public:
  GraphJoinRows(JoinQuery query, const RunOptions& options)
      : query_(std::move(query)),
        context_(options.settings, order_for(options.settings), options.analyze) {
    for (std::size_t member = 0; member < query_.members.size(); ++member) {
      add_owner(member);
    }
  }

  bool next() override {
    start(false);
    return tuples_ && tuples_->next();
  }

  StoredNode node(std::size_t member) override {
    const Tuples::Cell cell = tuples_->cell(member);
    return {cell.nodes.segment, cell.nodes.pres[cell.position]};
  }

  NodeAddress address(std::size_t member) override {
    const Tuples::Cell cell = tuples_->cell(member);
    return cell.nodes.address(cell.position);
  }

  std::string_view value(std::size_t member) override {
    if (const auto known = tuples_->known_value(member)) {
      return *known;
    }
    const Tuples::Cell cell = tuples_->cell(member);
    return readers_.try_emplace(&cell.nodes, *cell.nodes.segment)
        .first->second.value(cell.nodes, cell.position);
  }

  std::uint64_t count() override {
    start(true);
    return tuples_ ? tuples_->count() : summary_count_.value_or(0);
  }

  void explain(std::vector<PlanNote>& notes) const override {
    add_notes(context_.notes.children, notes);
  }

 private:
  void add_owner(std::size_t index) {
    const JoinMember& member = query_.members[index];
    const Collection& collection = *collection_of(query_, index);
    GraphOwner& owner = owners_.emplace_back();
    if (member.path != nullptr) {
      owner.expressions = &scopes_.emplace_back(member, context_).scope;
    }
    for (std::size_t part = 0; part < collection.segment_count(); ++part) {
      const Segment& segment = collection.segment(part);
      std::span<const PreRange> live;
      if (member.only_documents) {
        live = only_ranges_.emplace_back(
            ranges_of_documents(collection, segment, *member.only_documents));
      } else {
        live = collection.live_ranges(part);
      }
      owner.parts.push_back({&segment, live});
    }
  }

  void start(bool wants_count_only) {
    if (!std::exchange(has_started_, true) && !attempt([&] { run(false, wants_count_only); })) {
      context_.order = [](GraphRun& /*run*/) {};
      run(true, wants_count_only);
    }
  }

  void run(bool is_plain, bool wants_count_only) {
    joined_ = build_join_graph(query_, is_plain);
    if (joined_.is_contradictory) {
      return;
    }
    GraphRun& graph = run_.emplace(joined_.graph, owners_, context_);
    for (std::size_t member = 0; member < query_.members.size(); ++member) {
      if (const std::optional<ValueList>& values = query_.members[member].values) {
        graph.add_test(joined_.outputs[member], {CompareOp::Equal, *values});
      }
      if (!query_.members[member].windows.empty()) {
        graph.restrict_to(windowed_vertex(member, is_plain), query_.members[member].windows);
      }
    }
    graph.bind();
    const bool asks_host = std::ranges::any_of(
        query_.members, [](const JoinMember& member) { return member.keeps != nullptr; });
    summary_count_ = wants_count_only && !asks_host ? graph.count_from_summary() : std::nullopt;
    if (!summary_count_) {
      graph.run();
      if (asks_host) {
        apply_host_conditions(graph);
      }
      tuples_.emplace(graph, joined_.outputs);
    }
  }

  VertexId windowed_vertex(std::size_t index, bool is_plain) const {
    const JoinMember& member = query_.members[index];
    const VertexId output = joined_.outputs[index];
    return member.window_vertex && !is_plain
               ? output - graph_of(member).path.stages[0].output + *member.window_vertex
               : output;
  }

  // Before the nodes are combined, since there can be far more rows than nodes.
  void apply_host_conditions(GraphRun& graph) {
    for (std::size_t index = 0; index < query_.members.size(); ++index) {
      const JoinMember& member = query_.members[index];
      const VertexId vertex = joined_.outputs[index];
      graph.refresh(vertex);
      if (member.keeps == nullptr || graph.is_empty()) {
        continue;
      }
      Recording recording(context_, "Check", [&] { return "the call filter of " + member.label; });
      recording.count("Input Rows", graph.state(vertex).size);
      std::vector<Selection> kept;
      for (const NodeSet& nodes : graph.state(vertex).table()) {
        kept.push_back(select_where(nodes.size(), [&](std::size_t i) {
          return member.keeps({nodes.segment, nodes.pres[i]});
        }));
      }
      graph.narrow(vertex, kept);
      recording.count("Rows", graph.state(vertex).size);
      recording.add_time("Time");
    }
    for (const VertexId vertex : joined_.outputs) {
      graph.refresh(vertex);
    }
  }

  JoinQuery query_;
  RunContext context_;
  std::deque<MemberScope> scopes_;
  std::deque<PreRanges> only_ranges_;
  std::vector<GraphOwner> owners_;
  MemberGraph joined_;
  std::optional<GraphRun> run_;
  std::optional<Tuples> tuples_;
  std::optional<std::uint64_t> summary_count_;
  std::unordered_map<const NodeSet*, ValueReader> readers_;
  bool has_started_ = false;
};

}  // namespace

std::unique_ptr<JoinRows> run_join(const JoinQuery& query, const RunOptions& options) {
  return std::make_unique<GraphJoinRows>(query, options);
}

std::vector<PlanNote> describe_join(const JoinQuery& query) {
  return {describe(build_join_graph(query, false).graph)};
}

}  // namespace xmlrox
