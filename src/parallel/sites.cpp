#include "parallel/sites.hpp"

#include <algorithm>

#include "parallel/division.hpp"

namespace xmlrox {
namespace {

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, name) != names.end();
}

class SiteFinder {
 public:
  explicit SiteFinder(const Plans& plans) : plans_(plans) {}

  void visit(const Expr& expr, Site::Use use) {
    check_stack();
    Site site{&expr, use, lets_, {}, 0};
    if (add_paths_of(expr, site.paths) && site.paths.size() <= kMostBranches) {
      sites.push_back(std::move(site));
      return;
    }
    using enum ExprKind;
    switch (expr.kind) {
      case Flwor:
        return visit_flwor(expr, use);
      case Path:
      case Filter:
      case SimpleMap:
        return visit(expr.child(0), Site::Use::Items);
      case BuiltinCall:
      case Comma:
      case Arithmetic:
      case GeneralCompare:
      case ValueCompare:
      case Concat:
      case Intersect:
      case Except:
      case Constructor:
        for (const Expr* part : expr.children) {
          visit(*part, part == expr.children[0] ? use_in(expr) : Site::Use::Items);
        }
        return;
      default:
        return;
    }
  }

  std::vector<Site> sites;

 private:
  // Of its first operand.
  Site::Use use_in(const Expr& expr) const {
    if (expr.calls("count")) {
      return Site::Use::Count;
    }
    const bool atomizes = expr.kind == ExprKind::BuiltinCall && !plans_.module()->is_xpath1() &&
                          std::ranges::any_of(std::array{"sum", "avg", "min", "max",
                                                         "distinct-values", "string-join", "data"},
                                              [&](const char* name) { return expr.calls(name); });
    return atomizes ? Site::Use::Atoms : Site::Use::Items;
  }

  bool add_paths_of(const Expr& expr, std::vector<const PlannedPath*>& paths) const {
    check_stack();
    if (expr.kind == ExprKind::Union) {
      return std::ranges::all_of(expr.children,
                                 [&](const Expr* part) { return add_paths_of(*part, paths); });
    }
    paths.push_back(plans_.find(expr));
    return paths.back() != nullptr && paths.back()->is_whole() && starts_at_focus(expr);
  }

  void visit_flwor(const Expr& flwor, Site::Use use) {
    const std::size_t outer_lets = lets_.size();
    std::size_t clause = 0;
    for (; flwor.child(clause).kind == ExprKind::LetClause; ++clause) {
      visit(flwor.child(clause).child(0), Site::Use::Items);
      lets_.push_back(&flwor.child(clause));
    }
    const Expr& next = flwor.child(clause);
    if (next.kind == ExprKind::ForClause) {
      const bool is_independent = !next.as<ForExpr>().allows_empty &&
                                  std::ranges::none_of(flwor.children, [](const Expr* part) {
                                    return needs_all_tuples(part->kind);
                                  });
      // A constructed node cannot pass from one process to another.
      if (is_independent && (use != Site::Use::Items || !flwor.facts.constructs)) {
        sites.push_back({&flwor, use, lets_, {}, clause});
      }
      visit(next.child(0), Site::Use::Items);
    } else if (!is_clause(next.kind)) {
      visit(next, use == Site::Use::Rows ? Site::Use::Items : use);
    }
    lets_.resize(outer_lets);
  }

  const Plans& plans_;
  std::vector<const Expr*> lets_;
};

}  // namespace

std::vector<Site> find_sites(const Plans& plans) {
  SiteFinder finder(plans);
  finder.visit(*plans.module()->body.expr, Site::Use::Rows);
  return std::move(finder.sites);
}

bool may_be_divided(const Module& module) {
  return !module.context_item && std::ranges::none_of(module.exprs, [](const auto& expr) {
    return expr != nullptr &&
           (expr->kind == ExprKind::BuiltinCall || expr->kind == ExprKind::FunctionRef) &&
           is_one_of(expr->template as<CallExpr>().name.local,
                     {"trace", "generate-id", "function-lookup"});
  });
}

}  // namespace xmlrox
