// Section 5.8: A and B move branches, and C and D steps; A and C greedily, B and D in every way.
#include <algorithm>

#include "optimizer/lore/algorithms.hpp"

namespace xmlrox::lore {
namespace {

// Steps that move together.
using Piece = std::vector<Step>;

std::vector<Piece> pieces_of(const Plan& plan, bool are_branches) {
  std::vector<Piece> pieces;
  if (!are_branches) {
    for (const Step& step : plan.steps()) {
      pieces.push_back({step});
    }
    return pieces;
  }
  for (const std::vector<EdgeId>& branch : decompose(plan.model())) {
    std::ranges::copy_if(
        plan.steps(), std::back_inserter(pieces.emplace_back()),
        [&](const Step& step) { return std::ranges::count(branch, step.edge) > 0; });
  }
  return pieces;
}

// Nothing when a step needs a vertex that is not bound yet.
std::optional<Plan> with_piece(Plan plan, const Piece& piece) {
  for (const Step& step : piece) {
    if (!plan.allows(step.edge, step.access)) {
      return std::nullopt;
    }
    plan = plan.with_best_join(step.edge, step.access);
  }
  return plan;
}

void reorder(const Plan& plan, const std::vector<Piece>& pieces, bool is_greedy, Plan& best) {
  if (plan.cost() >= best.cost()) {
    return;
  }
  if (pieces.empty()) {
    best = plan;
  }
  std::vector<std::pair<Plan, std::size_t>> next;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    if (std::optional<Plan> longer = with_piece(plan, pieces[i])) {
      next.emplace_back(std::move(*longer), i);
    }
  }
  std::ranges::stable_sort(next, {}, [](const auto& choice) { return choice.first.cost(); });
  for (const auto& [longer, taken] :
       std::span(next).first(is_greedy ? std::min<std::size_t>(next.size(), 1) : next.size())) {
    std::vector<Piece> rest = pieces;
    rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(taken));
    reorder(longer, rest, is_greedy, best);
  }
}

}  // namespace

Plan post_optimize(const Plan& plan, PostOptimization kind) {
  using enum PostOptimization;
  Plan best = plan;
  if (kind != None) {
    reorder(Plan(plan.model()), pieces_of(plan, kind == A || kind == B), kind == A || kind == C,
            best);
  }
  return best;
}

}  // namespace xmlrox::lore
