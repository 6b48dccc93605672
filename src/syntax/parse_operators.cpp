#include <array>

#include "syntax/parser.hpp"

namespace xmlrox {

struct Parser::Operator {
  std::string_view terminal;
  int precedence;
  ExprKind kind;
  CompareOp compare = CompareOp::Equal;
  ArithmeticOp arithmetic = ArithmeticOp::Add;
};

namespace {

bool takes_many_operands(ExprKind kind) {
  return kind == ExprKind::And || kind == ExprKind::Or || kind == ExprKind::Concat ||
         kind == ExprKind::Union;
}

}  // namespace

// Expr ::= ExprSingle ("," ExprSingle)*
const Expr* Parser::parse_expr() {
  const Expr* first = parse_single();
  if (is_xpath1_ || !in_.at(",")) {
    return first;
  }
  Expr& list = make(ExprKind::Comma, first->offset, {first});
  while (in_.accept(",")) {
    list.children.push_back(parse_single());
  }
  return &list;
}

// ExprSingle ::= FLWOR | Quantified | Switch | Typeswitch | If | TryCatch | Update | OrExpr
const Expr* Parser::parse_single() {
  enter();
  if (is_xpath1_) {
    return leave(parse_binary(0));
  }
  if (at_initial_clause()) {
    return leave(parse_flwor());
  }
  if (in_.at("some", "$") || in_.at("every", "$")) {
    return leave(parse_quantified());
  }
  if (in_.at("if", "(")) {
    return leave(parse_if());
  }
  if (in_.at("switch", "(")) {
    return leave(parse_switch());
  }
  if (in_.at("typeswitch", "(")) {
    return leave(parse_typeswitch());
  }
  if (const Expr* update = parse_update()) {
    return leave(update);
  }
  return leave(in_.at("try", "{") ? parse_try() : parse_binary(0));
}

// EnclosedExpr ::= "{" Expr? "}"
const Expr* Parser::parse_enclosed() {
  in_.expect("{");
  const Expr* content = in_.at("}") ? &make(ExprKind::Comma, in_.position()) : parse_expr();
  in_.expect("}");
  return content;
}

// ParenthesizedExpr ::= "(" Expr? ")"
const Expr* Parser::parse_parenthesized() {
  in_.expect("(");
  const Expr* content =
      !is_xpath1_ && in_.at(")") ? &make(ExprKind::Comma, in_.position()) : parse_expr();
  in_.expect(")");
  return content;
}

const Parser::Operator* Parser::peek_operator() {
  using enum ExprKind;
  using enum CompareOp;
  // A terminal comes before those that it starts with.
  static constexpr std::array<Operator, 30> kOperators = {{
      {"or", 1, Or},
      {"and", 2, And},
      {"<<", 3, NodeCompare, Less},
      {">>", 3, NodeCompare, Greater},
      {"is", 3, NodeCompare, Equal},
      {"=", 3, GeneralCompare, Equal},
      {"!=", 3, GeneralCompare, NotEqual},
      {"<=", 3, GeneralCompare, LessOrEqual},
      {"<", 3, GeneralCompare, Less},
      {">=", 3, GeneralCompare, GreaterOrEqual},
      {">", 3, GeneralCompare, Greater},
      {"eq", 3, ValueCompare, Equal},
      {"ne", 3, ValueCompare, NotEqual},
      {"le", 3, ValueCompare, LessOrEqual},
      {"lt", 3, ValueCompare, Less},
      {"ge", 3, ValueCompare, GreaterOrEqual},
      {"gt", 3, ValueCompare, Greater},
      {"contains", 4, ContainsText},
      {"||", 5, Concat},
      {"to", 6, Range},
      {"+", 7, Arithmetic, {}, ArithmeticOp::Add},
      {"-", 7, Arithmetic, {}, ArithmeticOp::Subtract},
      {"*", 8, Arithmetic, {}, ArithmeticOp::Multiply},
      {"div", 8, Arithmetic, {}, ArithmeticOp::Divide},
      {"idiv", 8, Arithmetic, {}, ArithmeticOp::IntegerDivide},
      {"mod", 8, Arithmetic, {}, ArithmeticOp::Modulo},
      {"|", 9, Union},
      {"union", 9, Union},
      {"intersect", 10, Intersect},
      {"except", 10, Except},
  }};
  for (const Operator& op : kOperators) {
    const bool is_in_xpath1 = op.kind == Or || op.kind == And || op.kind == GeneralCompare ||
                              (op.kind == Arithmetic && op.terminal != "idiv") ||
                              op.terminal == "|";
    if ((is_in_xpath1 || !is_xpath1_) && in_.at(op.terminal)) {
      return &op;
    }
  }
  return nullptr;
}

// The binary operators from `or` to `except`, by precedence climbing.
const Expr* Parser::parse_binary(int lowest) {
  const Expr* left = nullptr;
  if (!is_xpath1_) {
    left = parse_type_operators();
  } else {
    left = lowest <= kUnionPrecedence ? parse_unary() : parse_path();
  }
  for (int previous = 0;;) {
    const Operator* op = peek_operator();
    // No operator that binds tighter may follow a selection.
    if (op == nullptr ||
        (left->kind == ExprKind::ContainsText && previous != 0 && op->precedence > previous)) {
      return left;
    }
    // XPath 1.0 chains comparisons, and binds the ordering ones tighter than = and !=.
    const bool binds_tighter = is_xpath1_ && is_ordering(op->compare);
    const int precedence = op->precedence + (binds_tighter ? 1 : 0);
    if (precedence < lowest) {
      return left;
    }
    if (!is_xpath1_ && precedence == previous &&
        (precedence == kComparisonPrecedence ||
         is_any_of(op->kind, ExprKind::ContainsText, ExprKind::Range))) {
      in_.fail_syntax("the operator \"" + std::string(op->terminal) + "\" needs parentheses here");
    }
    const std::uint32_t offset = in_.position();
    in_.expect(op->terminal);
    if (op->kind == ExprKind::ContainsText) {
      in_.expect("text");
      left = parse_contains_text(left, offset);
      previous = precedence;
      continue;
    }
    if (precedence != previous || !takes_many_operands(op->kind)) {
      left = combine(*op, offset, left);
    }
    const Expr* right = parse_binary(precedence + 1);
    module_.exprs[left->id]->children.push_back(right);
    previous = precedence;
  }
}

const Expr* Parser::combine(const Operator& op, std::uint32_t offset, const Expr* left) {
  if (op.kind == ExprKind::Arithmetic) {
    auto& expr = make<ArithmeticExpr>(op.kind, offset, {left});
    expr.op = op.arithmetic;
    return &expr;
  }
  if (op.precedence == kComparisonPrecedence) {
    auto& expr = make<CompareExpr>(op.kind, offset, {left});
    expr.op = op.compare;
    return &expr;
  }
  return &make(op.kind, offset, {left});
}

// UnaryExpr ("=>" ...)* ("cast as" ...)? ("castable as" ...)? ("treat as" ...)? ("instance of"
// ...)?
const Expr* Parser::parse_type_operators() {
  const Expr* operand = parse_unary();
  while (in_.at("=>") || in_.at("transform", "with")) {
    operand = in_.accept("=>") ? parse_arrow(operand) : parse_transform_with(operand);
  }
  if (in_.accept("cast", "as")) {
    operand = parse_cast(ExprKind::Cast, operand);
  }
  if (in_.accept("castable", "as")) {
    operand = parse_cast(ExprKind::Castable, operand);
  }
  for (const ExprKind kind : {ExprKind::TreatAs, ExprKind::InstanceOf}) {
    const std::uint32_t offset = in_.next_offset();
    if (kind == ExprKind::TreatAs ? in_.accept("treat", "as") : in_.accept("instance", "of")) {
      auto& expr = make<TypeExpr>(kind, offset, {operand});
      expr.type = parse_sequence_type();
      operand = &expr;
    }
  }
  return operand;
}

// SingleType ::= EQName "?"?
const Expr* Parser::parse_cast(ExprKind kind, const Expr* operand) {
  auto& expr = make<CastExpr>(kind, in_.next_offset(), {operand});
  const QName name = resolve_element_name(in_.name());
  expr.allows_empty = in_.accept("?");
  if (const auto target = find_cast_target(name)) {
    expr.target = *target;
  } else {
    const bool is_abstract =
        name.uri == ns::kSchema && (name.local == "NOTATION" || name.local == "anyAtomicType" ||
                                    name.local == "anySimpleType");
    reject(is_abstract ? "XPST0080" : "XQST0052", "no value can be cast to " + lexical_name(name),
           expr.offset);
  }
  return &expr;
}

// After "=>": (EQName | VarRef | ParenthesizedExpr) ArgumentList
const Expr* Parser::parse_arrow(const Expr* operand) {
  if (in_.at_name()) {
    const WrittenName name = in_.name();
    return make_call(name, parse_arguments({operand}));
  }
  const Expr* function = in_.at("$") ? parse_variable() : parse_parenthesized();
  return make_dynamic_call(function, parse_arguments({operand}));
}

// UnaryExpr ::= ("-" | "+")* ValueExpr, and in XPath 1.0 "-"* UnionExpr
const Expr* Parser::parse_unary() {
  const std::uint32_t offset = in_.next_offset();
  const bool is_minus = in_.accept("-");
  if (is_minus || (!is_xpath1_ && in_.accept("+"))) {
    enter();
    const Expr* operand = is_xpath1_ ? parse_binary(kUnionPrecedence) : parse_unary();
    return leave(&make(is_minus ? ExprKind::Negate : ExprKind::UnaryPlus, offset, {operand}));
  }
  if (is_xpath1_) {
    return parse_path();
  }
  if (in_.at("validate", "{") || in_.at("validate", "lax") || in_.at("validate", "strict") ||
      in_.at("validate", "type")) {
    fail_query("XQST0075", "schema validation is not supported", module_.position_of(offset));
  }
  if (!in_.at("(#")) {
    return parse_simple_map();
  }
  skip_pragmas();
  return parse_enclosed();
}

// SimpleMapExpr ::= PathExpr ("!" PathExpr)*
const Expr* Parser::parse_simple_map() {
  const Expr* left = parse_path();
  while (!in_.at("!=") && in_.accept("!")) {
    const std::uint32_t offset = in_.position() - 1;
    left = &make(ExprKind::SimpleMap, offset, {left, parse_path()});
  }
  return left;
}

// ("(#" S? EQName (S Contents)? "#)")+, before braces. No pragma is known.
void Parser::skip_pragmas() {
  while (in_.accept("(#")) {
    in_.raw_spaces();
    if (!in_.raw_at_name()) {
      in_.fail_expected("the name of a pragma");
    }
    resolve(in_.name());
    if (in_.raw_spaces()) {
      in_.raw_until("#)");
    } else {
      in_.raw_expect("#)");
    }
  }
  if (in_.at("{", "}")) {
    reject("XQST0079", "an unknown pragma needs an expression to fall back on", in_.position());
  }
}

}  // namespace xmlrox
