// Score variables. Each becomes a let of the mean of the scores of the `contains text` expressions
// that have selected its item, so the planner sees the search itself as any other.
#include "syntax/parser.hpp"

namespace xmlrox {
namespace {

std::optional<Axis> way_back_along(Axis axis) {
  switch (axis) {
    case Axis::Self:
      return Axis::Self;
    case Axis::Child:
    case Axis::Attribute:
      return Axis::Parent;
    case Axis::Descendant:
      return Axis::Ancestor;
    case Axis::DescendantOrSelf:
      return Axis::AncestorOrSelf;
    default:
      return std::nullopt;
  }
}

}  // namespace

// Scores within scores could double the tree at each level.
const Expr* Parser::copy_tree(const Expr& expr) {
  constexpr std::size_t kMostExprsForEachByte = 16;
  check_stack();
  if (module_.exprs.size() > kMostExprsForEachByte * module_.text.size()) {
    fail_query("FTST0014", "the scored expressions are nested too deep",
               module_.position_of(expr.offset));
  }
  std::unique_ptr<Expr> twin = shallow_copy(expr);
  for (const Expr*& child : twin->children) {
    child = copy_tree(*child);
  }
  if (expr.kind == ExprKind::InlineFunction) {
    const Expr*& body = dynamic_cast<InlineFunctionExpr&>(*twin).function.body.expr;
    body = copy_tree(*body);
  }
  twin->id = static_cast<std::uint32_t>(module_.exprs.size());
  return module_.exprs.emplace_back(std::move(twin)).get();
}

const Expr* Parser::make_list(Exprs items, std::uint32_t offset) {
  if (items.size() <= 1) {
    return items.empty() ? nullptr : items.front();
  }
  Expr& list = make(ExprKind::Comma, offset);
  list.children = std::move(items);
  return &list;
}

// In the focus of the condition.
void Parser::add_scores_of(const Expr& condition, Exprs& scores) {
  check_stack();
  if (condition.kind == ExprKind::ContainsText) {
    Expr& score = make(ExprKind::Score, condition.offset);
    for (const Expr* operand : condition.children) {
      score.children.push_back(copy_tree(*operand));
    }
    scores.push_back(&score);
  } else if (is_any_of(condition.kind, ExprKind::And, ExprKind::Or)) {
    for (const Expr* part : condition.children) {
      add_scores_of(*part, scores);
    }
  } else if (const Expr* of_each = scores_of_item(condition)) {
    const Expr* all =
        &make(ExprKind::SimpleMap, condition.offset, {copy_tree(condition), mean_of(of_each)});
    scores.push_back(make_call({std::string(ns::kFunctions), {}, "max", condition.offset}, {all}));
  }
}

// In the focus of one of the items. Null if no search has selected them.
const Expr* Parser::scores_of_item(const Expr& items) {
  check_stack();
  Exprs scores;
  const auto add_scores_of_item = [&](const Expr& part) {
    if (const Expr* own = scores_of_item(part)) {
      scores.push_back(own);
    }
  };
  if (items.kind == ExprKind::Path) {
    return scores_along(items.children);
  }
  if (is_any_of(items.kind, ExprKind::Union, ExprKind::Comma)) {
    std::ranges::for_each(items.children, [&](const Expr* term) { add_scores_of_item(*term); });
  } else if (is_any_of(items.kind, ExprKind::Filter, ExprKind::Step)) {
    const bool has_base = items.kind == ExprKind::Filter;
    if (has_base) {
      add_scores_of_item(items.child(0));
    }
    for (const Expr* predicate : items.children_from(has_base ? 1 : 0)) {
      add_scores_of(*predicate, scores);
    }
  }
  return make_list(std::move(scores), items.offset);
}

// The earlier steps of a path score the ancestors that they have led through.
const Expr* Parser::scores_along(std::span<const Expr* const> parts) {
  check_stack();
  const Expr& last = *parts.back();
  Exprs scores;
  if (const Expr* own = scores_of_item(last)) {
    scores.push_back(own);
  }
  const std::optional<Axis> axis = last.kind == ExprKind::Step && parts.size() > 1
                                       ? way_back_along(last.as<StepExpr>().axis)
                                       : std::nullopt;
  if (const Expr* earlier = axis ? scores_along(parts.first(parts.size() - 1)) : nullptr) {
    StepExpr& back = make_step(axis.value_or(Axis::Self), last.offset);
    if (const Expr& before = *parts[parts.size() - 2]; before.kind == ExprKind::Step) {
      back.test = before.as<StepExpr>().test;
    }
    const Expr* nodes =
        &make(ExprKind::Path, last.offset, {&make(ExprKind::ContextItem, last.offset), &back});
    scores.push_back(&make(ExprKind::SimpleMap, last.offset, {nodes, earlier}));
  }
  return make_list(std::move(scores), last.offset);
}

// Zero for none.
const Expr* Parser::mean_of(const Expr* scores) {
  const std::uint32_t offset = in_.position();
  if (scores == nullptr || scores->kind == ExprKind::Score) {
    return scores != nullptr ? scores : make_literal(Item::from_double(0), offset);
  }
  const Expr* mean = make_call({std::string(ns::kFunctions), {}, "avg", offset}, {scores});
  return make_call({std::string(ns::kFunctions), {}, "sum", offset}, {mean, mean_of(nullptr)});
}

// After "let score": "$" VarName ":=" ExprSingle
const Expr* Parser::parse_let_score() {
  const Binding variable = parse_binding();
  in_.expect(":=");
  Exprs scores;
  add_scores_of(*parse_single(), scores);
  return make_let(variable, mean_of(make_list(std::move(scores), variable.offset)));
}

// The loop's variables get their names only after the score, whose operands must not see them.
void Parser::add_scored_loop(ForExpr& loop, const Binding& score, Exprs& clauses) {
  const std::vector<Binding> written = loop.variables;
  for (Binding& variable : loop.variables) {
    if (same_expanded_name(variable.name, score.name)) {
      reject("XQST0089", "a variable and a score have the same name", loop.offset);
    }
    variable.name.local += variable.is_declared() ? " (scored)" : "";
  }
  const Expr* scores = scores_of_item(loop.child(0));
  const Expr* of_item = scores == nullptr
                            ? nullptr
                            : &make(ExprKind::SimpleMap, score.offset,
                                    {make_variable(loop.variable().name, score.offset), scores});
  clauses.push_back(&loop);
  clauses.push_back(make_let(score, mean_of(of_item)));
  for (std::size_t index = 0; index < written.size(); ++index) {
    if (written[index].is_declared()) {
      clauses.push_back(make_let({written[index].name, kNoSlot, {}, written[index].offset},
                                 make_variable(loop.variables[index].name, score.offset)));
    }
  }
}

}  // namespace xmlrox
