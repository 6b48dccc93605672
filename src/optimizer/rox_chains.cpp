#include "optimizer/rox_chains.hpp"

#include <algorithm>
#include <deque>

namespace xmlrox {
namespace {

// A graph with many cycles has exponentially many chains.
constexpr std::size_t kMostChains = 32;

struct Chain {
  std::vector<Move> moves;
  const Sample* sample = nullptr;
  double cost = 0;
  double scale = 1;  // the share of the source that is left; a semi-join never adds rows
  bool is_complete = false;
};

class ChainSearch {
 public:
  ChainSearch(const GraphRun& run, SamplingBudget& budget, VertexId source)
      : run_(run), sampler_(run), budget_(budget), source_(source) {}

  std::vector<Move> search(std::span<const SampledMove> first_moves) {
    for (const SampledMove& first : first_moves) {
      chains_.push_back(extended({}, first.move, first.sample));
    }
    const std::size_t sample_size = run_.context().settings.sample_size;
    const Chain* winner = nullptr;
    for (std::size_t cutoff = 2 * sample_size; winner == nullptr && extend_all(cutoff);
         cutoff += sample_size) {
      winner = find_winner(is_superior);
    }
    winner = winner != nullptr ? winner : find_winner(is_better_first);
    const Chain& best = winner != nullptr ? *winner : chains_.front();
    explain(best);

    // Past its narrowest point a chain has nothing to say for itself, so the rest is left open.
    const auto narrowest =
        std::min_element(best.moves.begin(), best.moves.end(),
                         [](const Move& a, const Move& b) { return a.rows < b.rows; });
    return {best.moves.begin(), narrowest + 1};
  }

 private:
  // The stopping condition: running `a` and then `b` costs less than `b` alone.
  static bool is_superior(const Chain& a, const Chain& b) {
    return a.cost + a.scale * b.cost <= b.cost;
  }

  static bool is_better_first(const Chain& a, const Chain& b) {
    return a.cost + a.scale * b.cost <= b.cost + b.scale * a.cost;
  }

  const Chain* find_winner(bool (*beats)(const Chain&, const Chain&)) const {
    const auto found = std::find_if(chains_.begin(), chains_.end(), [&](const Chain& a) {
      return std::all_of(chains_.begin(), chains_.end(),
                         [&](const Chain& b) { return &a == &b || beats(a, b); });
    });
    return found == chains_.end() ? nullptr : &*found;
  }

  VertexId target_of(const Move& move) const { return run_.edges()[move.edge].other(move.source); }

  Chain extended(Chain chain, const Move& move, const Sample* sample) const {
    chain.moves.push_back(move);
    chain.sample = sample;
    chain.cost += move.weight;
    chain.scale = std::min(chain.scale, sample->rows / std::max(run_.state(source_).size, 1.0));
    return chain;
  }

  bool visits(const Chain& chain, VertexId vertex) const {
    return std::any_of(chain.moves.begin(), chain.moves.end(),
                       [&](const Move& move) { return move.source == vertex; });
  }

  // Says whether any chain has grown.
  bool extend_all(std::size_t cutoff) {
    std::vector<Chain> next;
    bool has_grown = false;
    for (Chain& chain : chains_) {
      const std::size_t before = next.size();
      for (EdgeId id = 0; id < run_.edges().size() && !chain.is_complete; ++id) {
        if (next.size() < kMostChains) {
          extend(chain, id, cutoff, next);
        }
      }
      if (next.size() == before) {
        chain.is_complete = true;
        next.push_back(std::move(chain));
      } else {
        has_grown = true;
      }
    }
    chains_ = std::move(next);
    return has_grown;
  }

  void extend(const Chain& chain, EdgeId id, std::size_t cutoff, std::vector<Chain>& next) {
    const VertexId end = target_of(chain.moves.back());
    if (!run_.edges()[id].touches(end) || !run_.is_pending(id)) {
      return;
    }
    const Edge edge = run_.edges()[id].seen_from(end);
    const std::optional<double> cost = sampler_.cost_of(edge);
    if (!visits(chain, edge.to) && cost && budget_.spend(*cost)) {
      const Sample& sample = samples_.emplace_back(sampler_.follow(*chain.sample, edge, cutoff));
      const double rows = std::min(sample.rows, run_.state(edge.to).size);
      const double weight = join_weight(run_, edge, chain.moves.back().rows, rows);
      next.push_back(extended(chain, {id, end, rows, weight, 0}, &sample));
    }
  }

  void explain(const Chain& best) const {
    for (const Chain& chain : chains_) {
      Recording recording(run_.context(), "Chain", [&] {
        std::string text = run_.graph().vertices[source_].name;
        for (const Move& move : chain.moves) {
          text += " -> " + run_.graph().vertices[target_of(move)].name;
        }
        return text;
      });
      recording.count("Estimated Rows", chain.moves.back().rows);
      recording.count("Estimated Microseconds", chain.cost / 1000);
      recording.say("Verdict", &chain == &best ? "runs first" : "waits");
    }
  }

  const GraphRun& run_;
  Sampler sampler_;
  SamplingBudget& budget_;
  VertexId source_;
  std::vector<Chain> chains_;
  std::deque<Sample> samples_;
};

}  // namespace

std::vector<Move> sample_chains(const GraphRun& run, std::span<const SampledMove> first_moves,
                                SamplingBudget& budget) {
  return ChainSearch(run, budget, first_moves.front().move.source).search(first_moves);
}

}  // namespace xmlrox
