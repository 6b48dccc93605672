// The part of a Planner for conditions that tie an item to the rows of an enclosing loop.
#include <algorithm>

#include "plan/path_graph.hpp"
#include "plan/planner.hpp"
#include "xdm/ordering.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMostJoinedClauses = 16;

bool uses_any(const Expr& expr, std::span<const Slot> slots) {
  return std::ranges::any_of(slots, [&](Slot slot) { return expr.uses(slot); });
}

// The latest variable changes most often. Zero for none.
std::uint64_t latest_variable(const Expr& expr, Slot except) {
  const std::vector<Slot>& free = expr.facts.free_variables;
  const auto found =
      std::find_if(free.rbegin(), free.rend(), [&](Slot slot) { return slot != except; });
  return found == free.rend() ? 0 : std::uint64_t{*found} + 1;
}

// The side of a comparison that an index can hold.
std::optional<std::size_t> key_side_of(const Expr& condition, Slot anchor) {
  if ((!is_comparison(condition.kind) && condition.kind != ExprKind::NodeCompare) ||
      condition.as<CompareExpr>().op == CompareOp::NotEqual || condition.facts.constructs) {
    return std::nullopt;
  }
  for (std::size_t side = 0; side < 2; ++side) {
    const Expr& key = condition.child(side);
    const Expr& probe = condition.child(1 - side);
    const bool is_split = anchor == kFocusItem
                              ? key.facts.uses_item && !probe.facts.uses_focus()
                              : key.uses(anchor) && !key.facts.uses_focus() && !probe.uses(anchor);
    if (is_split &&
        (probe.facts.uses_item || latest_variable(probe, anchor) > latest_variable(key, anchor))) {
      return side;
    }
  }
  return std::nullopt;
}

}  // namespace

// It takes all the equalities; or else one `or` of comparisons, or one other comparison.
JoinPlan* Planner::value_join(ExprSpan conditions, Slot anchor, std::span<const Slot> unbound) {
  const auto is_key = [&](const Expr* condition) {
    return key_side_of(*condition, anchor).has_value();
  };
  std::vector<const Expr*> equalities;
  const Expr* other = nullptr;
  for (const Expr* condition : conditions) {
    if (uses_any(*condition, unbound) || (condition != conditions[0] && !always_ends(*condition))) {
      continue;
    }
    if (is_key(condition) && condition->as<CompareExpr>().op == CompareOp::Equal) {
      equalities.push_back(condition);
    } else if (other == nullptr &&
               (is_key(condition) || (condition->kind == ExprKind::Or &&
                                      std::ranges::all_of(condition->children, is_key)))) {
      other = condition;
    }
  }
  const std::vector<const Expr*> settled =
      equalities.empty() && other != nullptr ? std::vector{other} : equalities;
  if (settled.empty() || !query_.form_.allows(kValueJoin)) {
    return nullptr;
  }
  auto& join = make<JoinPlan>(Op::ValueJoin, *settled[0], tests(conditions));
  join.anchor = anchor;
  join.needs_all_keys = settled[0]->kind != ExprKind::Or;
  for (const Expr* condition : join.needs_all_keys ? settled : settled[0]->children) {
    const auto& comparison = condition->as<CompareExpr>();
    const std::size_t side = key_side_of(comparison, anchor).value_or(0);
    join.keys.push_back({&comparison, value(comparison.child(side)),
                         value(comparison.child(1 - side)),
                         side == 0 ? comparison.op : mirrored(comparison.op)});
    std::ranges::remove_copy(comparison.child(side).facts.free_variables,
                             std::back_inserter(join.key_variables), anchor);
  }
  for (const Expr* condition : conditions) {
    if (std::ranges::find(settled, condition) == settled.end()) {
      join.residual.push_back(test(*condition));
    }
  }
  return &join;
}

// Join graph isolation: it makes one graph of for clauses, if edges connect them all.
class Planner::GraphJoinBuilder {
 public:
  struct Start {
    const Expr* expr;
    VertexId vertex;
    bool is_input;
  };
  struct Residual {
    const Expr* condition;
    Slot focus;
  };

  bool build(ExprSpan clauses) {
    for (const Expr* clause : clauses) {
      if (clause->kind == ExprKind::WhereClause) {
        if (!add_value_edge(clause->child(0), std::nullopt)) {
          residual.push_back({clause->children[0], kNoSlot});
        }
      } else if (!add_for(clause->as<ForExpr>())) {
        return false;
      }
    }
    graph.add_implied_edges();
    const auto is_connected = [&](std::size_t group) { return group == groups_.front(); };
    return outputs.size() > 1 && is_selective_ && !has_compound_key_ &&
           std::ranges::all_of(groups_, is_connected);
  }

  JoinGraph graph;
  std::vector<Start> starts;
  std::vector<const Binding*> variables;
  std::vector<VertexId> outputs;
  std::vector<Residual> residual;

 private:
  struct Branch {
    std::size_t variable;  // its index
    VertexId from;
    ExprSpan steps;
  };

  bool fits(ExprSpan steps) const {
    return graph.vertices.size() + steps.size() < JoinGraph::kMaxVertices / 2;
  }

  // One of the variables so far, or the context item if that is `focus`, or steps from those.
  std::optional<Branch> as_branch(const Expr& expr, std::optional<VertexId> focus) const {
    for (std::size_t index = 0; index < slots_.size() + (focus ? 1 : 0); ++index) {
      const bool is_focus = index == slots_.size();
      const auto steps = branch_steps(expr, is_focus ? kNoSlot : slots_[index]);
      if (steps && fits(*steps) &&
          std::ranges::none_of(*steps, [&](const Expr* step) { return uses_any(*step, slots_); })) {
        return Branch{index, is_focus ? *focus : outputs[index], *steps};
      }
    }
    return std::nullopt;
  }

  // Nodes compare as strings with one another. False unless the edge says all of the condition.
  bool add_value_edge(const Expr& condition, std::optional<VertexId> focus) {
    if (!is_comparison(condition.kind) || condition.as<CompareExpr>().op == CompareOp::NotEqual) {
      return false;
    }
    const std::optional<Branch> left = as_branch(condition.child(0), focus);
    const std::optional<Branch> right = as_branch(condition.child(1), focus);
    if (!left || !right || left->variable == right->variable) {
      return false;
    }
    // A graph pairs by one key at a time, so a value join is quicker with several.
    has_compound_key_ |= !joined_.insert(std::minmax(left->variable, right->variable)).second;
    is_selective_ = true;
    const VertexId from = GraphBuilder(graph).add_steps(left->from, left->steps);
    const VertexId to = GraphBuilder(graph).add_steps(right->from, right->steps);
    graph.edges.push_back({from, to, {}, condition.as<CompareExpr>().op, false});
    std::ranges::replace(groups_, std::size_t{groups_[right->variable]},
                         std::size_t{groups_[left->variable]});
    return condition.kind == ExprKind::GeneralCompare;
  }

  bool add_predicates(VertexId vertex, ExprSpan predicates, Slot variable) {
    const auto is_correlated = [&](const Expr* predicate) { return uses_any(*predicate, slots_); };
    const ExprSpan leading(predicates.begin(), std::ranges::find_if(predicates, is_correlated));
    GraphBuilder(graph).add_predicates(vertex, leading);
    is_selective_ |= !outputs.empty() && !leading.empty();
    for (const Expr* predicate : predicates.subspan(leading.size())) {
      if (!is_correlated(predicate) && always_ends(*predicate)) {
        GraphBuilder(graph).add_predicate(vertex, *predicate);
      } else if (!add_value_edge(*predicate, vertex)) {
        if (variable == kNoSlot) {
          return false;
        }
        residual.push_back({predicate, variable});
      }
    }
    return std::ranges::none_of(predicates, is_positional);
  }

  std::optional<VertexId> add_start(const Expr& start, bool is_input) {
    const auto* own = std::find_if(slots_.data(), slots_.data() + slots_.size(),
                                   [&](Slot slot) { return is_variable(start, slot); });
    if (const auto index = static_cast<std::size_t>(own - slots_.data()); index < slots_.size()) {
      groups_.push_back(groups_[index]);
      return outputs[index];
    }
    if (uses_any(start, slots_) || start.facts.only_atomic) {
      return std::nullopt;
    }
    groups_.push_back(groups_.size());
    Vertex vertex;
    vertex.name = sketch(start);
    vertex.owner = starts.size();
    starts.push_back({&start, graph.add_vertex(std::move(vertex)), is_input});
    return starts.back().vertex;
  }

  bool add_for(const ForExpr& clause) {
    const Expr& input = clause.child(0);
    const Slot slot = clause.variable().slot;
    const ExprSpan parts = input.kind == ExprKind::Path || input.kind == ExprKind::Filter
                               ? input.children_from(1)
                               : ExprSpan();
    const bool has_steps = input.kind == ExprKind::Path && plannable_steps(parts) == parts.size() &&
                           !has_positional_step(parts) && fits(parts);
    const bool is_filter =
        input.kind == ExprKind::Filter && std::ranges::none_of(parts, is_positional);
    std::optional<VertexId> vertex =
        add_start(has_steps || is_filter ? input.child(0) : input, !has_steps);
    if (!vertex || (is_filter && !add_predicates(*vertex, parts, slot))) {
      return false;
    }
    for (const Expr* step : has_steps ? parts : ExprSpan()) {
      vertex = GraphBuilder(graph).add_step(*vertex, step->as<StepExpr>(), {});
      if (!add_predicates(*vertex, step->children, step == parts.back() ? slot : kNoSlot)) {
        return false;
      }
    }
    graph.vertices[*vertex].name += " $" + clause.variable().name.local;
    outputs.push_back(*vertex);
    variables.push_back(&clause.variable());
    slots_.push_back(slot);
    return !std::exchange(graph.vertices[*vertex].is_output, true);
  }

  std::vector<Slot> slots_;
  std::vector<std::size_t> groups_;  // for each variable; equal when edges connect them
  std::set<std::pair<std::size_t, std::size_t>> joined_;
  bool is_selective_ = false;
  bool has_compound_key_ = false;
};

// Takes as many clauses from `clause` on as it can, and moves past them.
const Plan* Planner::graph_join(const Expr& flwor, std::size_t& clause) {
  const auto is_joinable = [](const Expr* next) {
    return !next->facts.constructs &&
           (is_plain_for(*next) ? always_ends(*next) : next->kind == ExprKind::WhereClause);
  };
  ExprSpan clauses = flwor.children_from(clause);
  clauses = clauses.first(std::min(clauses.size(), kMostJoinedClauses));
  clauses = {clauses.begin(), std::ranges::find_if_not(clauses, is_joinable)};
  for (; clauses.size() > 1 && clauses[0]->kind == ExprKind::ForClause;
       clauses = clauses.first(clauses.size() - 1)) {
    GraphJoinBuilder built;
    if (!built.build(clauses) || !query_.form_.allows(kGraphJoin)) {
      continue;
    }
    auto& join = make<GraphJoinPlan>(Op::GraphJoin, *clauses[0]);
    plan_expressions_of(join.graph = std::move(built.graph));
    join.variables = std::move(built.variables);
    join.outputs = std::move(built.outputs);
    for (const auto& start : built.starts) {
      join.starts.push_back({value(*start.expr), start.vertex, start.is_input});
    }
    for (const auto& [condition, focus] : built.residual) {
      auto& where = make<WherePlan>(Op::Where, *condition, {test(*condition)});
      where.focus = focus;
      join.residual.push_back(&where);
    }
    for (const std::size_t end = clause + clauses.size(); clause < end; ++clause) {
      join.inputs.push_back(this->clause(flwor, clause));
    }
    return &join;
  }
  return nullptr;
}

}  // namespace xmlrox
