#include "optimizer/rox.hpp"

#include <algorithm>
#include <map>

#include "optimizer/rox_chains.hpp"

namespace xmlrox {
namespace {

// Of the work that the graph would take with no reduction at all.
constexpr double kSamplingShare = 0.08;

// In nanoseconds. It bounds the search in a huge graph when sampling is forced.
constexpr double kUnlimitedBudget = 1e8;

bool is_lighter(const Move& a, const Move& b) {
  return a.rank() < b.rank();
}

class Rox {
 public:
  Rox(GraphRun& run, bool samples_chains)
      : run_(run),
        sampler_(run),
        uses_cost_thresholds_(run.context().settings.uses_cost_thresholds),
        samples_chains_(samples_chains),
        budget_(uses_cost_thresholds_ ? kSamplingShare * remaining_work(run) : kUnlimitedBudget) {}

  void run() {
    for (auto moves = possible_moves(run_); !moves.empty(); moves = possible_moves(run_)) {
      for (const Move& move : choose(std::move(moves))) {
        if (run_.is_pending(move.edge)) {
          run_.execute(move.edge, move.source, move.rows);
        }
      }
      for (VertexId vertex = 0; vertex < run_.graph().vertices.size(); ++vertex) {
        if (!run_.state(vertex).is_lazy() && run_.pending_edges_at(vertex) > 0) {
          run_.refresh(vertex);
        }
      }
    }
  }

 private:
  // It holds until either end changes.
  struct Weighing {
    std::pair<std::uint32_t, std::uint32_t> versions;
    double source_rows;
    Sample sample;
  };

  Edge edge_of(const Move& move) const { return run_.edges()[move.edge].seen_from(move.source); }

  std::pair<std::uint32_t, std::uint32_t> versions_of(const Edge& edge) const {
    return {run_.state(edge.from).version, run_.state(edge.to).version};
  }

  const Weighing* weighing_of(const Move& move) const {
    const auto found = weighings_.find({move.edge, move.source});
    return found != weighings_.end() && found->second.versions == versions_of(edge_of(move))
               ? &found->second
               : nullptr;
  }

  std::vector<Move> choose(std::vector<Move> moves) {
    const Move lightest = *std::min_element(moves.begin(), moves.end(), is_lighter);
    double cost = 0;
    for (const Move& move : moves) {
      cost += weighing_of(move) == nullptr ? sampler_.cost_of(edge_of(move)).value_or(0) : 0;
    }
    // A join that costs little more than sampling is a better way to learn.
    const bool is_trivial = uses_cost_thresholds_ && lightest.weight < 2 * cost;
    if (moves.size() == 1 || is_trivial || !budget_.spend(cost)) {
      return {lightest};
    }
    Recording recording(run_.context(), "Sampling", [] { return "to choose the order"; });
    for (Move& move : moves) {
      weigh(move);
    }
    std::stable_sort(moves.begin(), moves.end(), is_lighter);
    std::vector<Move> chosen = best_chain(moves);
    recording.count("Rounds", 1);
    run_.context().sampling_milliseconds += recording.add_time("Time");
    return chosen;
  }

  void weigh(Move& move) {
    const Edge edge = edge_of(move);
    if (!sampler_.cost_of(edge)) {
      return;
    }
    const Weighing* weighing = weighing_of(move);
    if (weighing == nullptr) {
      const Sample drawn = sampler_.draw(edge);
      const VertexState& source = run_.state(move.source);
      Weighing fresh = {versions_of(edge), source.is_size_guessed ? drawn.rows : source.size,
                        sampler_.follow(drawn, edge, run_.context().settings.sample_size)};
      weighing =
          &weighings_.insert_or_assign({move.edge, move.source}, std::move(fresh)).first->second;
    }
    const VertexState& target = run_.state(edge.to);
    move.rows =
        std::min(weighing->sample.rows, target.is_size_guessed ? target.total : target.size);
    move.kept = move.rows / std::max(target.size, 1.0);
    move.weight =
        source_weight(run_, edge) + join_weight(run_, edge, weighing->source_rows, move.rows);
  }

  // The lightest move may be only a local minimum, when others start where it does.
  std::vector<Move> best_chain(const std::vector<Move>& moves) {
    std::vector<SampledMove> rivals;
    for (const Move& move : moves) {
      const Weighing* weighing = weighing_of(move);
      if (move.source == moves.front().source && weighing != nullptr) {
        rivals.push_back({move, &weighing->sample});
      }
    }
    return samples_chains_ && rivals.size() > 1 && weighing_of(moves.front()) != nullptr
               ? sample_chains(run_, rivals, budget_)
               : std::vector<Move>{moves.front()};
  }

  GraphRun& run_;
  Sampler sampler_;
  bool uses_cost_thresholds_;
  bool samples_chains_;
  SamplingBudget budget_;
  std::map<std::pair<EdgeId, VertexId>, Weighing> weighings_;
};

}  // namespace

void run_rox(GraphRun& run) {
  Rox(run, true).run();
}

void run_rox_greedily(GraphRun& run) {
  Rox(run, false).run();
}

}  // namespace xmlrox
