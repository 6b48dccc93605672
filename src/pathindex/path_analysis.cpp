#include "pathindex/path_analysis.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <optional>
#include <span>
#include <utility>

#include "base/host.hpp"
#include "eval/comparisons.hpp"
#include "eval/languages.hpp"
#include "pathindex/comparison.hpp"
#include "pathindex/typed_comparison.hpp"
#include "rewrite/rules.hpp"
#include "syntax/shapes.hpp"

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

bool is_filled_string(const Expr& expr) {
  const Item* value = expr.kind == ExprKind::Literal ? &expr.as<LiteralExpr>().value : nullptr;
  return value != nullptr && value->type() == AtomicType::String && !value->string().empty();
}

bool has_only_strings_and_numbers(const Sequence& values) {
  return std::all_of(values.begin(), values.end(), [](const Item& value) {
    return is_numeric(value.type()) || is_string(value.type());
  });
}

// A comparison, turned so that the nodes it speaks of are on the left.
struct NodeComparison {
  const Expr* nodes;
  CompareOp op;
  const Expr* other;
  const Expr* operand;  // `nodes`, or a conversion of them
};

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
    return earlier.kind == bound.kind && earlier.route == bound.route &&
           earlier.is_of_text == bound.is_of_text &&
           earlier.takes_other_spellings == bound.takes_other_spellings;
  });
  if (other == bounds.end()) {
    bounds.push_back(std::move(bound));
    return;
  }
  std::ranges::copy(bound.ranges, std::back_inserter(other->ranges));
  std::ranges::copy(bound.intervals, std::back_inserter(other->intervals));
  other->kinship = other->kinship == bound.kinship ? bound.kinship : Kinship::Any;
}

std::unique_ptr<Module> analysed_form(std::string_view path, const PathQuestion& question,
                                      Language language) {
  CompileOptions options = question.compile_options();
  options.language = language;
  // A key is of one name, so the names of a union stay apart. So do the bounds of one path.
  return in_its_language(options, [&](const CompileOptions& own) {
    return normal_form(path, own, library_of(own.language),
                       rule_named("union_step") | rule_named("comparison_to_predicate"))
        .module;
  });
}

class PathAnalyser {
 public:
  PathAnalyser(const Module& module, const PathQuestion& question)
      : module_(module), is_for_core_(question.asker == Asker::Core) {
    environment_.variables = question.variables;
  }

  // For there to be an item.
  Requirement items(const Expr& expr, const Reach& context) {
    using enum ExprKind;
    check_stack();
    if (is_node_set(expr)) {
      return any_node_of(select(expr, context));
    }
    if (!spend(1) || module_.is_xpath1()) {
      return Requirement::always();
    }
    if (expr.kind == Flwor) {
      return tuples(expr, context);
    }
    if (expr.kind == Comma || expr.kind == Union) {
      std::vector<Requirement> choices;
      for (const Expr* member : expr.children) {
        choices.push_back(items(*member, context));
      }
      return Requirement::any_of(std::move(choices));
    }
    if (expr.kind == If && is_empty_sequence(expr.child(2))) {
      return Requirement::all_of({truth(expr.child(0), context), items(expr.child(1), context)});
    }
    if (expr.kind == Path && is_node_set(expr.child(0))) {
      return any_node_of(select(expr, context));
    }
    const bool needs_first = is_any_of(expr.kind, Path, Filter, SimpleMap, Cast) ||
                             expr.calls({Fn::Data, Fn::DistinctValues, Fn::Subsequence, Fn::Head,
                                         Fn::Reverse, Fn::Sort});
    return needs_first && !expr.children.empty() ? items(expr.child(0), context)
                                                 : Requirement::always();
  }

  // For the first item to pass the filter.
  Requirement first_passes(const Expr& expr, const ValueFilter& filter, const Reach& context) {
    const Expr* nodes = nodes_read_by(expr, filter.may_pass_empty_text());
    return nodes != nullptr ? passes(select(*nodes, context), filter) : Requirement::always();
  }

  // The nodes that its items are, or whose texts those are. string() makes '' of no node.
  const Expr* nodes_read_by(const Expr& expr, bool may_be_empty) const {
    const bool is_text_of_nodes = expr.calls(Fn::Data) || (expr.calls(Fn::String) && !may_be_empty);
    const Expr& nodes = is_text_of_nodes ? without_conversion(expr) : expr;
    return is_node_set(nodes) ? &nodes : nullptr;
  }

  // Up to the first part of a path that is no step.
  Selection select(const Expr& expr, const Reach& context) {
    check_stack();
    if (!spend(1) || (expr.kind != ExprKind::Path && !is_node_set(expr))) {
      return unknown_nodes();
    }
    if (expr.kind == ExprKind::Root || expr.kind == ExprKind::ContextItem) {
      return {{expr.kind == ExprKind::Root ? Reach() : context, {}}};
    }
    if (expr.kind == ExprKind::Variable) {
      return variables_.at(expr.as<VariableExpr>().slot);
    }
    Selection selection = select(expr.child(0), context);
    if (expr.kind == ExprKind::Filter) {
      filter(selection, expr.children_from(1));
      return selection;
    }
    for (const Expr* next : expr.children_from(1)) {
      if (expr.kind == ExprKind::Union) {
        std::ranges::move(select(*next, context), std::back_inserter(selection));
      } else if (next->kind == ExprKind::Step) {
        selection = take_step(std::move(selection), next->as<StepExpr>());
      } else {
        break;
      }
      if (!spend(selection.size())) {
        return unknown_nodes();
      }
    }
    return selection;
  }

  Requirement passes(const Selection& nodes, const ValueFilter& filter) {
    if (!spend(filter.intervals.size() * nodes.size())) {
      return any_node_of(nodes);
    }
    return in_any_branch(nodes, [&](const Reach& reach) { return pass_filter(reach, filter); });
  }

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
    if (expr.calls({Fn::Contains, Fn::StartsWith})) {
      return has_part_of_text(expr, context);
    }
    if (expr.calls(Fn::Exists)) {
      return items(expr.child(0), context);
    }
    // What has no item is false.
    return expr.calls(Fn::Boolean) ? truth(expr.child(0), context) : items(expr, context);
  }

 private:
  bool spend(std::size_t work) {
    work_ += work;
    return work_ <= kMaxAnalysisWork;
  }

  // Its items are nodes of the document. XQuery can also make nodes, and read other documents.
  bool is_node_set(const Expr& expr) const {
    check_stack();
    const auto is_own = [&](const Expr* part) { return module_.is_xpath1() || is_node_set(*part); };
    switch (expr.kind) {
      case ExprKind::Root:
      case ExprKind::ContextItem:
        return true;
      case ExprKind::Variable:
        return variables_.contains(expr.as<VariableExpr>().slot);
      case ExprKind::Path:
        return is_path_of_steps(expr) && is_own(expr.children[0]);
      case ExprKind::Union:
        return std::ranges::all_of(expr.children, is_own);
      case ExprKind::Filter:
        return is_node_set(expr.child(0));
      default:
        return false;
    }
  }

  bool is_call_on_nodes(const Expr& expr, Fn function) const {
    return expr.calls(function) && !expr.children.empty() && is_node_set(expr.child(0));
  }

  // In XPath 1.0, string(a) and number(a) stand for a node of `a`, unless `a` may as well have
  // none.
  std::optional<NodeComparison> with_nodes_left(const Expr& left, CompareOp op,
                                                const Expr& right) const {
    const Expr& nodes = without_conversion(left);
    const bool is_string = left.calls(Fn::String) && is_filled_string(right);
    const bool is_number = left.calls(Fn::Number) && literal_number(right);
    const bool stands_for_node = &nodes == &left || !module_.is_xpath1() ||
                                 ((is_string || is_number) && op != CompareOp::NotEqual);
    return stands_for_node && is_node_set(nodes)
               ? std::optional(NodeComparison{&nodes, op, &right, &left})
               : std::nullopt;
  }

  std::optional<NodeComparison> as_node_comparison(const Expr& expr) const {
    if (!is_comparison(expr.kind)) {
      return std::nullopt;
    }
    const CompareOp op = expr.as<CompareExpr>().op;
    const auto as_written = with_nodes_left(expr.child(0), op, expr.child(1));
    return as_written ? as_written : with_nodes_left(expr.child(1), mirrored(op), expr.child(0));
  }

  // Such as count(a) > 0.
  bool counts_some(const Expr& expr) const {
    const std::optional<double> bound =
        is_comparison(expr.kind) && is_call_on_nodes(expr.child(0), Fn::Count)
            ? literal_number(expr.child(1))
            : std::nullopt;
    return bound && !xpath1_compare(expr.as<CompareExpr>().op, Item::from_double(0),
                                    Item::from_double(*bound));
  }

  // Each clause that binds or tests needs something of the document, whatever follows it.
  Requirement tuples(const Expr& flwor, const Reach& context) {
    std::vector<Requirement> needs;
    for (const Expr* clause : flwor.children) {
      const bool binds =
          clause->kind == ExprKind::LetClause ||
          (clause->kind == ExprKind::ForClause && !clause->as<ForExpr>().allows_empty);
      if (clause->kind == ExprKind::ForClause && binds) {
        needs.push_back(items(clause->child(0), context));
      } else if (clause->kind == ExprKind::WhereClause) {
        needs.push_back(truth(clause->child(0), context));
      } else if (clause->kind == ExprKind::GroupByClause) {
        for (const Expr* key : clause->children) {
          variables_.erase(key->as<VariableExpr>().slot);
        }
      }
      if (binds && is_node_set(clause->child(0))) {
        Selection nodes = select(clause->child(0), context);
        std::ranges::for_each(nodes, [](Branch& branch) { branch.needs.clear(); });
        variables_[clause->as<BindingExpr>().variable().slot] = std::move(nodes);
      }
    }
    needs.push_back(items(flwor.last_child(), context));
    return Requirement::all_of(std::move(needs));
  }

  // contains() and starts-with(), which hold of no node only if their part is empty.
  Requirement has_part_of_text(const Expr& call, const Reach& context) {
    const std::optional<Sequence> part =
        call.children.size() == 2 && is_node_set(call.child(0)) && module_.compares_codepoints
            ? constant_value(call.child(1), module_, environment_)
            : std::nullopt;
    if (!part || part->size() != 1 || !is_string(part->front().type()) ||
        part->front().string().empty()) {
      return Requirement::always();
    }
    const std::string_view text = part->front().string();
    const Selection nodes = select(call.child(0), context);
    return call.calls(Fn::Contains) || (is_for_core_ && text.find('\n') != std::string_view::npos)
               ? any_node_of(nodes)
               : passes(nodes, {ValueFilter::Reading::Text, {Interval::of_prefix(text)}});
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
      if (compared && is_any_of(part.kind, Requirement::Kind::Number, Requirement::Kind::Text) &&
          !is_node_set(*compared->other)) {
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
    const bool is_bare = compared.operand == compared.nodes;
    if (is_node_set(other) && is_bare) {
      return Requirement::all_of({any_node_of(nodes), truth(other, context)});
    }
    if (!module_.is_xpath1()) {
      const std::optional<Sequence> values = constant_value(other, module_, environment_);
      if (const auto filter =
              values ? filter_of_comparison(*compared.operand, compared.op, *values, module_)
                     : std::nullopt) {
        return passes(nodes, *filter);
      }
      return compared.operand->calls({Fn::String, Fn::Number}) ? Requirement::always()
                                                               : any_node_of(nodes);
    }
    if (other.kind == ExprKind::Comma) {
      std::vector<Requirement> choices;
      for (const Expr* value : other.children) {
        choices.push_back(
            spend(1) ? comparison({compared.nodes, compared.op, value, compared.operand}, context)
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
    const std::optional<Sequence> values = constant_value(other, module_, environment_);
    if (!values || !has_only_strings_and_numbers(*values)) {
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

  const Module& module_;
  Environment environment_;
  bool is_for_core_;
  std::map<Slot, Selection> variables_;  // those that hold nodes of the document
  std::size_t work_ = 0;
};

Selection attributes_and_children(const Reach& row, const std::string& name) {
  Selection found;
  for (const auto& [axis, kind] : {std::pair(Axis::Attribute, NodeKind::Attribute),
                                   std::pair(Axis::Child, NodeKind::Element)}) {
    for (Reach& reach : follow_step(row, axis, {kind, std::nullopt, name})) {
      reach.route.back().is_folded = true;
      found.push_back({std::move(reach), {}});
    }
  }
  return found;
}

Requirement analyse_rows(const Module& module, const PathQuestion& question, const Reach& context) {
  PathAnalyser analyser(module, question);
  const bool may_be_empty = std::ranges::any_of(question.filters, [](const ColumnFilter& own) {
    return own.column != "." || own.filter.may_pass_empty_text();
  });
  const Expr* rows = analyser.nodes_read_by(*module.body.expr, may_be_empty);
  if (rows == nullptr || question.filters.empty()) {
    return analyser.items(*module.body.expr, context);
  }
  std::vector<std::unique_ptr<Module>> columns;
  for (const ColumnFilter& own : question.filters) {
    columns.push_back(own.is_name ? nullptr
                                  : analysed_form(own.column, question, Language::XPath1));
  }
  return in_any_branch(analyser.select(*rows, context), [&](const Reach& row) {
    std::vector<Requirement> needs = {Requirement::exists(row.route)};
    for (std::size_t index = 0; index < columns.size(); ++index) {
      const auto& [column, is_name, filter] = question.filters[index];
      if (is_name) {
        needs.push_back(analyser.passes(attributes_and_children(row, column), filter));
      } else if (!columns[index]->context_item) {
        needs.push_back(PathAnalyser(*columns[index], question)
                            .first_passes(*columns[index]->body.expr, filter, row));
      }
    }
    return Requirement::all_of(std::move(needs));
  });
}

}  // namespace

CompileOptions PathQuestion::compile_options() const {
  CompileOptions options;
  options.language = language;
  options.is_path = asker != Asker::Core;
  options.namespaces = namespaces;
  for (const auto& variable : variables) {
    options.variables.push_back(variable.first);
  }
  return options;
}

Requirement analyse_path(const PathQuestion& question, bool may_start_at_element) {
  const std::unique_ptr<Module> module = analysed_form(question.path, question, question.language);
  const auto analyse_from = [&](const Reach& context) {
    return question.asker == Asker::Exists
               ? PathAnalyser(*module, question).truth(*module->body.expr, context)
               : analyse_rows(*module, question, context);
  };
  if (module->context_item) {
    return Requirement::always();
  }
  return may_start_at_element && module->body.expr->facts.uses_item
             ? Requirement::any_of({analyse_from({}), analyse_from({Reach::Kind::Node, Route(1)})})
             : analyse_from({});
}

}  // namespace xmlrox::pathindex
