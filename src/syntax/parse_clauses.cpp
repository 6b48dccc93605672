#include <algorithm>

#include "syntax/parser.hpp"

namespace xmlrox {
namespace {

// Such clauses mean the same after the clauses of an enclosing FLWOR as in its result.
bool has_only_streaming_clauses(const Expr& flwor) {
  return std::ranges::none_of(flwor.children,
                              [](const Expr* clause) { return needs_all_tuples(clause->kind); });
}

}  // namespace

bool Parser::at_initial_clause() {
  return in_.at("for", "$") || in_.at("let", "$") || in_.at("for", "tumbling") ||
         in_.at("for", "sliding") || in_.at("let", "score");
}

// FLWORExpr ::= InitialClause IntermediateClause* "return" ExprSingle
const Expr* Parser::parse_flwor() {
  Expr& flwor = make(ExprKind::Flwor, in_.position());
  while (parse_clause(flwor.children)) {
  }
  in_.expect("return");
  const Expr* result = parse_single();
  if (result->kind == ExprKind::Flwor && has_only_streaming_clauses(*result)) {
    flwor.children.insert(flwor.children.end(), result->children.begin(), result->children.end());
  } else {
    flwor.children.push_back(result);
  }
  return &flwor;
}

bool Parser::parse_clause(Exprs& clauses) {
  const std::uint32_t offset = in_.next_offset();
  if (in_.at("for", "tumbling") || in_.at("for", "sliding")) {
    clauses.push_back(parse_window());
  } else if (in_.accept("for")) {
    do {
      parse_for_binding(false, clauses);
    } while (in_.accept(","));
  } else if (in_.accept("let")) {
    do {
      clauses.push_back(in_.accept("score") ? parse_let_score()
                                            : parse_let_binding(parse_typed_binding()));
    } while (in_.accept(","));
  } else if (in_.accept("where")) {
    clauses.push_back(&make(ExprKind::WhereClause, offset, {parse_single()}));
  } else if (in_.accept("group", "by")) {
    parse_group_by(clauses);
  } else if (in_.accept("stable") || in_.at("order")) {
    clauses.push_back(parse_order_by());
  } else if (in_.accept("count")) {
    auto& count = make<BindingExpr>(ExprKind::CountClause, offset);
    count.variables.push_back(parse_binding());
    clauses.push_back(&count);
  } else {
    return false;
  }
  return true;
}

// ForBinding ::= "$" VarName TypeDeclaration? "allowing empty"? ("at" "$" VarName)?
//                ("score" "$" VarName)? "in" ExprSingle
void Parser::parse_for_binding(bool is_quantified, Exprs& clauses) {
  auto& clause = make<ForExpr>(ExprKind::ForClause, in_.next_offset());
  clause.variables.push_back(parse_typed_binding());
  clause.allows_empty = !is_quantified && in_.accept("allowing", "empty");
  clause.variables.push_back(!is_quantified && in_.accept("at") ? parse_binding() : Binding());
  if (same_expanded_name(clause.variable().name, clause.position().name)) {
    reject("XQST0089", "a variable and its position have the same name", clause.offset);
  }
  const Binding score = !is_quantified && in_.accept("score") ? parse_binding() : Binding();
  in_.expect("in");
  clause.children.push_back(parse_single());
  if (score.is_declared()) {
    add_scored_loop(clause, score, clauses);
  } else {
    clauses.push_back(&clause);
  }
}

const Expr* Parser::parse_let_binding(Binding variable) {
  auto& clause = make<BindingExpr>(ExprKind::LetClause, variable.offset);
  clause.variables.push_back(std::move(variable));
  in_.expect(":=");
  clause.children.push_back(parse_single());
  return &clause;
}

// WindowClause ::= "for" ("tumbling" | "sliding") "window" "$" VarName TypeDeclaration? "in"
//                  ExprSingle "start" Condition ("only"? "end" Condition)?
const Expr* Parser::parse_window() {
  auto& window = make<WindowExpr>(ExprKind::WindowClause, in_.position());
  in_.expect("for");
  window.is_sliding = parse_choice("sliding", "tumbling");
  in_.expect("window");
  window.variables.resize(WindowExpr::kEnd + 4);
  window.variables.front() = parse_typed_binding();
  in_.expect("in");
  window.children.push_back(parse_single());
  in_.expect("start");
  parse_window_condition(window, WindowExpr::kStart);
  window.needs_end = in_.accept("only");
  if (window.is_sliding || window.needs_end || in_.at("end")) {
    in_.expect("end");
    parse_window_condition(window, WindowExpr::kEnd);
  }
  std::set<std::string> names;
  for (const Binding& variable : window.variables) {
    if (variable.is_declared() && !names.insert(expanded_name(variable.name)).second) {
      reject("XQST0103", "two variables of a window have the same name", variable.offset);
    }
  }
  return &window;
}

// ("$" Name)? ("at" "$" Name)? ("previous" "$" Name)? ("next" "$" Name)? "when" ExprSingle
void Parser::parse_window_condition(WindowExpr& window, std::size_t first) {
  if (in_.at("$")) {
    window.variables[first] = parse_binding();
  }
  for (const std::string_view keyword : {"at", "previous", "next"}) {
    ++first;
    if (in_.accept(keyword)) {
      window.variables[first] = parse_binding();
    }
  }
  in_.expect("when");
  window.children.push_back(parse_single());
}

// GroupingSpec ::= "$" VarName (TypeDeclaration? ":=" ExprSingle)? ("collation" URILiteral)?
// A key with a value becomes a let clause of that value, atomized.
void Parser::parse_group_by(Exprs& clauses) {
  auto& clause = make<KeysExpr>(ExprKind::GroupByClause, in_.next_offset());
  do {
    const Binding key = parse_typed_binding();
    if (key.type || in_.at(":=")) {
      Expr& let = *module_.exprs[parse_let_binding(key)->id];
      const WrittenName data{std::string(ns::kFunctions), {}, "data", key.offset};
      let.children = {make_call(data, let.children)};
      clauses.push_back(&let);
    }
    clause.children.push_back(make_variable(key.name, key.offset));
    clause.keys.push_back({.collation = parse_collation()});
  } while (in_.accept(","));
  clauses.push_back(&clause);
}

// OrderSpec ::= ExprSingle ("ascending" | "descending")? ("empty" ("greatest" | "least"))?
//               ("collation" URILiteral)?
const Expr* Parser::parse_order_by() {
  auto& clause = make<KeysExpr>(ExprKind::OrderByClause, in_.next_offset());
  in_.expect("order");
  in_.expect("by");
  do {
    clause.children.push_back(parse_single());
    KeysExpr::Key key;
    key.descending = !in_.accept("ascending") && in_.accept("descending");
    key.empty_greatest = in_.accept("empty") ? parse_choice("greatest", "least") : empty_greatest_;
    key.collation = parse_collation();
    clause.keys.push_back(key);
  } while (in_.accept(","));
  return &clause;
}

const Collation* Parser::parse_collation() {
  return in_.accept("collation") ? use_collation(parse_uri_literal(), "XQST0076")
                                 : prolog_.default_collation;
}

// QuantifiedExpr ::= ("some" | "every") Binding ("," Binding)* "satisfies" ExprSingle
const Expr* Parser::parse_quantified() {
  const std::uint32_t offset = in_.position();
  Expr& expr = make(parse_choice("some", "every") ? ExprKind::Some : ExprKind::Every, offset);
  do {
    parse_for_binding(true, expr.children);
  } while (in_.accept(","));
  in_.expect("satisfies");
  expr.children.push_back(parse_single());
  return &expr;
}

}  // namespace xmlrox
