#include "parallel/site_accelerator.hpp"

#include "eval/flwor.hpp"
#include "parallel/transfer.hpp"

namespace xmlrox {

void SiteAccelerator::bind_lets(Evaluator& evaluator, const Focus& focus) {
  if (!has_bound_lets_) {
    for (const Expr* let : site_.lets) {
      bind_variable(evaluator, let->as<BindingExpr>().variable(),
                    evaluator.evaluate(let->child(0), focus));
    }
    has_bound_lets_ = true;
  }
}

bool SiteAccelerator::is_interested(const Expr& expr) {
  if (&expr != site_.expr) {
    return others_.is_interested(expr);
  }
  is_wanted_by_others_ = others_.is_interested(expr);
  return true;
}

std::optional<Sequence> SiteAccelerator::evaluate(const Expr& expr, const Focus& focus,
                                                  Evaluator& evaluator) {
  return passes_on(expr) ? others_.evaluate(expr, focus, evaluator) : value_;
}

std::optional<std::uint64_t> SiteAccelerator::count(const Expr& expr, const Focus& focus,
                                                    Evaluator& evaluator) {
  if (passes_on(expr)) {
    return others_.count(expr, focus, evaluator);
  }
  if (!slice_) {
    return std::nullopt;
  }
  std::uint64_t items = 0;
  for_each_tuple(evaluator, expr, focus, [&] {
    items = add_counts(items, evaluator.count(expr.last_child(), focus));
    return true;
  });
  return items;
}

std::optional<bool> SiteAccelerator::exists(const Expr& expr, const Focus& focus,
                                            Evaluator& evaluator) {
  if (passes_on(expr)) {
    return others_.exists(expr, focus, evaluator);
  }
  return value_ ? std::optional(!value_->empty()) : std::nullopt;
}

bool SiteAccelerator::run_clauses(const Expr& expr, std::size_t clause, const Focus& focus,
                                  Evaluator& evaluator, Resume resume) {
  if (&expr != site_.expr || !slice_ || clause > 0) {
    return others_.run_clauses(expr, clause, focus, evaluator, resume);
  }
  run_slice(*slice_, focus, evaluator, resume);
  return true;
}

void SiteAccelerator::run_slice(Slice slice, const Focus& focus, Evaluator& evaluator,
                                Resume resume) {
  const ForExpr& loop = site_.loop();
  bind_lets(evaluator, focus);
  const Sequence& input =
      input_ ? *input_ : input_.emplace(evaluator.evaluate(loop.child(0), focus));
  const auto begin_of = [&](std::size_t index) {
    return input.size() / slice.count * index + input.size() % slice.count * index / slice.count;
  };
  for (std::size_t i = begin_of(slice.index), end = begin_of(slice.index + 1); i < end; ++i) {
    check_interrupts();
    bind_variable(evaluator, loop.variable(), input.item_at(i));
    bind_variable(evaluator, loop.position(), Item::from_size(i + 1));
    if (!resume(site_.for_clause + 1)) {
      return;
    }
  }
}

}  // namespace xmlrox
