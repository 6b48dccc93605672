#include "syntax/parser.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

StepExpr& Parser::make_step(Axis axis, std::uint32_t offset) {
  auto& step = make<StepExpr>(ExprKind::Step, offset);
  step.axis = axis;
  return step;
}

// PathExpr ::= "/" RelativePath? | "//" RelativePath | RelativePath
// RelativePath ::= Step (("/" | "//") Step)*
const Expr* Parser::parse_path() {
  const std::uint32_t offset = in_.next_offset();
  Exprs parts;
  if (in_.at("/")) {
    parts.push_back(&make(ExprKind::Root, offset));
    if (!in_.at("//") && in_.accept("/") && !at_step()) {
      return parts.front();
    }
    in_.seek(offset);
  } else if (const Expr* first = parse_step(true); first->kind == ExprKind::Step) {
    parts = {&make(ExprKind::ContextItem, first->offset), first};
  } else if (!in_.at("/")) {
    return first;
  } else {
    parts = first->kind == ExprKind::Path ? first->children : Exprs{first};
  }
  while (in_.accept("/")) {
    if (in_.raw_accept("/")) {
      parts.push_back(&make_step(Axis::DescendantOrSelf, in_.position()));
    }
    const Expr* step = parse_step(false);
    parts.push_back(step->kind == ExprKind::ContextItem ? &make_step(Axis::Self, step->offset)
                                                        : step);
  }
  Expr& path = make(ExprKind::Path, offset);
  path.children = std::move(parts);
  return &path;
}

bool Parser::at_step() {
  const std::string_view starts = is_xpath1_ ? "*@." : "*@.$(\"'<?[%`0123456789";
  return in_.at_name() ||
         (starts.find(in_.peek()) != std::string_view::npos && !in_.at("<<") && !in_.at("<="));
}

// StepExpr ::= PostfixExpr | AxisStep. XPath 1.0 has a FilterExpr only at the start of a path.
const Expr* Parser::parse_step(bool is_first) {
  const std::uint32_t offset = in_.next_offset();
  if (in_.accept("..")) {
    StepExpr& parent = make_step(Axis::Parent, offset);
    if (!is_xpath1_) {
      parse_predicates(parent);
    }
    return &parent;
  }
  if (is_xpath1_ && !in_.at_number() && in_.accept(".")) {
    return &make(ExprKind::ContextItem, offset);
  }
  if (!at_primary()) {
    return parse_axis_step();
  }
  if (is_xpath1_ && !is_first) {
    in_.fail_expected("a step of XPath 1.0");
  }
  return parse_postfix();
}

// AxisStep ::= (Axis "::" | "@")? NodeTest Predicate*
const Expr* Parser::parse_axis_step() {
  const std::uint32_t offset = in_.next_offset();
  StepExpr& step = make_step(parse_axis(), offset);
  parse_node_test(step, in_.position() != offset);
  parse_predicates(step);
  return &step;
}

Axis Parser::parse_axis() {
  if (in_.accept("@")) {
    return Axis::Attribute;
  }
  for (const auto& [axis, name] : kAxisNames) {
    if ((axis != Axis::Namespace || is_xpath1_) && in_.accept(name, "::")) {
      return axis;
    }
  }
  return Axis::Child;
}

void Parser::parse_node_test(StepExpr& step, bool has_axis) {
  if (!at_kind_test()) {
    if (step.axis == Axis::Namespace) {
      step.test = parse_name_test(NodeKind::Namespace);
      // A namespace node's name is its prefix, which is in no namespace.
      const bool is_impossible = !std::exchange(step.test.uri, {}).value_or("").empty();
      step.test.kind = is_impossible ? NodeKind::Element : NodeKind::Namespace;
    } else {
      step.test =
          parse_name_test(step.axis == Axis::Attribute ? NodeKind::Attribute : NodeKind::Element);
    }
    return;
  }
  ItemType type = parse_kind_test();
  if (!has_axis && type.node.kind == NodeKind::Attribute) {
    step.axis = Axis::Attribute;
  } else if (!has_axis && type.node.kind == NodeKind::Namespace) {
    reject("XQST0134", "XQuery has no namespace axis", step.offset);
  }
  step.test = type.has_document_element ? NodeTest{NodeKind::Document, {}, {}} : type.node;
  if (type.has_document_element || !type.annotation.empty()) {
    auto& refinement = make<TypeExpr>(ExprKind::InstanceOf, step.offset,
                                      {&make(ExprKind::ContextItem, step.offset)});
    refinement.type = {std::move(type), Occurrence::One};
    step.children.push_back(&refinement);
  }
}

// NameTest ::= EQName | "*" | NCName ":*" | "*:" NCName | BracedURILiteral "*"
NodeTest Parser::parse_name_test(NodeKind kind) {
  NodeTest test{kind, {}, {}};
  const std::uint32_t offset = in_.next_offset();
  if (in_.accept("*")) {
    if (in_.raw_peek() == ':' && in_.raw_at_name(1)) {
      in_.raw_expect(":");
      test.local = in_.raw_ncname();
    }
    return test;
  }
  if (!in_.at_name()) {
    in_.fail_expected("a name or an expression");
  }
  test.uri = in_.raw_braced_uri();
  if (test.uri && in_.raw_accept("*")) {
    return test;
  }
  in_.seek(offset);
  const WrittenName written = in_.name();
  if (written.is_bare() && in_.raw_accept(":*")) {
    test.uri = resolve_prefix(written.local, offset);
    test.prefix = written.local;
    return test;
  }
  if (in_.raw_at("::")) {
    in_.seek(offset);
    in_.fail_syntax("there is no axis " + quoted_excerpt(written.local));
  }
  return resolve_name_test(kind, written);
}

void Parser::parse_predicates(Expr& owner) {
  while (in_.accept("[")) {
    owner.children.push_back(parse_expr());
    in_.expect("]");
  }
}

}  // namespace xmlrox
