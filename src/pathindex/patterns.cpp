#include "pathindex/patterns.hpp"

#include <algorithm>
#include <string>

#include "base/error.hpp"
#include "eval/functions/registry.hpp"
#include "syntax/module.hpp"

namespace xmlrox::pathindex {
namespace {

// Names that no pattern has. Every pattern that matches one matches any other name in its place.
constexpr NameCode kOtherElement = kDocumentName;
constexpr NameCode kOtherAttribute = kAttributeBit;

// Containment is exponential at worst. Past this many cases, the answer is no.
constexpr std::size_t kMaxContainmentCases = 128;

[[noreturn]] void refuse_pattern(std::string_view cause) {
  fail(ErrorKind::InvalidArgument, "a pattern " + std::string(cause),
       "Write paths of names, *, @ and //, joined by |, such as //price | /product/@id.");
}

Route route_of_pattern(const Expr& path) {
  if (path.kind != ExprKind::Path || path.child(0).kind != ExprKind::Root) {
    refuse_pattern("must be a path that starts with / and names a node");
  }
  Route route;
  bool follows_gap = false;
  for (const Expr* child : path.children_from(1)) {
    const auto& step = child->as<StepExpr>();
    if (!step.children.empty()) {
      refuse_pattern("cannot have a predicate");
    }
    if (!route.empty() && route.back().is_attribute) {
      refuse_pattern("cannot go on after an attribute");
    }
    if (step.axis == Axis::DescendantOrSelf && !step.test.kind && child != &path.last_child()) {
      follows_gap = true;
      continue;
    }
    const bool goes_down = step.axis == Axis::Child || step.axis == Axis::Descendant;
    if (goes_down ? step.test.kind != NodeKind::Element
                  : step.axis != Axis::Attribute || step.test.kind != NodeKind::Attribute) {
      refuse_pattern("can only step down to elements and attributes");
    }
    route.push_back(route_step(step.test, follows_gap || step.axis == Axis::Descendant));
    follows_gap = false;
  }
  return route;
}

void collect_patterns(const Expr& expr, std::vector<Route>& routes) {
  if (expr.kind != ExprKind::Union) {
    routes.push_back(route_of_pattern(expr));
    return;
  }
  for (const Expr* part : expr.children) {
    collect_patterns(*part, routes);
  }
}

void add_case(std::vector<Patterns::States>& cases, const Patterns::States& states) {
  if (std::ranges::find(cases, states) == cases.end()) {
    cases.push_back(states);
  }
}

}  // namespace

Patterns::Patterns(std::string_view text) {
  std::vector<Route> routes;
  collect_patterns(*compile_module(text, {}, xpath1_library())->body.expr, routes);
  for (const Route& route : routes) {
    add(route);
  }
}

void Patterns::add(const Route& pattern) {
  if (state_count_ + pattern.size() >= kMaxStates) {
    fail(ErrorKind::LimitExceeded,
         "the patterns and their steps number more than " + std::to_string(kMaxStates));
  }
  start_.set(state_count_);
  for (const RouteStep& step : pattern) {
    gaps_.set(state_count_, step.follows_gap);
    if (step.local) {
      named_.emplace_back(name_code(*step.local, step.is_attribute), state_count_);
    } else {
      (step.is_attribute ? any_attribute_ : any_element_).set(state_count_);
    }
    ++state_count_;
  }
  ends_.set(state_count_++);
}

Patterns::States Patterns::step(const States& parent, NameCode name) const {
  if (parent.none()) {
    return parent;
  }
  const bool is_attribute = (name & kAttributeBit) != 0;
  States matching = is_attribute ? any_attribute_ : any_element_;
  for (const auto& [wanted, state] : named_) {
    if (wanted == name) {
      matching.set(state);
    }
  }
  const States advanced = (parent & matching) << 1;
  return is_attribute ? advanced : advanced | (parent & gaps_);
}

// Runs the automaton on every document that the route allows, with its wildcards and gaps filled
// by other names.
bool Patterns::contain(std::span<const RouteStep> route) const {
  if (holds_everything()) {
    return true;
  }
  std::vector<States> cases = {start_};
  for (const RouteStep& next : route) {
    for (std::size_t index = 0; next.follows_gap && index < cases.size(); ++index) {
      add_case(cases, step(cases[index], kOtherElement));
      if (cases.size() > kMaxContainmentCases) {
        return false;
      }
    }
    const NameCode other = next.is_attribute ? kOtherAttribute : kOtherElement;
    const NameCode name =
        next.local && !next.is_folded ? name_code(*next.local, next.is_attribute) : other;
    for (const States& states : std::exchange(cases, {})) {
      add_case(cases, step(states, name));
    }
  }
  return std::ranges::all_of(cases, [&](const States& states) { return holds(states); });
}

}  // namespace xmlrox::pathindex
