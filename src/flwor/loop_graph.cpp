#include "flwor/loop_graph.hpp"

#include <algorithm>

#include "graph/path_plan.hpp"

namespace xmlrox {
namespace {

using LoopSteps = std::span<const Expr* const>;

constexpr std::size_t kMostJoinedClauses = 16;

bool is_plain_for(const Expr& clause) {
  if (clause.kind != ExprKind::ForClause) {
    return false;
  }
  const auto& loop = clause.as<ForExpr>();
  return !loop.allows_empty && !loop.position().is_declared() && !loop.variable().type &&
         !loop.facts.constructs && always_ends(loop);
}

class LoopGraphBuilder {
 public:
  LoopGraphBuilder(const Expr& flwor, std::size_t first)
      : flwor_(flwor), first_(first), unbound_(variables_from(flwor, first)) {}

  std::optional<LoopGraph> build(std::span<const std::size_t> clauses) {
    for (const std::size_t clause : clauses) {
      if (!add_for(flwor_.child(clause).as<ForExpr>())) {
        return std::nullopt;
      }
    }
    for (const Condition& condition : conditions_after(flwor_, first_)) {
      if (!uses_any(*condition.expr, unbound_) && always_ends(*condition.expr)) {
        add_condition(*condition.expr);
      }
    }
    const auto is_connected = [&](std::size_t group) { return group == groups_.front(); };
    if (clauses.size() == 1 ? !has_conditions_ : !std::ranges::all_of(groups_, is_connected)) {
      return std::nullopt;
    }
    plan_.graph.add_implied_edges();
    plan_.takeover = take_over(flwor_, first_, clauses.back(), settled_);
    return std::move(plan_);
  }

 private:
  struct Branch {
    std::size_t variable;  // its index in the plan
    LoopSteps steps;
  };

  GraphBuilder builder() { return {plan_.graph, Language::XQuery}; }

  bool fits(LoopSteps steps) const {
    return plannable_steps(steps) == steps.size() && !has_positional_step(steps) &&
           plan_.graph.vertices.size() + steps.size() < JoinGraph::kMaxVertices / 2 &&
           std::ranges::none_of(steps,
                                [&](const Expr* step) { return uses_any(*step, plan_.variables); });
  }

  // One of the plan's variables, or steps from it.
  std::optional<Branch> as_branch(const Expr& expr) const {
    for (std::size_t index = 0; index < plan_.variables.size(); ++index) {
      if (const auto steps = steps_from({plan_.variables[index]}, expr); steps && fits(*steps)) {
        return Branch{index, *steps};
      }
    }
    return std::nullopt;
  }

  VertexId add_branch(const Branch& branch) {
    return builder().add_steps(plan_.outputs[branch.variable], branch.steps);
  }

  VertexId add_start(const Expr& start, LoopSteps steps) {
    Vertex vertex;
    vertex.name = sketch(start);
    vertex.owner = plan_.starts.size();
    const VertexId id = plan_.graph.add_vertex(std::move(vertex));
    plan_.starts.push_back({&start, id, steps.empty()});
    return builder().add_steps(id, steps);
  }

  bool add_for(const ForExpr& clause) {
    const Expr& input = clause.child(0);
    const bool has_steps = input.kind == ExprKind::Path && fits(input.children_from(1));
    const std::optional<Branch> branch = as_branch(input);
    if (!branch && (uses_any(input, plan_.variables) || !may_be_nodes(input))) {
      return false;
    }
    const VertexId output = branch      ? add_branch(*branch)
                            : has_steps ? add_start(input.child(0), input.children_from(1))
                                        : add_start(input, {});
    Vertex& vertex = plan_.graph.vertices[output];
    if (std::exchange(vertex.is_output, true)) {
      return false;
    }
    vertex.name += " $" + clause.variable().name.local;
    groups_.push_back(branch ? groups_[branch->variable] : groups_.size());
    plan_.outputs.push_back(output);
    plan_.variables.push_back(clause.variable().slot);
    std::erase(unbound_, clause.variable().slot);
    return true;
  }

  static bool may_be_nodes(const Expr& input) {
    return input.facts.only_nodes || input.kind == ExprKind::Variable ||
           input.kind == ExprKind::Global || input.calls("collection");
  }

  void add_condition(const Expr& condition) {
    std::vector<std::size_t> used;
    for (std::size_t index = 0; index < plan_.variables.size(); ++index) {
      if (Anchor{plan_.variables[index]}.is_used_by(condition)) {
        used.push_back(index);
      }
    }
    if (used.size() == 1) {
      add_filter(used.front(), condition);
    } else if (used.size() == 2) {
      add_join(condition);
    }
  }

  void add_filter(std::size_t variable, const Expr& condition) {
    const Anchor anchor{plan_.variables[variable]};
    const auto push = [&](const Expr& test) {
      builder().add_predicate(plan_.outputs[variable], test, anchor);
      has_conditions_ = true;
    };
    if (condition.kind == ExprKind::Some) {
      // It needs a binding for each of its variables. The rest is tested on what is left.
      const std::vector<Slot> own = variables_from(condition, 0);
      for (const Expr* clause : condition.children) {
        if (is_clause(clause->kind) && steps_from(anchor, clause->child(0)) &&
            clause->child(0).kind == ExprKind::Path && !uses_any(*clause, own)) {
          push(clause->child(0));
        }
      }
    } else if (plan_.variables.size() > 1 ||
               plan_predicate(condition, anchor, Language::XQuery).kind !=
                   Predicate::Kind::PerNode) {
      push(condition);
      settled_.push_back(&condition);
    }
  }

  // Nodes compare as strings with one another, whatever the operator.
  void add_join(const Expr& condition) {
    if ((condition.kind != ExprKind::GeneralCompare && condition.kind != ExprKind::ValueCompare) ||
        condition.as<CompareExpr>().op == CompareOp::NotEqual) {
      return;
    }
    const std::optional<Branch> left = as_branch(condition.child(0));
    const std::optional<Branch> right = as_branch(condition.child(1));
    if (!left || !right) {
      return;
    }
    const VertexId from = add_branch(*left);
    const VertexId to = add_branch(*right);
    plan_.graph.edges.push_back({from, to, {}, condition.as<CompareExpr>().op, false});
    std::ranges::replace(groups_, std::size_t{groups_[right->variable]},
                         std::size_t{groups_[left->variable]});
    // A value comparison must still object to an operand of several nodes.
    if (condition.kind == ExprKind::GeneralCompare) {
      settled_.push_back(&condition);
    }
  }

  const Expr& flwor_;
  std::size_t first_;
  std::vector<Slot> unbound_;
  LoopGraph plan_;
  std::vector<std::size_t> groups_;  // for each variable; equal when edges connect them
  std::vector<const Expr*> settled_;
  bool has_conditions_ = false;
};

}  // namespace

std::optional<LoopGraph> plan_loop_graph(const Expr& flwor, std::size_t clause) {
  std::vector<std::size_t> clauses;
  for (std::size_t index = clause; index < clause + kMostJoinedClauses; ++index) {
    const Expr& child = flwor.child(index);
    if (is_plain_for(child)) {
      clauses.push_back(index);
    } else if (child.kind != ExprKind::WhereClause || child.facts.constructs) {
      break;
    }
  }
  for (; !clauses.empty(); clauses.pop_back()) {
    if (auto plan = LoopGraphBuilder(flwor, clause).build(clauses)) {
      return plan;
    }
  }
  return std::nullopt;
}

std::string describe_variables(const LoopGraph& plan) {
  std::string text;
  for (const VertexId output : plan.outputs) {
    const std::string& name = plan.graph.vertices[output].name;
    text += (text.empty() ? "for " : ", ") + name.substr(name.rfind('$'));
  }
  return text;
}

}  // namespace xmlrox
