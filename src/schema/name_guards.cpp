#include "schema/name_guards.hpp"

#include "base/host.hpp"

namespace xmlrox::schematron {
namespace {

constexpr std::uint32_t kNoName = std::numeric_limits<std::uint32_t>::max();

std::uint64_t pair_key(std::uint32_t parent, std::uint32_t child) {
  return (std::uint64_t{parent} << 32U) | child;
}

// Whether its items are nodes of its context's document.
bool stays_in_document(const Expr& expr) {
  check_stack();
  using enum ExprKind;
  if (is_any_of(expr.kind, Path, Union)) {
    return std::ranges::all_of(expr.children,
                               [](const Expr* part) { return stays_in_document(*part); });
  }
  return is_any_of(expr.kind, ContextItem, Root, Step) ||
         (expr.kind == Filter && stays_in_document(expr.child(0)));
}

bool zero_compares(CompareOp op, double other) {
  switch (op) {
    case CompareOp::Equal:
      return 0 == other;
    case CompareOp::NotEqual:
      return 0 != other;
    case CompareOp::Less:
      return 0 < other;
    case CompareOp::LessOrEqual:
      return 0 <= other;
    case CompareOp::Greater:
      return 0 > other;
    default:
      return 0 >= other;
  }
}

}  // namespace

// Each function adds any number of operands to an open Any: reasons, each enough by itself.
class NameGuards::Builder {
 public:
  explicit Builder(NameGuards& guards) : guards_(guards) {}

  template <typename AddOperands>
  void group(Term::Kind kind, const AddOperands& add_operands) {
    check_stack();
    const std::size_t at = guards_.terms_.size();
    guards_.terms_.push_back({kind, 0});
    add_operands();
    guards_.terms_[at].value = static_cast<std::uint32_t>(guards_.terms_.size());
  }

  void add_reasons_for(bool truth, const Expr& expr) {
    check_stack();
    if (expr.calls({Fn::Not, Fn::Boolean})) {
      add_reasons_for(expr.calls(Fn::Not) ? !truth : truth, expr.child(0));
    } else if (expr.calls({Fn::Exists, Fn::Empty})) {
      if (truth == expr.calls(Fn::Empty)) {
        add_reasons_for_nothing(expr.child(0));
      }
    } else if (expr.kind == (truth ? ExprKind::Or : ExprKind::And)) {
      for (const Expr* operand : expr.children) {
        add_reasons_for(truth, *operand);
      }
    } else if (is_any_of(expr.kind, ExprKind::Or, ExprKind::And)) {
      for_all_operands(expr, [&](const Expr& operand) { add_reasons_for(truth, operand); });
    } else if (is_comparison(expr.kind)) {
      add_reasons_for_count(truth, expr.as<CompareExpr>());
    } else if (!truth) {
      add_reasons_for_nothing(expr);
    }
  }

 private:
  template <typename AddReasons>
  void for_all_operands(const Expr& expr, const AddReasons& add_reasons) {
    group(Term::Kind::All, [&] {
      for (const Expr* operand : expr.children) {
        group(Term::Kind::Any, [&] { add_reasons(*operand); });
      }
    });
  }

  void add_reasons_for_count(bool truth, const CompareExpr& comparison) {
    const Expr& right = comparison.child(1);
    if (comparison.child(0).calls(Fn::Count) && right.kind == ExprKind::Literal &&
        is_numeric(right.as<LiteralExpr>().value.type()) &&
        zero_compares(comparison.op, right.as<LiteralExpr>().value.number()) == truth) {
      add_reasons_for_nothing(comparison.child(0).child(0));
    }
  }

  void add_reasons_for_nothing(const Expr& expr) {
    check_stack();
    if (expr.kind == ExprKind::Union) {
      for_all_operands(expr, [&](const Expr& operand) { add_reasons_for_nothing(operand); });
    } else if (expr.kind == ExprKind::Filter) {
      add_reasons_for_nothing(expr.child(0));
    } else if (expr.kind == ExprKind::Path) {
      std::uint32_t before = kNoName;
      for (const Expr* part : expr.children) {
        if (part->kind == ExprKind::Step) {
          before = add_step(part->as<StepExpr>(), before);
          continue;
        }
        add_reasons_for_nothing(*part);
        before = kNoName;
        if (!stays_in_document(*part)) {
          return;
        }
      }
    }
  }

  // Returns the name that it tests for.
  std::uint32_t add_step(const StepExpr& step, std::uint32_t before) {
    for (const Expr* predicate : step.children) {
      add_reasons_for(false, *predicate);
    }
    const NodeTest& test = step.test;
    if (!test.uri || !test.local || !test.kind ||
        !is_any_of(*test.kind, NodeKind::Element, NodeKind::Attribute)) {
      return kNoName;
    }
    const std::uint32_t name =
        feature(guards_.names_, std::tuple(*test.local, *test.uri, *test.kind));
    const bool is_pair = before != kNoName && is_any_of(step.axis, Axis::Child, Axis::Attribute);
    guards_.terms_.push_back(
        {Term::Kind::Absent, is_pair ? feature(guards_.pairs_, pair_key(before, name)) : name});
    return name;
  }

  template <typename Numbers, typename Key>
  std::uint32_t feature(Numbers& numbers, Key key) {
    const auto [entry, is_new] = numbers.try_emplace(std::move(key), guards_.feature_count_);
    guards_.feature_count_ += is_new ? 1 : 0;
    return entry->second;
  }

  NameGuards& guards_;
};

NameGuards::Guard NameGuards::add(const Module& expression, bool truth) {
  const auto guard = static_cast<Guard>(terms_.size());
  Builder builder(*this);
  builder.group(Term::Kind::Any, [&] {
    if (!expression.context_item) {
      builder.add_reasons_for(truth, *expression.body.expr);
    }
  });
  return guard;
}

NameGuards::Features NameGuards::features_of(const Tree& document) const {
  Features features(feature_count_);
  std::map<std::pair<const Name*, NodeKind>, std::uint32_t> numbers;
  std::vector<std::pair<Pre, std::uint32_t>> open;  // each element's last node, and its name
  for (Pre pre = 1, last = document.node(0).last; pre <= last; ++pre) {
    check_interrupts();
    const NodeInfo node = document.node(pre);
    if (!is_any_of(node.kind, NodeKind::Element, NodeKind::Attribute)) {
      continue;
    }
    const auto [number, is_new] = numbers.try_emplace({node.name, node.kind}, kNoName);
    if (is_new) {
      const auto known = names_.find(std::tie(node.name->local, node.name->uri, node.kind));
      number->second = known != names_.end() ? known->second : kNoName;
    }
    while (!open.empty() && open.back().first < pre) {
      open.pop_back();
    }
    if (number->second != kNoName) {
      features[number->second] = true;
      const auto pair =
          open.empty() ? pairs_.end() : pairs_.find(pair_key(open.back().second, number->second));
      if (pair != pairs_.end()) {
        features[pair->second] = true;
      }
    }
    open.emplace_back(node.last, number->second);
  }
  return features;
}

bool NameGuards::holds(Guard guard, const Features& features) const {
  const Term& term = terms_[guard];
  if (term.kind == Term::Kind::Absent) {
    return !features[term.value];
  }
  const bool decisive = term.kind == Term::Kind::Any;
  for (Guard operand = guard + 1; operand < term.value;
       operand = terms_[operand].kind == Term::Kind::Absent ? operand + 1 : terms_[operand].value) {
    if (holds(operand, features) == decisive) {
      return decisive;
    }
  }
  return !decisive;
}

}  // namespace xmlrox::schematron
