#include "estimate/query_estimator.hpp"

#include <algorithm>
#include <cmath>

#include "estimate/text_costs.hpp"

namespace xmlrox {
namespace {

// In nanoseconds, for each row of a batch.
constexpr double kExpressionCost = 10;
constexpr double kConstructorCost = 100;
constexpr double kDocumentRunCost = 100;  // of an XPath that runs for each document

// For a sequence that no statistics describe.
constexpr double kGuessedLength = 10;

// Products of guesses stay finite.
constexpr double kMostItems = 1e30;

void add_population(const Population& more, Population& sum) {
  for (const Population::Part& part : more.parts) {
    const auto same = std::ranges::find(sum.parts, part.sample, &Population::Part::sample);
    if (same == sum.parts.end()) {
      sum.parts.push_back(part);
    } else {
      same->shares = unite_shares(same->shares, part.shares);
    }
  }
}

double share_of_own_paths(const SegmentSample& sample, const Shares& shares) {
  const double all = nodes_in(sample, whole_paths(paths_in(shares)));
  return all > 0 ? nodes_in(sample, shares) / all : 0;
}

Estimate estimate_runs(const Module& module, const Environment& environment,
                       const Collection* source, const QueryEstimator::Items& focus, double runs) {
  QueryEstimator::Items roots = focus;
  for (Population::Part& part : roots.population.parts) {
    part.shares = related_shares(part.sample->summary(), part.shares,
                                 Relation::of(Axis::AncestorOrSelf), {kDocumentPath});
  }
  QueryEstimator estimator(module, environment, source, std::move(roots), runs);
  QueryEstimator::Items items = estimator.estimate(*module.body.expr, focus);
  return {std::min(runs * items.count, kMostItems), std::min(estimator.nanoseconds(), kMostItems),
          std::move(items.population)};
}

}  // namespace

Estimate estimate_query(const Module& module, const Environment& environment,
                        const Collection* source) {
  QueryEstimator::Items documents;
  if (source != nullptr) {
    documents.population = Population::documents_of(*source);
    documents.count = documents.population.size();
  }
  const double runs = module.runs_per_document ? std::exchange(documents.count, 1) : 1;
  Estimate estimate = estimate_runs(module, environment, source, documents, runs);
  if (module.runs_per_document && !module.body.expr->facts.only_nodes) {
    estimate.nanoseconds += runs * kDocumentRunCost;
  }
  return estimate;
}

Estimate estimate_query_for_each(const Module& module, const Environment& environment,
                                 const Estimate& contexts) {
  return estimate_runs(module, environment, nullptr, {1, contexts.population}, contexts.rows);
}

QueryEstimator::QueryEstimator(const Module& module, const Environment& environment,
                               const Collection* source, Items roots, double runs)
    : module_(module),
      environment_(environment),
      source_(source),
      roots_(std::move(roots)),
      evaluations_(runs) {
  for (Slot slot = 0; slot < module.globals.size(); ++slot) {
    const Global& global = module.globals[slot];
    const auto given = environment.variables.find(global.host_name.value_or(""));
    if (given != environment.variables.end()) {
      globals_[slot].count = static_cast<double>(given->second.size());
    } else if (global.initializer.expr != nullptr && !global.host_name) {
      globals_[slot] = estimate(*global.initializer.expr, roots_);
    }
  }
}

QueryEstimator::Items QueryEstimator::estimate(const Expr& expr, const Items& focus) {
  check_stack();
  check_interrupts();
  if (expr.memo != kNoSlot && expr.facts.free_variables.empty() && evaluations_ > 1) {
    const double outer = std::exchange(evaluations_, 1);
    Items once = estimate(expr, focus);
    evaluations_ = outer;
    return once;
  }
  switch (expr.kind) {
    case ExprKind::Variable:
      return variables_[expr.as<VariableExpr>().slot];
    case ExprKind::Global:
      return globals_[expr.as<VariableExpr>().slot];
    case ExprKind::ContextItem:
      return focus;
    case ExprKind::Root:
      return roots_;
    case ExprKind::Path:
    case ExprKind::Filter:
      return estimate_path(expr, focus);
    case ExprKind::SimpleMap:
      return estimate_each(expr.child(1), estimate(expr.child(0), focus));
    case ExprKind::Comma:
    case ExprKind::Union:
      return estimate_sum(expr.children, focus);
    case ExprKind::Intersect:
    case ExprKind::Except: {
      Items left = estimate(expr.child(0), focus);
      const double both = std::min(left.count, estimate(expr.child(1), focus).count) / 2;
      left.count = expr.kind == ExprKind::Intersect ? both : left.count - both;
      return left;
    }
    case ExprKind::Range: {
      const double first = known_number(expr.child(0)).value_or(1);
      const double last = known_number(expr.child(1)).value_or(first + kGuessedLength);
      return {std::fmax(0.0, std::fmin(last - first + 1, kMostItems)), {}};
    }
    case ExprKind::If: {
      const double chance = selectivity(expr.child(0), focus);
      Items either = estimate(expr.child(1), focus);
      const Items other = estimate(expr.child(2), focus);
      either.count = std::lerp(other.count, either.count, chance);
      add_population(other.population, either.population);
      return either;
    }
    case ExprKind::Flwor:
      return estimate_flwor(expr, focus);
    case ExprKind::BuiltinCall:
      return estimate_call(expr, focus);
    case ExprKind::TreatAs:
    case ExprKind::Cast:
    case ExprKind::Try:
      return estimate(expr.child(0), focus);
    default:
      break;
  }
  estimate_sum(expr.children, focus);
  nanoseconds_ +=
      evaluations_ * (expr.kind == ExprKind::Constructor ? kConstructorCost : kExpressionCost);
  return {};
}

QueryEstimator::Items QueryEstimator::estimate_sum(Exprs parts, const Items& focus) {
  Items sum{0, {}};
  for (const Expr* part : parts) {
    const Items items = estimate(*part, focus);
    sum.count += items.count;
    add_population(items.population, sum.population);
  }
  return sum;
}

QueryEstimator::Items QueryEstimator::estimate_each(const Expr& expr, const Items& items) {
  const double outer = evaluations_;
  evaluations_ = std::min(outer * items.count, kMostItems);
  Items each = estimate(expr, {1, items.population});
  evaluations_ = outer;
  each.count = std::min(each.count * items.count, kMostItems);
  return each;
}

QueryEstimator::Items QueryEstimator::estimate_path(const Expr& path, const Items& focus) {
  Items items = estimate(path.child(0), focus);
  for (Exprs rest = path.children_from(1); !rest.empty();) {
    const Expr& next = *rest[0];
    const std::size_t planned = plannable_steps(rest);
    if (planned > 0) {
      items = take_steps(std::move(items), rest.first(planned));
    } else if (path.kind == ExprKind::Filter && next.facts.is_positional()) {
      items.count = kept_by_position(next, items.count, std::min(items.count, 1.0), *this);
    } else if (path.kind == ExprKind::Filter) {
      items.count *= filter(next, kNoSlot, items.population);
    } else if (next.kind == ExprKind::Step) {
      items.population = {};
    } else {
      items = estimate_each(next, items);
    }
    rest = rest.subspan(std::max<std::size_t>(planned, 1));
  }
  return items;
}

// DB2's fanout: the results for each context.
QueryEstimator::Items QueryEstimator::take_steps(Items items, Exprs steps) {
  if (items.population.parts.empty()) {
    items.count = std::min(items.count * kGuessedLength, kMostItems);
    return items;
  }
  const PathPlan plan = plan_path(steps);
  const double contexts = items.population.size();
  double leading_anywhere = 0;
  for (auto& [sample, shares] : items.population.parts) {
    // Contexts may share what lies above or beside them, so there are more results than nodes.
    if (!plan.is_downward && items.count < contexts) {
      Shares leading = PathEstimator(*sample, *this).having(plan, paths_in(shares));
      intersect_shares(sample->summary(), shares, leading);
      leading_anywhere += nodes_in(*sample, leading);
    }
    PathEstimator estimator(*sample, *this);
    const double share = share_of_own_paths(*sample, shares);
    shares = estimator.follow(plan, std::move(shares));
    nanoseconds_ += estimator.nanoseconds(share);
  }
  const double results = items.population.size();
  const double per_context = contexts > 0 ? 1 / contexts : 0;
  items.count = std::max(items.count * results * per_context,
                         std::min(items.count * leading_anywhere * per_context, results));
  return items;
}

// Narrows the population to the nodes for which the condition holds, and returns their share.
double QueryEstimator::filter(const Expr& condition, Slot anchor, Population& population) {
  const double before = population.size();
  if (before <= 0) {
    return guessed_selectivity_of(condition);
  }
  for (auto& [sample, shares] : population.parts) {
    PathEstimator estimator(*sample, *this);
    const double share = share_of_own_paths(*sample, shares);
    intersect_shares(sample->summary(), estimator.matching(condition, anchor, paths_in(shares)),
                     shares);
    nanoseconds_ += estimator.nanoseconds(share);
  }
  return population.size() / before;
}

// fn:collection and fn:doc.
QueryEstimator::Items QueryEstimator::estimate_documents(const Expr& call) {
  const bool is_one = call.calls(Fn::Doc);
  const Collection* collection = source_;
  if (!call.children.empty()) {
    const auto& names = comparand(call.child(0)).strings;
    const std::string name = names && names->size() == 1 ? names->front() : "";
    const std::size_t end = is_one ? name.find('/') : name.size();
    const Collection* named = end != std::string::npos && end > 0 && environment_.catalog != nullptr
                                  ? environment_.catalog->open_collection(name.substr(0, end))
                                  : nullptr;
    collection = named == nullptr && is_one ? source_ : named;
  }
  if (collection == nullptr) {
    return {is_one ? 1 : kGuessedLength, {}};
  }
  const auto [known, is_new] = collections_.try_emplace(collection);
  if (is_new) {
    known->second = Population::documents_of(*collection);
  }
  return {is_one ? 1 : known->second.size(), known->second};
}

QueryEstimator::Items QueryEstimator::estimate_call(const Expr& call, const Items& focus) {
  if (call.calls({Fn::Collection, Fn::Doc})) {
    return estimate_documents(call);
  }
  Items first = call.children.empty() ? focus : estimate(call.child(0), focus);
  if (!call.children.empty()) {
    estimate_sum(call.children_from(1), focus);
  }
  nanoseconds_ += evaluations_ * kExpressionCost * (call.calls(Fn::Count) ? 1 : 1 + first.count);
  if (!first.population.parts.empty()) {
    const auto& [sample, shares] = first.population.parts.front();
    nanoseconds_ += evaluations_ * character_scan_cost(call, sample->summary(), paths_in(shares));
  }
  if (call.calls(Fn::DistinctValues)) {
    const double distinct = first.population.distinct_values();
    first.count = distinct > 0 ? std::min(first.count, distinct) : first.count;
  } else if (call.calls(
                 {Fn::Head, Fn::ZeroOrOne, Fn::ExactlyOne, Fn::String, Fn::NormalizeSpace})) {
    first.count = call.calls({Fn::Head, Fn::ZeroOrOne}) ? std::min(first.count, 1.0) : 1;
  } else if (call.calls(Fn::Subsequence) && call.children.size() == 3) {
    first.count =
        std::clamp(known_number(call.child(2)).value_or(kGuessedLength), 0.0, first.count);
  } else if (call.calls({Fn::Tokenize, Fn::StringToCodepoints})) {
    return {kGuessedLength, {}};
  } else if (!call.calls({Fn::Data, Fn::Reverse, Fn::Sort, Fn::Tail, Fn::Subsequence, Fn::Remove,
                          Fn::Filter, Fn::ForEach, Fn::Unordered, Fn::OneOrMore, Fn::Innermost,
                          Fn::Outermost, Fn::InsertBefore, Fn::Trace})) {
    return {};
  }
  return first;
}

}  // namespace xmlrox
