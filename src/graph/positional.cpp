#include "graph/positional.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "graph/node_items.hpp"
#include "join/value_test.hpp"

namespace xmlrox {
namespace {

// A position, or last() plus a number.
struct Place {
  bool is_from_last;
  std::int64_t offset;

  std::int64_t in(std::int64_t size) const { return offset + (is_from_last ? size : 0); }
};

// position() op place.
struct PositionTest {
  CompareOp op;
  Place place;
};

std::optional<Place> as_place(const Expr& expr, const GraphOwner& owner) {
  if (expr.calls("last")) {
    return Place{true, 0};
  }
  if (expr.kind == ExprKind::Arithmetic && expr.as<ArithmeticExpr>().op == ArithmeticOp::Subtract &&
      expr.child(0).calls("last")) {
    const std::optional<Place> back = as_place(expr.child(1), owner);
    return back && !back->is_from_last ? std::optional(Place{true, -back->offset}) : std::nullopt;
  }
  if (expr.facts.uses_focus()) {
    return std::nullopt;
  }
  const Sequence value = owner.evaluator->evaluate(expr, owner.focus);
  if (value.size() != 1 ||
      (!value.front().is_small_integer() && value.front().type() != AtomicType::Double)) {
    return std::nullopt;
  }
  const double number = value.front().number();
  constexpr double kPastAnyGroup = 1e15;
  return std::abs(number) < kPastAnyGroup && number == std::floor(number)
             ? std::optional(Place{false, static_cast<std::int64_t>(number)})
             : std::nullopt;
}

std::optional<PositionTest> as_position_test(const Expr& expr, const GraphOwner& owner) {
  const Expr* place = &expr;
  CompareOp op = CompareOp::Equal;
  if (expr.kind == ExprKind::GeneralCompare || expr.kind == ExprKind::ValueCompare) {
    const bool is_left = expr.child(0).calls("position");
    op = is_left ? expr.as<CompareExpr>().op : mirrored(expr.as<CompareExpr>().op);
    place = &expr.child(is_left ? 1 : 0);
    if ((!is_left && !expr.child(1).calls("position")) || op == CompareOp::NotEqual) {
      return std::nullopt;
    }
  }
  const std::optional<Place> found = as_place(*place, owner);
  return found ? std::optional(PositionTest{op, *found}) : std::nullopt;
}

using Group = std::span<const std::uint32_t>;

Group cut_group(Group group, const PositionTest& test, bool is_reversed) {
  const auto size = static_cast<std::int64_t>(group.size());
  const std::int64_t place = test.place.in(size);
  std::int64_t before = test.op == CompareOp::Greater ? place : place - 1;
  std::int64_t through = test.op == CompareOp::Less ? place - 1 : place;
  before = test.op == CompareOp::Less || test.op == CompareOp::LessOrEqual ? 0 : before;
  through = test.op >= CompareOp::Greater ? size : through;
  const auto begin = static_cast<std::size_t>(std::clamp<std::int64_t>(before, 0, size));
  const auto end =
      std::max(begin, static_cast<std::size_t>(std::clamp<std::int64_t>(through, 0, size)));
  return group.subspan(is_reversed ? group.size() - end : begin, end - begin);
}

}  // namespace

Selection select_by_position(std::span<const Expr* const> predicates, bool is_reversed,
                             const NodeSet& nodes, const Pairs& groups, const GraphOwner& owner) {
  std::vector<std::optional<PositionTest>> tests;
  for (const Expr* predicate : predicates) {
    tests.push_back(as_position_test(*predicate, owner));
  }
  WorkArray<bool> is_kept(nodes.size(), false);
  // Groups overlap, so a stretch of members is marked at its two ends to stay linear.
  WorkArray<std::int32_t> stretch_edges;
  Selection passed;
  for_each_index(groups.size(), [&](std::size_t index) {
    Group group = groups[index];
    bool is_stretch = true;
    for (std::size_t p = 0; p < predicates.size() && !group.empty(); ++p) {
      if (const std::optional<PositionTest>& test = tests[p]) {
        group = cut_group(group, *test, is_reversed);
        continue;
      }
      passed =
          gather(group, select_where(group.size(), [&](std::size_t i) {
                   check_interrupts();
                   const Item item = item_at(nodes, group[i]);
                   const std::size_t position = is_reversed ? group.size() - i : i + 1;
                   return owner.evaluator->keeps(*predicates[p], {&item, position, group.size()});
                 }));
      group = passed;
      is_stretch = false;
    }
    if (is_stretch && group.size() > 1) {
      if (stretch_edges.empty()) {
        stretch_edges = WorkArray<std::int32_t>(groups.members.size() + 1, 0);
      }
      const auto begin = static_cast<std::size_t>(group.data() - groups.members.data());
      ++stretch_edges[begin];
      --stretch_edges[begin + group.size()];
      return;
    }
    for (const std::uint32_t member : group) {
      is_kept[member] = true;
    }
  });
  std::int32_t depth = 0;
  for_each_index(std::min(groups.members.size(), stretch_edges.size()), [&](std::size_t i) {
    depth += stretch_edges[i];
    is_kept[groups.members[i]] |= depth > 0;
  });
  return select_marked(is_kept);
}

}  // namespace xmlrox
