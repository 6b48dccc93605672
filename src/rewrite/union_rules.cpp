// Rules for unions of paths.
#include "rewrite/rewriter.hpp"
#include "syntax/shapes.hpp"

namespace xmlrox::rules {
namespace {

// Copies multiply a query's size, so only so much is distributed.
constexpr std::size_t kMostDistributedSize = 200;

const StepExpr& last_step(const Expr* path) {
  return path->last_child().as<StepExpr>();
}

ExprSpan all_but_last(ExprSpan exprs) {
  return exprs.first(exprs.size() - 1);
}

bool is_mergeable(const Expr* term) {
  return is_path_of_steps(*term) && !term->facts.constructs && !last_step(term).is_positional() &&
         last_step(term).axis != Axis::Self && last_step(term).axis != Axis::Namespace;
}

// How paths that agree up to their last step's axis can differ and still be one.
struct Merger {
  bool (*applies)(const StepExpr& step);
  bool (*agree)(const StepExpr& left, const StepExpr& right);
  std::size_t (*hash)(const StepExpr& step);
  void (*merge)(Rewriter& rewriter, const Exprs& paths);  // into the first
};

std::size_t hash_of_all(ExprSpan exprs) {
  std::size_t hash = 0;
  for (const Expr* expr : exprs) {
    hash = 31 * hash + hash_of(*expr);
  }
  return hash;
}

constexpr Merger kByLastPredicate = {
    [](const StepExpr& step) { return !step.children.empty(); },
    [](const StepExpr& left, const StepExpr& right) {
      return left.test == right.test &&
             are_equal(all_but_last(left.children), all_but_last(right.children));
    },
    [](const StepExpr& step) {
      return std::hash<std::string>()(step.test.local.value_or("")) +
             hash_of_all(all_but_last(step.children));
    },
    [](Rewriter& rewriter, const Exprs& paths) {
      Expr& either = rewriter.make(ExprKind::Or, *paths[0]);
      for (const Expr* path : paths) {
        either.children.push_back(last_step(path).children.back());
      }
      rewriter.edit(last_step(paths[0])).children.back() = &either;
    }};

constexpr Merger kByName = {
    [](const StepExpr& step) {
      return step.test.kind == NodeKind::Element || step.test.kind == NodeKind::Attribute;
    },
    [](const StepExpr& left, const StepExpr& right) {
      return left.test.kind == right.test.kind && are_equal(left.children, right.children);
    },
    [](const StepExpr& step) { return hash_of_all(step.children); },
    [](Rewriter& rewriter, const Exprs& paths) {
      Expr& either = rewriter.make(ExprKind::Or, *paths[0]);
      for (const Expr* path : paths) {
        either.children.push_back(
            &rewriter.make(ExprKind::Path, *path,
                           {&rewriter.make(ExprKind::ContextItem, *path),
                            &rewriter.step(Axis::Self, last_step(path).test, *path)}));
      }
      auto& step = rewriter.edit<StepExpr>(last_step(paths[0]));
      step.test = {step.test.kind, {}, {}};
      step.children.insert(step.children.begin(), &either);
    }};

bool merge_terms(Rewriter& rewriter, Expr& expr, const Merger& merger) {
  std::vector<Exprs> groups;
  std::unordered_map<std::size_t, std::size_t> by_hash;
  for (const Expr* term : expr.children) {
    if (is_mergeable(term) && merger.applies(last_step(term))) {
      const StepExpr& step = last_step(term);
      const std::size_t hash = hash_of_all(all_but_last(term->children)) + merger.hash(step) +
                               static_cast<std::size_t>(step.axis);
      const auto [known, is_new] = by_hash.try_emplace(hash, groups.size());
      const Expr* first = is_new ? nullptr : groups[known->second][0];
      if (first != nullptr && last_step(first).axis == step.axis &&
          merger.agree(last_step(first), step) &&
          are_equal(all_but_last(first->children), all_but_last(term->children))) {
        groups[known->second].push_back(term);
        continue;
      }
    }
    groups.push_back({term});
  }
  if (groups.size() == expr.children.size()) {
    return false;
  }
  expr.children.clear();
  for (const Exprs& group : groups) {
    if (group.size() > 1) {
      merger.merge(rewriter, group);
    }
    expr.children.push_back(group[0]);
  }
  return true;
}

bool is_union_of_paths(const Expr* expr) {
  return expr->kind == ExprKind::Union && std::ranges::all_of(expr->children, [](const Expr* term) {
           return is_path_of_steps(*term);
         });
}

// Evaluating what comes before the union once for each of its terms costs next to nothing.
bool is_cheap_prefix(ExprSpan parts) {
  return parts.empty() ||
         ((parts[0]->children.empty() || parts[0]->calls({Fn::Collection, Fn::Doc})) &&
          std::ranges::all_of(parts.subspan(1), [](const Expr* part) {
            return part->kind == ExprKind::Step && part->children.empty();
          }));
}

}  // namespace

// a[p] | a[q] is a[p or q], and a | b is *[self::a or self::b].
const Expr* union_step(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  if (!merge_terms(rewriter, expr, kByLastPredicate) && !merge_terms(rewriter, expr, kByName)) {
    return nullptr;
  }
  return expr.children.size() == 1 ? expr.children[0] : &expr;
}

// a/(b/c | d)/e is a/b/c/e | a/d/e, and (a/b | c)[p] is a/b[p] | c[p].
const Expr* distribute_union(Rewriter& rewriter, Expr& expr, const Place& /*place*/) {
  const auto found = std::ranges::find_if(expr.children, is_union_of_paths);
  if (found == expr.children.end() || expr.facts.constructs) {
    return nullptr;
  }
  const Expr& both = **found;
  const ExprSpan before(expr.children.begin(), found);
  const ExprSpan after(found + 1, expr.children.end());
  const auto is_step = [](const Expr* part) { return part->kind == ExprKind::Step; };
  const bool distributes = expr.kind == ExprKind::Filter
                               ? before.empty() && std::ranges::none_of(after, is_positional)
                               : is_cheap_prefix(before) && std::ranges::all_of(after, is_step) &&
                                     !both.facts.uses_position && !both.facts.uses_size;
  const auto is_function = [](const Expr& part) { return part.kind == ExprKind::InlineFunction; };
  if (!distributes || has_part(expr, is_function) ||
      (expr.facts.size - both.facts.size) * both.children.size() > kMostDistributedSize) {
    return nullptr;
  }
  for (const Expr*& term : rewriter.edit(both).children) {
    Exprs parts;
    for (const Expr* part : expr.children) {
      parts.push_back(part == &both ? term : rewriter.copy(*part));
    }
    term = &rewriter.make(expr.kind, expr, std::move(parts));
  }
  return &both;
}

}  // namespace xmlrox::rules
