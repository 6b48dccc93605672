// What EXPLAIN shows of a plan: the operators that read nodes, loop, or leave the batches.
#include <algorithm>

#include "plan/path_graph.hpp"
#include "plan/query_plan.hpp"

namespace xmlrox {
namespace {

using Notes = std::vector<PlanNote>;

std::string name_of(const Binding& variable) {
  return "$" + variable.name.local;
}

template <typename Parts, typename Text>
std::string joined(const Parts& parts, const char* separator, Text text_of) {
  std::string text;
  for (const auto& part : parts) {
    text += (text.empty() ? "" : separator) + text_of(part);
  }
  return text;
}

class Describer {
 public:
  explicit Describer(const QueryPlan& query) : query_(query) {}

  // In a loop an operator gets many rows, and a graph with variables runs step by step.
  void add(const Plan& plan, bool is_in_loop, Notes& notes) {
    check_stack();
    check_interrupts();
    switch (plan.op) {
      case Op::Evaluator:
        return add_evaluator(plan.as<EvaluatorPlan>(), notes);
      case Op::Memo:
        return add(plan.input(0), is_in_loop && !plan.facts().free_variables.empty(), notes);
      case Op::PerValue:
      case Op::PerPath:
        notes.push_back(
            {plan.op == Op::PerValue ? "Per Value" : "Per Path", sketch(*plan.expr), {}, {}});
        return add(plan.input(0), is_in_loop, notes);
      case Op::SemiJoin:
        return add(plan.input(1), is_in_loop, notes);
      case Op::Pipeline:
        return add_pipeline(plan, is_in_loop, notes);
      case Op::Flwor:
        return add_flwor(plan, is_in_loop, notes);
      case Op::Limit:
        add_all(plan.inputs, is_in_loop, notes);
        return notes.push_back({"Limit", sketch(*plan.expr), {}, {}});
      case Op::UserCall:
        add_all(plan.inputs, is_in_loop, notes);
        return add_function(*plan.expr->as<CallExpr>().function, notes);
      case Op::Operator:
        if (plan.expr->kind == ExprKind::UserCall) {
          notes.push_back(
              {"Evaluator", sketch(*plan.expr), {{"Reason", "the function has no path"}}, {}});
        }
        [[fallthrough]];
      default:
        return add_all(plan.inputs, is_in_loop, notes);
    }
  }

 private:
  void add_all(PlanSpan plans, bool is_in_loop, Notes& notes) {
    for (const Plan* plan : plans) {
      add(*plan, is_in_loop, notes);
    }
  }

  void add_subplans(const Expr& expr, Notes& notes) {
    check_stack();
    if (expr.kind == ExprKind::InlineFunction) {
      return add_subplans(*expr.as<InlineFunctionExpr>().function.body.expr, notes);
    }
    if (expr.has_subplan) {
      return add(query_.of(expr), false, notes);
    }
    for (const Expr* child : expr.children) {
      add_subplans(*child, notes);
    }
  }

  void add_evaluator(const EvaluatorPlan& plan, Notes& notes) {
    PlanNote note = {"Evaluator", sketch(*plan.expr), {{"Reason", plan.reason}}, {}};
    add_subplans(*plan.expr, note.children);
    notes.push_back(std::move(note));
  }

  void add_function(const Function& function, Notes& notes) {
    if (functions_.insert(&function).second) {
      PlanNote note = {"Function", lexical_name(function.name), {}, {}};
      add(query_.of(*function.body.expr), true, note.children);
      notes.push_back(std::move(note));
    }
  }

  void add_graph(Notes graphs, const JoinGraph& last, Notes& notes) {
    for (const Vertex& vertex : last.vertices) {
      for (const Expr* filter : vertex.filters) {
        add(query_.test_of(*filter), true, graphs.back().children);
      }
      for (const ValueCondition& condition : vertex.conditions) {
        add(query_.of(*condition.constant), false, graphs.back().children);
      }
    }
    std::ranges::move(graphs, std::back_inserter(notes));
  }

  void add_pipeline(const Plan& plan, bool is_in_loop, Notes& notes) {
    const Plan& start = plan.input(0);
    add(start, is_in_loop, notes);
    // The plain steps from each row's own node would only repeat the query.
    const bool is_from_row = is_in_loop && (start.op == Op::Variable || start.op == Op::Focus) &&
                             start.facts().at_most_one;
    if (!is_from_row || plan.expr->kind != ExprKind::Path || !is_path_of_steps(*plan.expr) ||
        has_predicates(*plan.expr)) {
      add_operators(plan.inputs_from(1), is_in_loop, notes);
    }
  }

  void add_operators(PlanSpan operators, bool is_in_loop, Notes& notes) {
    for (const Plan* plan : operators) {
      if (plan->op == Op::Graph) {
        const auto& graph = plan->as<GraphPlan>();
        if (is_in_loop && (!graph.variables.empty() || !graph.can_group())) {
          add_operators(graph.stepwise, true, notes);
        } else {
          add_graph(describe(graph.path), graph.path.stages.back().graph, notes);
        }
      } else if (plan->op == Op::Each && plan->expr->kind == ExprKind::Step) {
        add_operators(plan->inputs, true, notes);
      } else if (plan->op == Op::ValueJoin) {
        add_join(plan->as<JoinPlan>(), notes);
        add_filters(plan->as<JoinPlan>().residual, notes);
      } else if (plan->op == Op::Filter) {
        add_filters(plan->inputs, notes);
      } else if (plan->op == Op::Position) {
        add_with_inputs("Position", "[" + sketch(*plan->expr) + "]",
                        plan->inputs_from(plan->inputs.size() - 1), notes);
      } else {
        add_with_inputs("Map", sketch(*plan->expr), plan->inputs, notes);
      }
    }
  }

  void add_filters(PlanSpan tests, Notes& notes) {
    for (const Plan* test : tests) {
      add_with_inputs("Filter", "[" + sketch(*test->expr) + "]", {&test, 1}, notes);
    }
  }

  void add_join(const JoinPlan& join, Notes& notes) {
    Plans sides;
    for (const JoinKey& key : join.keys) {
      sides.insert(sides.end(), {key.key, key.probe});
    }
    add_with_inputs("Value Join", describe(join), sides, notes);
  }

  void add_with_inputs(const char* kind, std::string text, PlanSpan inputs, Notes& notes,
                       bool is_in_loop = true) {
    PlanNote note = {kind, std::move(text), {}, {}};
    add_all(inputs, is_in_loop, note.children);
    notes.push_back(std::move(note));
  }

  void add_flwor(const Plan& flwor, bool is_in_loop, Notes& notes) {
    add_clauses(PlanSpan(flwor.inputs).first(flwor.inputs.size() - 1), is_in_loop, notes);
    const Plan& result = *flwor.inputs.back();
    add_with_inputs(result.op == Op::Element ? "Construct" : "Return", sketch(*result.expr),
                    flwor.inputs_from(flwor.inputs.size() - 1), notes, is_in_loop);
  }

  void add_clauses(PlanSpan clauses, bool& is_in_loop, Notes& notes) {
    for (const Plan* clause : clauses) {
      const std::span<const Binding> variables = variables_of(*clause->expr);
      const std::string name = variables.empty() ? "" : name_of(variables[0]);
      switch (clause->op) {
        case Op::For:
        case Op::Let:
          add_with_inputs(clause->op == Op::For ? "For" : "Let", name,
                          PlanSpan(clause->inputs).first(1), notes, is_in_loop);
          if (clause->inputs.size() > 1) {
            add_join(clause->input(1).as<JoinPlan>(), notes.back().children);
          }
          break;
        case Op::Where:
          add_with_inputs("Filter", sketch(*clause->input(0).expr), clause->inputs, notes,
                          is_in_loop);
          break;
        case Op::Counter:
          notes.push_back(
              {clause->as<CounterPlan>().limit == UINT64_MAX ? "Count" : "Limit", name, {}, {}});
          break;
        case Op::Window:
          notes.push_back(
              {"Evaluator", "window " + name, {{"Reason", "a window depends on the last"}}, {}});
          add_subplans(*clause->expr, notes.back().children);
          break;
        case Op::GraphJoin:
          add_graph_join(clause->as<GraphJoinPlan>(), is_in_loop, notes);
          break;
        default:
          add_with_inputs(clause->op == Op::Sort ? "Sort" : "Group", describe_keys(*clause),
                          clause->inputs, notes);
      }
      is_in_loop |=
          clause->op == Op::For || clause->op == Op::Window || clause->op == Op::GraphJoin;
    }
  }

  void add_graph_join(const GraphJoinPlan& join, bool& is_in_loop, Notes& notes) {
    if (is_in_loop) {
      return add_clauses(join.inputs, is_in_loop, notes);
    }
    PlanNote note = {"Loop", describe(join), {}, {}};
    for (const GraphJoinPlan::Start& start : join.starts) {
      add(*start.plan, false, note.children);
    }
    add_graph({describe(join.graph)}, join.graph, note.children);
    notes.push_back(std::move(note));
    is_in_loop = true;
    add_clauses(join.residual, is_in_loop, notes);
  }

  const QueryPlan& query_;
  std::set<const Function*> functions_;
};

}  // namespace

std::vector<PlanNote> QueryPlan::describe() const {
  Notes notes;
  Describer describer(*this);
  for (const Global& global : module().globals) {
    if (global.initializer.expr != nullptr) {
      describer.add(of(*global.initializer.expr), false, notes);
    }
  }
  describer.add(root(), false, notes);
  if (root().op != Op::Flwor && root().op != Op::Pipeline && root().op != Op::Union &&
      root().op != Op::Limit && root().op != Op::Evaluator) {
    notes.push_back(
        {root().op == Op::Element ? "Construct" : "Return", sketch(*root().expr), {}, {}});
  }
  return notes;
}

std::string describe(const JoinPlan& join) {
  const JoinKey& first = join.keys[0];
  const bool is_hashed =
      first.op == CompareOp::Equal && first.comparison->kind != ExprKind::NodeCompare;
  return joined(join.keys, join.needs_all_keys ? " and " : " or ",
                [](const JoinKey& key) { return sketch(*key.comparison); }) +
         (is_hashed ? ", hashed" : ", sorted");
}

std::string describe(const GraphJoinPlan& join) {
  return "for " +
         joined(join.variables, ", ", [](const Binding* variable) { return name_of(*variable); });
}

std::string describe_steps(ExprSpan steps) {
  constexpr std::size_t kMostStepsShown = 12;
  return joined(steps.first(std::min(steps.size(), kMostStepsShown)), "/",
                [](const Expr* step) { return sketch(*step); });
}

std::string describe_keys(const Plan& clause) {
  return joined(clause.expr->children, ", ", [](const Expr* key) { return sketch(*key); });
}

}  // namespace xmlrox
