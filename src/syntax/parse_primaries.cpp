#include <algorithm>
#include <array>

#include "syntax/parser.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

// False before an axis step.
bool Parser::at_primary() {
  if (!in_.at_name()) {
    return !in_.at("@") && !in_.at("*");
  }
  if (at_kind_test()) {
    return false;
  }
  if (!is_xpath1_ && peek_computed_constructor()) {
    return true;
  }
  const std::uint32_t start = in_.position();
  if (in_.raw_braced_uri() && in_.raw_at("*")) {
    in_.seek(start);
    return false;
  }
  in_.seek(start);
  const WrittenName name = in_.name();
  const bool takes_braces =
      name.is_bare() && (name.local == "map" || name.local == "array" || name.local == "ordered" ||
                         name.local == "unordered");
  const bool found = in_.at("(") || (!is_xpath1_ && (in_.at("#") || (takes_braces && in_.at("{"))));
  in_.seek(start);
  return found;
}

// PostfixExpr ::= PrimaryExpr (Predicate | ArgumentList | Lookup)*
const Expr* Parser::parse_postfix() {
  const Expr* base = parse_primary();
  for (;;) {
    if (in_.at("[")) {
      Expr& filter = make(ExprKind::Filter, in_.position(), {base});
      parse_predicates(filter);
      base = &filter;
    } else if (!is_xpath1_ && in_.at("(")) {
      base = make_dynamic_call(base, parse_arguments({}));
    } else if (!is_xpath1_ && in_.at("?")) {
      base = parse_lookup(base);
    } else {
      return base;
    }
  }
}

const Expr* Parser::parse_primary() {
  const std::uint32_t offset = in_.next_offset();
  if (in_.at_number()) {
    return make_literal(in_.number(), offset);
  }
  if (in_.at_string()) {
    return make_literal(Item::from_string(in_.string_literal()), offset);
  }
  if (in_.at_name()) {
    return parse_named_primary();
  }
  if (in_.at("$")) {
    return parse_variable();
  }
  if (in_.at("(")) {
    return parse_parenthesized();
  }
  switch (is_xpath1_ ? '\0' : in_.peek()) {
    case '.':
      in_.expect(".");
      return &make(ExprKind::ContextItem, offset);
    case '<':
      return parse_direct_constructor();
    case '%':
      return parse_inline_function();
    case '[':
      return parse_square_array();
    case '?':
      return parse_lookup(&make(ExprKind::ContextItem, offset));
    case '`':
      return parse_string_constructor();
    default:
      in_.fail_expected("an expression");
  }
}

const Expr* Parser::parse_named_primary() {
  const std::uint32_t offset = in_.position();
  if (!is_xpath1_) {
    if (const auto kind = peek_computed_constructor()) {
      return parse_computed_constructor(*kind);
    }
    if (in_.at("function", "(")) {
      return parse_inline_function();
    }
    if (in_.at("map", "{")) {
      return parse_map();
    }
  }
  const WrittenName name = in_.name();
  if (in_.at("{")) {
    const Expr* content = parse_enclosed();
    return name.local == "array" ? &make(ExprKind::CurlyArray, offset, {content}) : content;
  }
  check_function_name(name);
  if (!in_.accept("#")) {
    return make_call(name, parse_arguments({}));
  }
  const Item arity = in_.at_number() ? in_.number() : Item();
  if (!is_integer(arity.type())) {
    in_.fail_expected("the number of a function's arguments");
  }
  if (arity.integer() > static_cast<std::int64_t>(kMaxQueryBytes)) {
    reject("FOAR0002", "no function takes so many arguments", offset);
  }
  return &make_named(ExprKind::FunctionRef, name, static_cast<std::size_t>(arity.integer()));
}

void Parser::check_function_name(const WrittenName& name) {
  static constexpr std::array<std::string_view, 18> kReserved = {"array",
                                                                 "attribute",
                                                                 "comment",
                                                                 "document-node",
                                                                 "element",
                                                                 "empty-sequence",
                                                                 "function",
                                                                 "if",
                                                                 "item",
                                                                 "map",
                                                                 "namespace-node",
                                                                 "node",
                                                                 "processing-instruction",
                                                                 "schema-attribute",
                                                                 "schema-element",
                                                                 "switch",
                                                                 "text",
                                                                 "typeswitch"};
  if (name.is_bare() && std::ranges::find(kReserved, name.local) != kReserved.end()) {
    in_.seek(name.offset);
    in_.fail_syntax(quoted_excerpt(name.local) + " is not the name of a function" +
                    (is_xpath1_ ? " of XPath 1.0" : ""));
  }
}

const Expr* Parser::parse_variable() {
  Binding written = parse_binding();
  return make_variable(std::move(written.name), written.offset);
}

// Lookup ::= "?" (NCName | IntegerLiteral | ParenthesizedExpr | "*")
const Expr* Parser::parse_lookup(const Expr* base) {
  Expr& lookup = make(ExprKind::Lookup, in_.next_offset(), {base});
  in_.expect("?");
  const std::uint32_t offset = in_.next_offset();
  if (in_.at_name()) {
    lookup.children.push_back(make_literal(Item::from_string(in_.ncname()), offset));
  } else if (in_.at_number()) {
    Item key = in_.number();
    if (!is_integer(key.type())) {
      in_.fail_syntax("a number after \"?\" must be an integer");
    }
    lookup.children.push_back(make_literal(std::move(key), offset));
  } else if (!in_.accept("*")) {
    lookup.children.push_back(parse_parenthesized());
  }
  return &lookup;
}

// ArgumentList ::= "(" (Argument ("," Argument)*)? ")". They follow those given.
Parser::Exprs Parser::parse_arguments(Exprs arguments) {
  in_.expect("(");
  if (in_.accept(")")) {
    return arguments;
  }
  do {
    if (!is_xpath1_ && (in_.at("?", ",") || in_.at("?", ")"))) {
      arguments.push_back(&make(ExprKind::Placeholder, in_.position()));
      in_.expect("?");
    } else {
      arguments.push_back(parse_single());
    }
  } while (in_.accept(","));
  in_.expect(")");
  return arguments;
}

CallExpr& Parser::make_named(ExprKind kind, const WrittenName& name, std::size_t arity) {
  auto& call = make<CallExpr>(kind, name.offset);
  call.name = resolve(name, function_namespace_);
  call.arity = arity;
  return call;
}

const Expr* Parser::make_call(const WrittenName& name, Exprs arguments) {
  if (std::ranges::any_of(arguments,
                          [](const Expr* expr) { return expr->kind == ExprKind::Placeholder; })) {
    return make_dynamic_call(&make_named(ExprKind::FunctionRef, name, arguments.size()), arguments);
  }
  if (name.is_bare() && name.local == "current" && arguments.empty() &&
      std::ranges::count(options_.variables, kCurrentVariable) > 0) {
    return make_variable({{}, std::string(kCurrentVariable), {}}, name.offset);
  }
  const auto target = find_cast_target(resolve(name, function_namespace_));
  if (target && arguments.size() == 1 && !is_xpath1_) {
    auto& cast = make<CastExpr>(ExprKind::Cast, name.offset, {arguments.front()});
    cast.target = *target;
    cast.allows_empty = true;
    return &cast;
  }
  CallExpr& call = make_named(ExprKind::BuiltinCall, name, arguments.size());
  call.children = std::move(arguments);
  return &call;
}

const Expr* Parser::make_dynamic_call(const Expr* function, const Exprs& arguments) {
  Expr& call = make(ExprKind::DynamicCall, function->offset, {function});
  call.children.insert(call.children.end(), arguments.begin(), arguments.end());
  return &call;
}

// InlineFunctionExpr ::= Annotation* "function" Signature EnclosedExpr
const Expr* Parser::parse_inline_function() {
  auto& expr = make<InlineFunctionExpr>(ExprKind::InlineFunction, in_.next_offset());
  const Annotations annotations = parse_annotations();
  if (annotations.visibilities > 0) {
    reject("XQST0125", "an inline function is neither %public nor %private", expr.offset);
  }
  in_.expect("function");
  expr.function.offset = expr.offset;
  expr.takes_category_of_body = annotations.categories == 0;
  parse_signature(expr.function, annotations);
  expr.function.body.expr = parse_enclosed();
  return &expr;
}

// "(" (Param ("," Param)*)? ")" ("as" SequenceType)?
void Parser::parse_signature(Function& function, const Annotations& annotations) {
  function.signature.is_updating = annotations.is_updating;
  in_.expect("(");
  std::set<std::string> names;
  while (names.empty() ? !in_.at(")") : in_.accept(",")) {
    Binding parameter = parse_typed_binding();
    if (!names.insert(expanded_name(parameter.name)).second) {
      reject("XQST0039", "two parameters are named $" + lexical_name(parameter.name),
             parameter.offset);
    }
    function.signature.parameters.push_back(
        std::exchange(parameter.type, {}).value_or(SequenceType()));
    function.parameters.push_back(std::move(parameter));
  }
  in_.expect(")");
  if (in_.accept("as")) {
    function.signature.result = parse_sequence_type();
    if (annotations.is_updating) {
      reject("XUST0028", "an updating function has no result type", function.offset);
    }
  }
}

// MapConstructor ::= "map" "{" (ExprSingle ":" ExprSingle ("," ...)*)? "}"
const Expr* Parser::parse_map() {
  Expr& map = make(ExprKind::MapConstructor, in_.position());
  in_.accept("map", "{");
  while (map.children.empty() ? !in_.at("}") : in_.accept(",")) {
    map.children.push_back(parse_single());
    in_.expect(":");
    map.children.push_back(parse_single());
  }
  in_.expect("}");
  return &map;
}

const Expr* Parser::parse_square_array() {
  Expr& array = make(ExprKind::SquareArray, in_.position());
  in_.expect("[");
  while (array.children.empty() ? !in_.at("]") : in_.accept(",")) {
    array.children.push_back(parse_single());
  }
  in_.expect("]");
  return &array;
}

// StringConstructor ::= "``[" (Char | "`{" Expr? "}`")* "]``"
const Expr* Parser::parse_string_constructor() {
  Expr& expr = make(ExprKind::Interpolate, in_.position());
  in_.expect("``[");
  for (;;) {
    std::string text;
    while (!in_.raw_at("`{") && !in_.raw_at("]``")) {
      text += in_.raw_take("\"]``\"");
    }
    expr.children.push_back(make_literal(Item::from_string(text), expr.offset));
    if (in_.raw_accept("]``")) {
      return &expr;
    }
    in_.raw_expect("`");
    expr.children.push_back(parse_enclosed());
    in_.raw_expect("`");
  }
}

}  // namespace xmlrox
