#include "parallel/sites.hpp"

#include <algorithm>

#include "parallel/division.hpp"

namespace xmlrox {
namespace {

class SiteFinder {
 public:
  explicit SiteFinder(const Module& module) : module_(module) {}

  void visit(const Plan& plan, Site::Use use) {
    check_stack();
    if (auto paths = sliceable_paths(plan); !paths.empty()) {
      sites.push_back({&plan, use == Site::Use::Markup ? Site::Use::Items : use, lets_, nullptr,
                       std::move(paths)});
      return;
    }
    switch (plan.op) {
      case Op::Flwor:
        return visit_flwor(plan, use);
      case Op::Pipeline:
        // A position may keep it from reading all.
        return plan.input(1).op == Op::Position ? void() : visit(plan.input(0), Site::Use::Items);
      case Op::Element:
        return visit_all(plan,
                         (use == Site::Use::Rows || use == Site::Use::Markup) && takes_markup(plan)
                             ? Site::Use::Markup
                             : Site::Use::Items);
      case Op::Sequence:
        return visit_all(plan, use == Site::Use::Markup ? use : Site::Use::Items);
      case Op::Count:
      case Op::Call:
      case Op::Operator:
      case Op::Compare:
        for (const Plan* input : plan.inputs) {
          visit(*input, input == plan.inputs[0] ? use_in(plan) : Site::Use::Items);
        }
        return;
      default:
        return;
    }
  }

  std::vector<Site> sites;

 private:
  static std::vector<const GraphPlan*> sliceable_paths(const Plan& plan) {
    std::vector<const GraphPlan*> paths = graphs_from_focus(plan);
    paths.resize(paths.size() <= kMostBranches ? paths.size() : 0);
    return paths;
  }

  void visit_all(const Plan& plan, Site::Use use) {
    for (const Plan* input : plan.inputs) {
      visit(*input, use);
    }
  }

  // An element is serialized alike alone and inside another, if that has no namespaces.
  bool takes_markup(const Plan& element) const {
    const auto has_plain_name = [](const Expr& expr) {
      const std::optional<QName>& name = expr.as<ConstructorExpr>().name;
      return name && name->uri.empty() && !expr.namespaces->is_constructor;
    };
    const auto adds_no_namespace = [&](const Expr* part) {
      return part->facts.only_atomic || part->facts.node_kind == NodeKind::Element ||
             part->facts.node_kind == NodeKind::Text ||
             (constructs_kind(*part, NodeKind::Attribute) && has_plain_name(*part));
    };
    return module_.prolog_at(element.expr->offset).preserves_namespaces &&
           has_plain_name(*element.expr) &&
           std::ranges::all_of(element.expr->children, adds_no_namespace);
  }

  // Of its first input.
  Site::Use use_in(const Plan& plan) const {
    if (plan.op == Op::Count) {
      return Site::Use::Count;
    }
    const bool atomizes =
        !module_.is_xpath1() && plan.expr->calls({Fn::Sum, Fn::Avg, Fn::Min, Fn::Max,
                                                  Fn::DistinctValues, Fn::StringJoin, Fn::Data});
    return atomizes ? Site::Use::Atoms : Site::Use::Items;
  }

  void visit_flwor(const Plan& flwor, Site::Use use) {
    const std::size_t outer_lets = lets_.size();
    if (use == Site::Use::Markup && !constructs_kind(flwor.expr->last_child(), NodeKind::Element)) {
      use = Site::Use::Items;
    }
    std::size_t clause = 0;
    for (; flwor.input(clause).op == Op::Let; ++clause) {
      visit(flwor.input(clause).input(0), Site::Use::Items);
      lets_.push_back(&flwor.input(clause));
    }
    const bool is_graph_join = flwor.input(clause).op == Op::GraphJoin;
    const Plan& next = is_graph_join ? flwor.input(clause).input(0) : flwor.input(clause);
    if (next.op == Op::For) {
      const auto& loop = next.expr->as<ForExpr>();
      if (!loop.allows_empty &&
          std::ranges::none_of(flwor.expr->children, needs_all_tuples, &Expr::kind)) {
        // Positions count through all of the input, so each process must then have it whole.
        auto paths = sliceable_paths(next.input(0));
        paths.resize(paths.size() == 1 && !loop.position().is_declared() ? 1 : 0);
        sites.push_back({&flwor, use, lets_, &next, std::move(paths), is_graph_join});
      }
      if (!is_graph_join) {
        visit(next.input(0), Site::Use::Items);
      }
    } else if (clause + 1 == flwor.inputs.size()) {
      visit(next, use == Site::Use::Rows && next.op != Op::Element ? Site::Use::Items : use);
    }
    lets_.resize(outer_lets);
  }

  const Module& module_;
  Plans lets_;
};

}  // namespace

std::vector<Site> find_sites(const QueryPlan& query) {
  SiteFinder finder(query.module());
  finder.visit(query.root(), Site::Use::Rows);
  // A new node can't pass from one process to another.
  std::erase_if(finder.sites, [](const Site& site) {
    return site.use == Site::Use::Items && site.plan->facts().constructs;
  });
  return std::move(finder.sites);
}

bool may_be_divided(const QueryPlan& query) {
  const Module& module = query.module();
  return !module.context_item && !(module.runs_per_document && module.has_prolog_of_focus()) &&
         !query.form().may_fail_early && std::ranges::none_of(module.exprs, [](const auto& expr) {
           const bool names_function =
               expr->kind == ExprKind::BuiltinCall || expr->kind == ExprKind::FunctionRef;
           const Builtin* builtin =
               names_function ? expr->template as<CallExpr>().builtin : nullptr;
           return builtin != nullptr &&
                  (builtin->id == Fn::Trace || builtin->id == Fn::GenerateId ||
                   builtin->id == Fn::FunctionLookup);
         });
}

}  // namespace xmlrox
