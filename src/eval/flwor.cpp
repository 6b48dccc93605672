#include "eval/flwor.hpp"

#include <map>

#include "eval/tuple_buffer.hpp"
#include "eval/windows.hpp"

namespace xmlrox {
namespace {

bool reorders_tuples(const Expr& clause) {
  return clause.kind == ExprKind::GroupByClause || clause.kind == ExprKind::OrderByClause;
}

// The clauses from one that reorders tuples, or from the start, up to the next such.
class Stage {
 public:
  Stage(Evaluator& evaluator, const Expr& expr, const Focus& focus, std::size_t end,
        TupleVisitor visit)
      : evaluator_(evaluator), expr_(expr), focus_(focus), end_(end), visit_(visit) {}

  bool run(std::size_t index) {
    check_stack();
    for (; index < end_; ++index) {
      const Expr& clause = expr_.child(index);
      switch (clause.kind) {
        case ExprKind::ForClause:
          return iterate(clause.as<ForExpr>(), index + 1);
        case ExprKind::WindowClause:
          return for_each_window(evaluator_, clause.as<WindowExpr>(), focus_,
                                 [&] { return run(index + 1); });
        case ExprKind::WhereClause:
          if (!evaluator_.test(clause.child(0), focus_)) {
            return true;
          }
          break;
        default:
          bind_variable(evaluator_, clause.as<BindingExpr>().variable(),
                        clause.kind == ExprKind::LetClause
                            ? evaluator_.evaluate(clause.child(0), focus_)
                            : Item::from_size(++counts_[index]));
      }
    }
    return visit_();
  }

 private:
  bool iterate(const ForExpr& clause, std::size_t next) {
    const auto run_with = [&](Sequence value, std::size_t position) {
      bind_variable(evaluator_, clause.variable(), std::move(value));
      if (clause.position().is_declared()) {
        evaluator_.bind(clause.position().slot, Item::from_size(position));
      }
      return run(next);
    };
    const Sequence input = evaluator_.evaluate(clause.child(0), focus_);
    if (input.empty() && clause.allows_empty) {
      return run_with({}, 0);
    }
    std::size_t position = 0;
    for (const Item& item : input) {
      if (!run_with(item, ++position)) {
        return false;
      }
    }
    return true;
  }

  Evaluator& evaluator_;
  const Expr& expr_;
  const Focus& focus_;
  std::size_t end_;
  TupleVisitor visit_;
  std::map<std::size_t, std::size_t> counts_;  // by count clause
};

}  // namespace

bool for_each_tuple(Evaluator& evaluator, const Expr& expr, const Focus& focus,
                    TupleVisitor visit) {
  const std::size_t result = expr.children.size() - 1;
  std::unique_ptr<TupleBuffer> input;
  for (std::size_t begin = 0, end = 0;; begin = ++end) {
    while (end < result && !reorders_tuples(expr.child(end))) {
      ++end;
    }
    const auto run_stage = [&](TupleVisitor output) {
      Stage stage(evaluator, expr, focus, end, output);
      return input ? input->replay([&] { return stage.run(begin); }) : stage.run(begin);
    };
    if (end == result) {
      return run_stage(visit);
    }
    auto output = TupleBuffer::create(evaluator, expr.child(end).as<KeysExpr>(), focus);
    run_stage([&] {
      output->add();
      return true;
    });
    input = std::move(output);
  }
}

void bind_variable(Evaluator& evaluator, const Binding& variable, Sequence value) {
  if (variable.type) {
    check_declared_type(variable, value);
  }
  if (variable.is_declared()) {
    evaluator.bind(variable.slot, std::move(value));
  }
}

Sequence evaluate_flwor(Evaluator& evaluator, const Expr& flwor, const Focus& focus) {
  Sequence results;
  for_each_tuple(evaluator, flwor, focus, [&] {
    results.append(evaluator.evaluate(flwor.last_child(), focus));
    return true;
  });
  return results;
}

bool is_satisfied(Evaluator& evaluator, const Expr& expr, const Focus& focus) {
  const bool is_every = expr.kind == ExprKind::Every;
  const auto is_undecided = [&] { return evaluator.test(expr.last_child(), focus) == is_every; };
  return for_each_tuple(evaluator, expr, focus, is_undecided) == is_every;
}

}  // namespace xmlrox
