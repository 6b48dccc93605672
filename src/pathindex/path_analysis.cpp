#include "pathindex/path_analysis.hpp"

#include <algorithm>
#include <iterator>
#include <optional>
#include <span>
#include <utility>

#include "base/host.hpp"
#include "eval/comparisons.hpp"
#include "eval/functions/registry.hpp"
#include "pathindex/comparison.hpp"
#include "rewrite/rules.hpp"
#include "syntax/module.hpp"

namespace xmlrox::pathindex {
namespace {

// In steps, operators and values; unions multiply them. What comes later counts as unknown.
constexpr std::size_t kMaxAnalysisWork = 2000;

// Some of the nodes of an expression, and what it takes for there to be any.
struct Branch {
  Reach reach;
  std::vector<Requirement> needs;
};
using Selection = std::vector<Branch>;

Selection unknown_nodes() {
  return {{Reach::anywhere(), {}}};
}

std::size_t size_of(const std::vector<Requirement>& requirements) {
  std::size_t size = requirements.size();
  for (const Requirement& requirement : requirements) {
    size += size_of(requirement.parts);
  }
  return size;
}

// `last` of any branch, with that branch's needs.
template <typename Last>
Requirement in_any_branch(const Selection& selection, Last last) {
  std::vector<Requirement> choices;
  for (const Branch& branch : selection) {
    std::vector<Requirement> needs = branch.needs;
    needs.push_back(last(branch.reach));
    choices.push_back(Requirement::all_of(std::move(needs)));
  }
  return Requirement::any_of(std::move(choices));
}

Requirement any_node_of(const Selection& selection) {
  return in_any_branch(selection,
                       [](const Reach& reach) { return Requirement::exists(reach.route); });
}

bool is_node_set(const Expr& expr) {
  switch (expr.kind) {
    case ExprKind::Root:
    case ExprKind::ContextItem:
    case ExprKind::Path:
    case ExprKind::Union:
      return true;
    case ExprKind::Filter:
      return is_node_set(expr.child(0));
    default:
      return false;
  }
}

bool is_call_on_nodes(const Expr& expr, Fn function) {
  return expr.calls(function) && !expr.children.empty() && is_node_set(expr.child(0));
}

bool is_filled_string(const Expr& expr) {
  const Item* value = expr.kind == ExprKind::Literal ? &expr.as<LiteralExpr>().value : nullptr;
  return value != nullptr && value->type() == AtomicType::String && !value->string().empty();
}

bool has_boolean(const Sequence& values) {
  return std::any_of(values.begin(), values.end(),
                     [](const Item& value) { return value.type() == AtomicType::Boolean; });
}

// A comparison, turned so that the nodes it speaks of are on the left.
struct NodeComparison {
  const Expr* nodes;
  CompareOp op;
  const Expr* other;
};

// string(a) and number(a) stand for a node of `a`, unless `a` may as well have none.
std::optional<NodeComparison> with_nodes_left(const Expr& left, CompareOp op, const Expr& right) {
  if (is_node_set(left)) {
    return {{&left, op, &right}};
  }
  const bool is_string = is_call_on_nodes(left, Fn::String) && is_filled_string(right);
  const bool is_number = is_call_on_nodes(left, Fn::Number) && right.kind == ExprKind::Literal &&
                         is_numeric(right.as<LiteralExpr>().value.type());
  if ((is_string || is_number) && op != CompareOp::NotEqual) {
    return {{&left.child(0), op, &right}};
  }
  return std::nullopt;
}

std::optional<NodeComparison> as_node_comparison(const Expr& expr) {
  if (expr.kind != ExprKind::GeneralCompare) {
    return std::nullopt;
  }
  const CompareOp op = expr.as<CompareExpr>().op;
  const auto as_written = with_nodes_left(expr.child(0), op, expr.child(1));
  return as_written ? as_written : with_nodes_left(expr.child(1), mirrored(op), expr.child(0));
}

// Such as count(a) > 0.
bool counts_some(const Expr& expr) {
  if (expr.kind != ExprKind::GeneralCompare || !is_call_on_nodes(expr.child(0), Fn::Count) ||
      expr.child(1).kind != ExprKind::Literal) {
    return false;
  }
  return !xpath1_compare(expr.as<CompareExpr>().op, Item::from_double(0),
                         expr.child(1).as<LiteralExpr>().value) &&
         is_numeric(expr.child(1).as<LiteralExpr>().value.type());
}

// Of the nodes that an operand selects from one context node.
Kinship kinship_of(const Expr& operand) {
  if (operand.kind == ExprKind::ContextItem) {
    return Kinship::Same;
  }
  if (operand.kind != ExprKind::Path || operand.child(0).kind != ExprKind::ContextItem) {
    return Kinship::Any;
  }
  std::size_t levels = 0;
  for (const Expr* child : operand.children_from(1)) {
    const auto& step = child->as<StepExpr>();
    if (!step.children.empty() ||
        (step.axis != Axis::Child && step.axis != Axis::Attribute && step.axis != Axis::Self)) {
      return Kinship::Any;
    }
    levels += step.axis == Axis::Self || step.test.kind == NodeKind::Text ? 0 : 1;
  }
  return levels == 0 ? Kinship::Same : levels == 1 ? Kinship::Siblings : Kinship::Any;
}

// Bounds on the same route are kept together, so that they can become one range.
void add_bound(Requirement bound, std::vector<Requirement>& bounds) {
  const auto other = std::ranges::find_if(bounds, [&](const Requirement& earlier) {
    return earlier.route == bound.route && earlier.is_of_text == bound.is_of_text;
  });
  if (other == bounds.end()) {
    bounds.push_back(std::move(bound));
    return;
  }
  std::ranges::copy(bound.ranges, std::back_inserter(other->ranges));
  other->kinship = other->kinship == bound.kinship ? bound.kinship : Kinship::Any;
}

class PathAnalyser {
 public:
  PathAnalyser(const Module& module, const PathQuestion& question)
      : module_(module), question_(question), is_for_core_(question.asker == Asker::Core) {}

  Requirement truth(const Expr& expr, const Reach& context) {
    check_stack();
    if (is_node_set(expr)) {
      return any_node_of(select(expr, context));
    }
    if (!spend(1)) {
      return Requirement::always();
    }
    if (expr.kind == ExprKind::And) {
      return conjunction(expr.children, context);
    }
    if (expr.kind == ExprKind::Or) {
      std::vector<Requirement> choices;
      for (const Expr* choice : expr.children) {
        choices.push_back(truth(*choice, context));
      }
      return Requirement::any_of(std::move(choices));
    }
    if (const auto compared = as_node_comparison(expr)) {
      return comparison(*compared, context);
    }
    if (counts_some(expr)) {
      return truth(expr.child(0).child(0), context);
    }
    const bool seeks_text =
        (is_call_on_nodes(expr, Fn::Contains) || is_call_on_nodes(expr, Fn::StartsWith)) &&
        is_filled_string(expr.child(1));
    return seeks_text || expr.calls(Fn::Boolean) ? truth(expr.child(0), context)
                                                 : Requirement::always();
  }

 private:
  bool spend(std::size_t work) {
    work_ += work;
    return work_ <= kMaxAnalysisWork;
  }

  Selection select(const Expr& expr, const Reach& context) {
    check_stack();
    if (!is_node_set(expr) || !spend(1)) {
      return unknown_nodes();
    }
    if (expr.kind == ExprKind::Root || expr.kind == ExprKind::ContextItem) {
      return {{expr.kind == ExprKind::Root ? Reach() : context, {}}};
    }
    Selection selection = select(expr.child(0), context);
    if (expr.kind == ExprKind::Filter) {
      filter(selection, expr.children_from(1));
      return selection;
    }
    for (const Expr* next : expr.children_from(1)) {
      if (expr.kind == ExprKind::Union) {
        std::ranges::move(select(*next, context), std::back_inserter(selection));
      } else {
        selection = take_step(std::move(selection), next->as<StepExpr>());
      }
      if (!spend(selection.size())) {
        return unknown_nodes();
      }
    }
    return selection;
  }

  Selection take_step(Selection from, const StepExpr& step) {
    NodeTest test = step.test;
    // libxml2 leaves references in a namespace's name as they are written.
    if (is_for_core_ && test.uri && test.uri->find_first_of("& \t\r\n") != std::string::npos) {
      test.uri.reset();
    }
    Selection next;
    for (Branch& branch : from) {
      if (step.axis != Axis::Child && step.axis != Axis::Attribute) {
        branch.needs.push_back(Requirement::exists(branch.reach.route));
      }
      std::vector<Reach> reaches = follow_step(std::move(branch.reach), step.axis, test);
      for (; reaches.size() > 1; reaches.pop_back()) {
        spend(size_of(branch.needs));
        next.push_back({std::move(reaches.back()), branch.needs});
      }
      next.push_back({std::move(reaches.front()), std::move(branch.needs)});
    }
    filter(next, step.children);
    return next;
  }

  // A predicate that is a number selects by position, and `truth` requires nothing of a number.
  void filter(Selection& selection, std::span<const Expr* const> predicates) {
    for (Branch& branch : selection) {
      if (!predicates.empty()) {
        branch.needs.push_back(conjunction(predicates, branch.reach));
      }
    }
  }

  Requirement conjunction(std::span<const Expr* const> terms, const Reach& context) {
    std::vector<Requirement> parts;
    std::vector<Requirement> bounds;
    add_terms(terms, context, parts, bounds);
    std::ranges::move(bounds, std::back_inserter(parts));
    return Requirement::all_of(std::move(parts));
  }

  void add_terms(std::span<const Expr* const> terms, const Reach& context,
                 std::vector<Requirement>& parts, std::vector<Requirement>& bounds) {
    check_stack();
    for (const Expr* term : terms) {
      if (term->kind == ExprKind::And) {
        add_terms(term->children, context, parts, bounds);
        continue;
      }
      Requirement part = truth(*term, context);
      const auto compared = as_node_comparison(*term);
      if (compared && part.kind == Requirement::Kind::Number && !is_node_set(*compared->other)) {
        part.kinship = kinship_of(*compared->nodes);
        add_bound(std::move(part), bounds);
      } else if (!part.is_always()) {
        parts.push_back(std::move(part));
      }
    }
  }

  Requirement comparison(const NodeComparison& compared, const Reach& context) {
    const Selection nodes = select(*compared.nodes, context);
    const Expr& other = *compared.other;
    if (is_node_set(other)) {
      return Requirement::all_of({any_node_of(nodes), truth(other, context)});
    }
    if (other.kind == ExprKind::Comma) {
      std::vector<Requirement> choices;
      for (const Expr* value : other.children) {
        choices.push_back(spend(1) ? comparison({compared.nodes, compared.op, value}, context)
                                   : any_node_of(nodes));
      }
      return Requirement::any_of(std::move(choices));
    }
    if (const std::optional<NumberReading> number = written_number(other)) {
      return in_any_branch(nodes, [&](const Reach& reach) {
        return compare_with_number(reach, compared.op, *number, is_for_core_);
      });
    }
    if (other.kind == ExprKind::Arithmetic || other.kind == ExprKind::Negate) {
      return any_node_of(nodes);
    }
    // Beside a boolean, an empty node-set can compare true.
    const std::optional<Sequence> values = constant_values(other);
    if (!values || has_boolean(*values)) {
      return Requirement::always();
    }
    if (!spend(values->size() * nodes.size())) {
      return any_node_of(nodes);
    }
    return in_any_branch(nodes, [&](const Reach& reach) {
      std::vector<Requirement> choices;
      for (const Item& value : *values) {
        choices.push_back(
            is_numeric(value.type())
                ? compare_with_number(reach, compared.op, {Precision::Exact, value.number()}, false)
                : compare_with_string(reach, compared.op, value.string(), is_for_core_));
      }
      return Requirement::any_of(std::move(choices));
    });
  }

  // How well libxml2 agrees depends on how the number is written.
  std::optional<NumberReading> written_number(const Expr& expr) const {
    const bool is_negated = expr.kind == ExprKind::Negate;
    const Expr& literal = is_negated ? expr.child(0) : expr;
    if (literal.kind != ExprKind::Literal || !is_numeric(literal.as<LiteralExpr>().value.type())) {
      return std::nullopt;
    }
    const double value = literal.as<LiteralExpr>().value.number();
    const std::string_view rest = std::string_view(module_.text).substr(literal.offset);
    const NumberReading written =
        read_number(rest.substr(0, rest.find_first_not_of("0123456789.")));
    const bool is_as_written = written.precision != Precision::NotANumber && written.value == value;
    return {{is_as_written ? written.precision : Precision::Unknown, is_negated ? -value : value}};
  }

  std::optional<Sequence> constant_values(const Expr& expr) const {
    if (expr.kind == ExprKind::Literal) {
      return expr.as<LiteralExpr>().value;
    }
    if (expr.kind != ExprKind::Global) {
      return std::nullopt;
    }
    const auto& name = module_.globals[expr.as<VariableExpr>().slot].host_name;
    return name ? std::optional(question_.variables.at(*name)) : std::nullopt;
  }

  const Module& module_;
  const PathQuestion& question_;
  bool is_for_core_;
  std::size_t work_ = 0;
};

}  // namespace

Requirement analyse_path(const PathQuestion& question) {
  CompileOptions options;
  options.namespaces = question.namespaces;
  for (const auto& variable : question.variables) {
    options.variables.push_back(variable.first);
  }
  // A key is of one name, so the names of a union stay apart. So do the bounds of one path.
  const auto module = normal_form(question.path, options, xpath1_library(),
                                  rule_named("union_step") | rule_named("comparison_to_predicate"))
                          .module;
  const Expr& path = *module->body.expr;
  if (question.asker != Asker::Exists && !is_node_set(path)) {
    return Requirement::always();
  }
  return PathAnalyser(*module, question).truth(path, {});
}

}  // namespace xmlrox::pathindex
