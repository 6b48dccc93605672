#include "syntax/parser.hpp"

namespace xmlrox {

// Keyword "(" Expr ")"
Expr& Parser::parse_selector(ExprKind kind) {
  Expr& expr = make(kind, in_.position());
  in_.ncname();
  in_.expect("(");
  expr.children.push_back(parse_expr());
  in_.expect(")");
  return expr;
}

// IfExpr ::= "if" "(" Expr ")" "then" ExprSingle "else" ExprSingle
const Expr* Parser::parse_if() {
  Expr& expr = parse_selector(ExprKind::If);
  for (const std::string_view keyword : {"then", "else"}) {
    in_.expect(keyword);
    expr.children.push_back(parse_single());
  }
  return &expr;
}

// SwitchExpr ::= "switch" "(" Expr ")" (("case" ExprSingle)+ "return" ExprSingle)+
//                "default" "return" ExprSingle
const Expr* Parser::parse_switch() {
  Expr& expr = parse_selector(ExprKind::Switch);
  for (bool is_default = false; !is_default;) {
    Expr& branch = make(ExprKind::SwitchCase, in_.next_offset());
    is_default = expr.children.size() > 1 && in_.accept("default");
    while (!is_default && (branch.children.empty() || in_.at("case"))) {
      in_.expect("case");
      branch.children.push_back(parse_single());
    }
    in_.expect("return");
    branch.children.push_back(parse_single());
    expr.children.push_back(&branch);
  }
  return &expr;
}

// TypeswitchExpr ::= "typeswitch" "(" Expr ")" ("case" Case)+ "default" Case
const Expr* Parser::parse_typeswitch() {
  Expr& expr = parse_selector(ExprKind::Typeswitch);
  do {
    in_.expect("case");
    expr.children.push_back(parse_type_case(false));
  } while (!in_.accept("default"));
  expr.children.push_back(parse_type_case(true));
  return &expr;
}

// ("$" VarName "as")? SequenceType ("|" SequenceType)* "return" ExprSingle
const Expr* Parser::parse_type_case(bool is_default) {
  auto& branch = make<TypeCaseExpr>(ExprKind::TypeCase, in_.next_offset());
  branch.variables.push_back(in_.at("$") ? parse_binding() : Binding());
  if (!is_default) {
    if (branch.variable().is_declared()) {
      in_.expect("as");
    }
    do {
      branch.types.push_back(parse_sequence_type());
    } while (in_.accept("|"));
  }
  in_.expect("return");
  branch.children.push_back(parse_single());
  return &branch;
}

// TryCatchExpr ::= "try" EnclosedExpr ("catch" NameTest ("|" NameTest)* EnclosedExpr)+
const Expr* Parser::parse_try() {
  Expr& expr = make(ExprKind::Try, in_.position());
  in_.expect("try");
  expr.children.push_back(parse_enclosed());
  do {
    auto& handler = make<CatchExpr>(ExprKind::Catch, in_.next_offset());
    in_.expect("catch");
    do {
      handler.codes.push_back(parse_name_test(NodeKind::Element));
    } while (in_.accept("|"));
    for (const char* local :
         {"code", "description", "value", "module", "line-number", "column-number", "additional"}) {
      handler.variables.emplace_back().name = {std::string(ns::kErrors), local, "err"};
    }
    handler.children.push_back(parse_enclosed());
    expr.children.push_back(&handler);
  } while (in_.at("catch"));
  return &expr;
}

}  // namespace xmlrox
