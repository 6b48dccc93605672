#include <algorithm>
#include <iterator>
#include <set>

#include "syntax/analysis.hpp"

namespace xmlrox {
namespace {

// What the items of a value can be, from the narrowest to the widest.
enum class Yield : std::uint8_t { Nodes, NoNumbers, Anything };

Yield yield_of(const Expr& expr) {
  if (expr.facts.only_nodes) {
    return Yield::Nodes;
  }
  return expr.facts.may_be_numeric ? Yield::Anything : Yield::NoNumbers;
}

Yield yield_of(AtomicType type) {
  return is_numeric(type) || type >= AtomicType::Numeric ? Yield::Anything : Yield::NoNumbers;
}

Yield yield_of(const SequenceType& type) {
  switch (type.item.kind) {
    case ItemKind::Node:
      return Yield::Nodes;
    case ItemKind::Atomic:
      return yield_of(type.item.atomic);
    case ItemKind::Absent:
      return Yield::Anything;
    default:
      return Yield::NoNumbers;
  }
}

Yield widest_yield(std::span<const Expr* const> exprs) {
  Yield widest = Yield::Nodes;
  for (const Expr* expr : exprs) {
    widest = std::max(widest, yield_of(*expr));
  }
  return widest;
}

// Whether this child is evaluated with a focus that `expr` sets.
bool has_inner_focus(const Expr& expr, std::size_t child) {
  return expr.kind == ExprKind::Step ||
         (child > 0 && (expr.kind == ExprKind::Path || expr.kind == ExprKind::Filter ||
                        expr.kind == ExprKind::SimpleMap));
}

bool is_bare_step(const Expr& expr, Axis axis) {
  return expr.kind == ExprKind::Step && expr.children.empty() && expr.as<StepExpr>().axis == axis &&
         !expr.as<StepExpr>().test.kind;
}

class FactFinder {
 public:
  FactFinder(Module& module, const Body& body)
      : module_(module), variables_(body.slots, Yield::Anything) {}

  void derive(const Expr& constant) {
    check_stack();
    check_interrupts();
    Expr& expr = edit(module_, constant);
    if (expr.kind == ExprKind::Flwor) {
      inline_constructed_lets(module_, expr);
    }
    for (std::size_t index = 0; index < expr.children.size(); ++index) {
      derive(expr.child(index));
      inherit(expr.facts, expr.child(index).facts, has_inner_focus(expr, index));
    }
    add_own_needs(expr);
    settle_free_variables(expr);
    note_variables(expr);
    const Yield yield = find_yield(expr);
    expr.facts.only_nodes = yield == Yield::Nodes;
    expr.facts.may_be_numeric = yield == Yield::Anything;
    if (expr.kind == ExprKind::Path) {
      shorten_path(expr);
    } else if (expr.kind == ExprKind::Flwor) {
      find_carried_variables(expr);
    }
  }

 private:
  static void inherit(Facts& facts, const Facts& child, bool is_inner_focus) {
    facts.constructs |= child.constructs;
    facts.free_variables.insert(facts.free_variables.end(), child.free_variables.begin(),
                                child.free_variables.end());
    if (!is_inner_focus) {
      facts.uses_item |= child.uses_item;
      facts.uses_root |= child.uses_root;
      facts.uses_position |= child.uses_position;
      facts.uses_size |= child.uses_size;
    }
  }

  static void add_call_needs(const CallExpr& call, Facts& facts) {
    const BuiltinFlags flags = call.builtin != nullptr ? call.builtin->flags : 0;
    facts.uses_item |= (flags & kUsesContextItem) != 0;
    facts.uses_position |= (flags & kUsesPosition) != 0;
    facts.uses_size |= (flags & kUsesSize) != 0;
    if (call.kind != ExprKind::FunctionRef) {
      facts.constructs |= (flags & (kCreatesNodes | kHasEffect | kCallsFunctions)) != 0 ||
                          (call.function != nullptr && call.function->constructs);
    }
  }

  void add_own_needs(Expr& expr) {
    Facts& facts = expr.facts;
    switch (expr.kind) {
      case ExprKind::ContextItem:
      case ExprKind::Step:
        facts.uses_item = true;
        break;
      case ExprKind::Root:
        facts.uses_root = true;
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
        derive_facts(module_, expr.as<InlineFunctionExpr>().function.body);
        for (const auto& capture : expr.as<InlineFunctionExpr>().captures) {
          facts.free_variables.push_back(capture.outer);
        }
        break;
      case ExprKind::DynamicCall:
      case ExprKind::Constructor:
        facts.constructs = true;
        break;
      default:
        break;
    }
  }

  static void settle_free_variables(Expr& expr) {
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
    std::vector<Slot>& free = expr.facts.free_variables;
    std::erase_if(free, [&](Slot slot) { return std::ranges::binary_search(bound, slot); });
    std::ranges::sort(free);
    free.erase(std::unique(free.begin(), free.end()), free.end());
    free.shrink_to_fit();
  }

  void note_variables(const Expr& expr) {
    if (expr.kind == ExprKind::ForClause || expr.kind == ExprKind::LetClause) {
      variables_[expr.as<BindingExpr>().variable().slot] = yield_of(expr.child(0));
    } else if (expr.kind == ExprKind::GroupByClause) {
      for (const Expr* key : expr.children) {
        variables_[key->as<VariableExpr>().slot] = Yield::Anything;
      }
    }
  }

  Yield find_yield(const Expr& expr) const {
    using enum ExprKind;
    switch (expr.kind) {
      case Literal:
        return yield_of(expr.as<LiteralExpr>().value.type());
      case Variable:
        return variables_[expr.as<VariableExpr>().slot];
      case ContextItem:
        return module_.is_xpath1() ? Yield::Nodes : Yield::Anything;
      case Root:
      case Step:
      case Union:
      case Intersect:
      case Except:
      case Constructor:
        return Yield::Nodes;
      case And:
      case Or:
      case GeneralCompare:
      case ValueCompare:
      case NodeCompare:
      case Concat:
      case Some:
      case Every:
      case InstanceOf:
      case Castable:
      case Interpolate:
        return Yield::NoNumbers;
      case Path:
      case SimpleMap:
      case Flwor:
        return yield_of(expr.last_child());
      case Filter:
        return module_.is_xpath1() ? Yield::Nodes : yield_of(expr.child(0));
      case Comma:
        return widest_yield(expr.children);
      case If:
        return widest_yield(expr.children_from(1));
      case BuiltinCall:
        return yield_of(expr.as<CallExpr>().builtin->signature.result);
      case UserCall:
        return yield_of(expr.as<CallExpr>().function->signature.result);
      case TreatAs:
        return yield_of(expr.as<TypeExpr>().type);
      case Cast:
        return yield_of(expr.as<CastExpr>().target.type);
      default:
        return Yield::Anything;
    }
  }

  // Joins `descendant-or-self::node()/child::a`, and drops a `self::node()` between steps.
  void shorten_path(Expr& path) {
    std::vector<const Expr*> kept;
    for (const Expr* part : path.children) {
      const bool follows_step = kept.size() > 1 && kept.back()->kind == ExprKind::Step;
      if (follows_step && is_bare_step(*part, Axis::Self)) {
        continue;
      }
      if (follows_step && is_bare_step(*kept.back(), Axis::DescendantOrSelf) &&
          part->kind == ExprKind::Step && part->as<StepExpr>().axis == Axis::Child &&
          !part->as<StepExpr>().is_positional()) {
        edit<StepExpr>(module_, *part).axis = Axis::Descendant;
        kept.pop_back();
      }
      kept.push_back(part);
    }
    path.children = std::move(kept);
  }

  void find_carried_variables(const Expr& flwor) {
    std::set<Slot> used_later;
    for (std::size_t index = flwor.children.size(); index-- > 0;) {
      check_interrupts();
      const Expr& clause = flwor.child(index);
      if (clause.kind == ExprKind::GroupByClause || clause.kind == ExprKind::OrderByClause) {
        std::ranges::set_difference(used_later, flwor.facts.free_variables,
                                    std::back_inserter(edit<KeysExpr>(module_, clause).carried));
      }
      used_later.insert(clause.facts.free_variables.begin(), clause.facts.free_variables.end());
      for (const Binding& variable : variables_of(clause)) {
        used_later.erase(variable.slot);
      }
    }
  }

  Module& module_;
  std::vector<Yield> variables_;
};

}  // namespace

void derive_facts(Module& module, const Body& body) {
  FactFinder(module, body).derive(*body.expr);
}

}  // namespace xmlrox
