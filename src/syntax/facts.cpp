#include "syntax/facts.hpp"

#include <algorithm>
#include <set>

#include "base/host.hpp"
#include "syntax/analysis.hpp"
#include "syntax/value_facts.hpp"

namespace xmlrox {
namespace {

void inherit(Facts& facts, const Facts& child, bool is_inner_focus) {
  facts.constructs |= child.constructs;
  facts.traces |= child.traces;
  facts.may_fail |= child.may_fail;
  facts.is_local &= child.is_local;
  facts.reads_neighbours |= child.reads_neighbours;
  facts.size += child.size;
  facts.free_variables.insert(facts.free_variables.end(), child.free_variables.begin(),
                              child.free_variables.end());
  if (!is_inner_focus) {
    facts.uses_item |= child.uses_item;
    facts.uses_root |= child.uses_root;
    facts.uses_position |= child.uses_position;
    facts.uses_size |= child.uses_size;
  }
}

void add_call_needs(const CallExpr& call, Facts& facts) {
  const BuiltinFlags flags = call.builtin != nullptr ? call.builtin->flags : 0;
  facts.uses_item |= (flags & kUsesContextItem) != 0;
  facts.uses_position |= (flags & kUsesPosition) != 0;
  facts.uses_size |= (flags & kUsesSize) != 0;
  if (call.kind != ExprKind::FunctionRef) {
    facts.constructs |= (flags & (kCreatesNodes | kHasEffect | kCallsFunctions)) != 0 ||
                        (call.function != nullptr && call.function->constructs);
    facts.traces |= call.calls(Fn::Trace) || (call.function != nullptr && call.function->traces);
    facts.is_local &= !call.calls({Fn::Root, Fn::Doc, Fn::Collection});
  }
}

bool reaches_neighbours(const Expr& path) {
  bool has_climbed = false;
  return std::ranges::any_of(path.children_from(1), [&](const Expr* part) {
    if (part->kind != ExprKind::Step) {
      return has_climbed;
    }
    const Axis axis = part->as<StepExpr>().axis;
    const bool climbs =
        axis == Axis::Parent || axis == Axis::Ancestor || axis == Axis::AncestorOrSelf;
    has_climbed |= climbs;
    return (has_climbed && !part->children.empty()) ||
           (!climbs && axis != Axis::Attribute && (has_climbed || !is_downward(axis)));
  });
}

void add_own_needs(Expr& expr) {
  Facts& facts = expr.facts;
  switch (expr.kind) {
    case ExprKind::Step:
      facts.is_local &= is_downward(expr.as<StepExpr>().axis);
      [[fallthrough]];
    case ExprKind::ContextItem:
      facts.uses_item = true;
      break;
    case ExprKind::Path:
      facts.reads_neighbours |= reaches_neighbours(expr);
      break;
    case ExprKind::Root:
      facts.uses_root = true;
      facts.is_local = false;
      break;
    case ExprKind::Variable:
      facts.free_variables.push_back(expr.as<VariableExpr>().slot);
      break;
    case ExprKind::BuiltinCall:
    case ExprKind::UserCall:
    case ExprKind::FunctionRef:
      add_call_needs(expr.as<CallExpr>(), facts);
      break;
    case ExprKind::InlineFunction:
      for (const auto& capture : expr.as<InlineFunctionExpr>().captures) {
        facts.free_variables.push_back(capture.outer);
      }
      break;
    case ExprKind::DynamicCall:
    case ExprKind::Constructor:
    case ExprKind::Update:
    case ExprKind::Copy:
    case ExprKind::Modify:
      facts.constructs = true;
      break;
    default:
      break;
  }
}

void settle_free_variables(Expr& expr) {
  std::vector<Slot>& free = expr.facts.free_variables;
  if (free.empty()) {
    return;
  }
  std::vector<Slot> bound;
  const auto add_bound = [&](const Expr& binder) {
    for (const Binding& variable : variables_of(binder)) {
      bound.push_back(variable.slot);
    }
  };
  add_bound(expr);
  for (const Expr* child : expr.children) {
    if (is_clause(child->kind)) {
      add_bound(*child);
    }
  }
  std::ranges::sort(bound);
  std::erase_if(free, [&](Slot slot) { return std::ranges::binary_search(bound, slot); });
  std::ranges::sort(free);
  free.erase(std::unique(free.begin(), free.end()), free.end());
  free.shrink_to_fit();
}

bool has_boolean_value(const Expr* expr) {
  const Facts& facts = expr->facts;
  return facts.only_nodes || (facts.at_most_one && (facts.type == AtomicType::Boolean ||
                                                    facts.only_texts() || is_numeric(facts.type)));
}

bool may_call_fail(const Expr& call) {
  const auto all = [&](auto holds) { return std::ranges::all_of(call.children, holds); };
  if (call.calls({Fn::Not, Fn::Boolean})) {
    return !all(has_boolean_value);
  }
  if (call.calls({Fn::Contains, Fn::StartsWith, Fn::EndsWith}) ? call.children.size() == 2
                                                               : call.calls(Fn::String)) {
    return !all(
        [](const Expr* part) { return part->facts.at_most_one && part->facts.only_texts(); });
  }
  return !call.calls({Fn::Count, Fn::Exists, Fn::Empty, Fn::True, Fn::False});
}

}  // namespace

bool has_inner_focus(const Expr& expr, std::size_t child) {
  return expr.kind == ExprKind::Step ||
         (child > 0 && (expr.kind == ExprKind::Path || expr.kind == ExprKind::Filter ||
                        expr.kind == ExprKind::SimpleMap));
}

bool satisfies(const ValueFacts& value, const SequenceType& type) {
  const Occurrence occurrence = type.occurrence;
  const bool allows_many =
      occurrence == Occurrence::ZeroOrMore || occurrence == Occurrence::OneOrMore;
  const bool allows_none =
      occurrence == Occurrence::ZeroOrMore || occurrence == Occurrence::Optional;
  if (occurrence == Occurrence::Empty || (!allows_many && !value.at_most_one) ||
      (!allows_none && !value.at_least_one)) {
    return false;
  }
  const ItemType& item = type.item;
  if (item.kind == ItemKind::Node) {
    return value.only_nodes && (!item.node.kind || item.node.kind == value.node_kind) &&
           !item.node.local && !item.node.uri && item.annotation.empty() &&
           !item.has_document_element;
  }
  return item.kind == ItemKind::Absent || (item.kind == ItemKind::Atomic && value.only_atomic &&
                                           derives_from(value.type, item.atomic));
}

ValueFacts FactFinder::outermost_focus() const {
  ValueFacts focus = module_.runs_per_document && !module_.context_item
                         ? item_of(nodes_of_kind(std::nullopt))
                         : ValueFacts();
  focus.is_ordered = focus.is_flat = true;
  return focus;
}

ValueFacts FactFinder::focus_of(const Expr& expr, std::size_t child, const ValueFacts& focus) {
  if (!has_inner_focus(expr, child)) {
    return focus;
  }
  if (expr.kind == ExprKind::Step) {
    return item_of(value_of_step(expr.as<StepExpr>(), focus));
  }
  const ValueFacts& input = expr.child(expr.kind == ExprKind::Path ? child - 1 : 0).facts;
  return item_of(expr.kind == ExprKind::Path ? nodes_of_kind(input.node_kind) : input);
}

void FactFinder::derive(Expr& expr, const ValueFacts& focus) {
  Facts& facts = expr.facts = {};
  facts.may_fail = may_fail_itself(expr);
  for (std::size_t index = 0; index < expr.children.size(); ++index) {
    inherit(facts, expr.child(index).facts, has_inner_focus(expr, index));
  }
  add_own_needs(expr);
  settle_free_variables(expr);
  note_variables(expr);
  static_cast<ValueFacts&>(facts) = value_of(expr, focus);
  if (facts.at_most_one) {
    facts.is_ordered = facts.is_flat = true;
  }
  if (expr.kind == ExprKind::Flwor) {
    find_carried_variables(expr);
  }
}

void FactFinder::derive_tree(const Expr& expr, const ValueFacts& focus) {
  check_stack();
  check_interrupts();
  for (std::size_t index = 0; index < expr.children.size(); ++index) {
    derive_tree(expr.child(index), focus_of(expr, index, focus));
  }
  if (expr.kind == ExprKind::InlineFunction) {
    FactFinder(module_).derive_tree(*expr.as<InlineFunctionExpr>().function.body.expr, {});
  }
  derive(edit(module_, expr), focus);
}

void FactFinder::note_variable(const Binding& variable, const ValueFacts& value) {
  if (variable.slot != kNoSlot) {
    variables_.resize(std::max<std::size_t>(variables_.size(), variable.slot + 1));
    variables_[variable.slot] = value;
  }
}

void FactFinder::note_variables(const Expr& expr) {
  if (expr.kind == ExprKind::ForClause) {
    const auto& loop = expr.as<ForExpr>();
    ValueFacts item = item_of(expr.child(0).facts);
    item.at_least_one = !loop.allows_empty;
    note_variable(loop.variable(), item);
    note_variable(loop.position(), one_of_type(AtomicType::Integer));
  } else if (expr.kind == ExprKind::LetClause) {
    note_variable(expr.as<BindingExpr>().variable(), expr.child(0).facts);
  } else if (expr.kind == ExprKind::CountClause) {
    note_variable(expr.as<BindingExpr>().variable(), one_of_type(AtomicType::Integer));
  } else if (expr.kind == ExprKind::GroupByClause) {
    // This errs on the safe side for the variables of enclosing loops, which stay as they are.
    for (ValueFacts& variable : variables_) {
      variable.at_most_one = variable.is_ordered = variable.is_flat = false;
    }
    ValueFacts key = one_of_type(AtomicType::AnyAtomic);
    key.at_least_one = false;
    for (const Expr* variable : expr.children) {
      note_variable({{}, variable->as<VariableExpr>().slot, {}}, key);
    }
  }
}

ValueFacts FactFinder::value_of(const Expr& expr, const ValueFacts& focus) const {
  if (expr.kind == ExprKind::Variable) {
    const Slot slot = expr.as<VariableExpr>().slot;
    return slot < variables_.size() ? variables_[slot] : ValueFacts();
  }
  return value_of_expr(expr, focus, module_);
}

bool FactFinder::may_fail_itself(const Expr& expr) const {
  using enum ExprKind;
  const auto all = [&](auto holds) { return std::ranges::all_of(expr.children, holds); };
  switch (expr.kind) {
    case Literal:
    case Variable:
    case ContextItem:
    case Root:
    case Comma:
      return false;
    case Global: {
      const auto& global = module_.globals[expr.as<VariableExpr>().slot];
      return !global.host_name || global.variable.type;
    }
    case Step:
    case And:
    case Or:
      return !all(has_boolean_value);
    case Path:
    case Union:
      return !all([](const Expr* part) { return part->facts.only_nodes; });
    case GeneralCompare:
      return !module_.is_xpath1() &&
             !all([](const Expr* side) { return side->facts.only_texts(); }) &&
             !all([](const Expr* side) { return is_numeric(side->facts.type); });
    case Selection:
      return !all([](const Expr* part) { return part->kind == Literal; });
    case ContainsText:
    case Score:
      return !(expr.child(0).facts.only_nodes || expr.child(0).facts.only_atomic) ||
             (expr.children.size() > 2 && !expr.child(2).facts.only_nodes);
    case BuiltinCall:
      // Not every collation can search in a text.
      return may_call_fail(expr) || (!module_.compares_codepoints && expr.children.size() > 1);
    default:
      return true;
  }
}

void FactFinder::find_carried_variables(const Expr& flwor) {
  if (std::ranges::none_of(flwor.children, needs_all_tuples, &Expr::kind)) {
    return;
  }
  std::set<Slot> used_later;
  for (std::size_t index = flwor.children.size(); index-- > 0;) {
    check_interrupts();
    const Expr& clause = flwor.child(index);
    if (clause.kind == ExprKind::GroupByClause || clause.kind == ExprKind::OrderByClause) {
      std::vector<Slot>& carried = edit<KeysExpr>(module_, clause).carried;
      carried.clear();
      std::ranges::set_difference(used_later, flwor.facts.free_variables,
                                  std::back_inserter(carried));
      // A grouping key is bound anew.
      std::erase_if(carried, [&](Slot slot) {
        return clause.kind == ExprKind::GroupByClause && clause.uses(slot);
      });
    }
    used_later.insert(clause.facts.free_variables.begin(), clause.facts.free_variables.end());
    for (const Binding& variable : variables_of(clause)) {
      used_later.erase(variable.slot);
    }
  }
}

// A function counts as constructing until it is analysed, and most are declared before their use.
void derive_facts(Module& module) {
  for_each_body(module, [&](Body& body, Function* function) {
    FactFinder finder(module);
    finder.derive_tree(*body.expr, finder.outermost_focus());
    if (function != nullptr) {
      function->constructs = body.expr->facts.constructs;
      function->traces = body.expr->facts.traces;
    }
  });
}

}  // namespace xmlrox
