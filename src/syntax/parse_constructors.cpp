#include <array>

#include "base/number.hpp"
#include "syntax/parser.hpp"
#include "syntax/reserved_names.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

struct Parser::DirectAttribute {
  WrittenName name;
  Exprs parts;
  bool is_literal = true;

  bool declares_namespace() const {
    return name.prefix == "xmlns" || (name.prefix.empty() && name.local == "xmlns");
  }
};

namespace {

bool is_named_kind(NodeKind kind) {
  return kind != NodeKind::Document && kind != NodeKind::Text && kind != NodeKind::Comment;
}

}  // namespace

std::optional<NodeKind> Parser::peek_computed_constructor() {
  static constexpr std::array<std::pair<std::string_view, NodeKind>, 7> kKeywords = {{
      {"document", NodeKind::Document},
      {"element", NodeKind::Element},
      {"attribute", NodeKind::Attribute},
      {"text", NodeKind::Text},
      {"comment", NodeKind::Comment},
      {"processing-instruction", NodeKind::ProcessingInstruction},
      {"namespace", NodeKind::Namespace},
  }};
  const std::uint32_t start = in_.next_offset();
  for (const auto& [keyword, kind] : kKeywords) {
    if (in_.accept(keyword)) {
      if (is_named_kind(kind) && in_.at_name()) {
        in_.name();
      }
      const bool found = in_.at("{");
      in_.seek(start);
      return found ? std::optional(kind) : std::nullopt;
    }
  }
  return std::nullopt;
}

ConstructorExpr& Parser::make_constructor(NodeKind kind, std::uint32_t offset) {
  auto& expr = make<ConstructorExpr>(ExprKind::Constructor, offset);
  expr.node_kind = kind;
  return expr;
}

const Expr* Parser::make_leaf(NodeKind kind, std::string_view value, std::uint32_t offset) {
  ConstructorExpr& expr = make_constructor(kind, offset);
  expr.children.push_back(make_literal(Item::from_string(value), offset));
  return &expr;
}

// Keyword (Name | "{" Expr "}")? EnclosedExpr
const Expr* Parser::parse_computed_constructor(NodeKind kind) {
  ConstructorExpr& expr = make_constructor(kind, in_.position());
  in_.ncname();
  if (is_named_kind(kind) && in_.at("{")) {
    if (kind != NodeKind::Namespace && in_.at("{", "}")) {
      in_.fail_syntax("the name of a constructed node may not be left out");
    }
    expr.computes_name = true;
    expr.children.push_back(parse_enclosed());
  } else if (kind == NodeKind::Element) {
    expr.name = resolve_element_name(in_.name());
  } else if (kind == NodeKind::Attribute) {
    expr.name = resolve(in_.name());
  } else if (is_named_kind(kind)) {
    expr.name = QName{{}, std::string(in_.ncname()), {}};
  }
  expr.children.push_back(parse_enclosed());
  return &expr;
}

// DirectConstructor ::= DirElemConstructor | DirCommentConstructor | DirPIConstructor
const Expr* Parser::parse_direct_constructor() {
  const std::uint32_t offset = in_.position();
  if (in_.raw_accept("<!--")) {
    const std::string_view value = in_.raw_until("--");
    in_.raw_expect(">");
    return make_leaf(NodeKind::Comment, value, offset);
  }
  if (in_.raw_accept("<?")) {
    return parse_direct_instruction(offset);
  }
  in_.raw_expect("<");
  enter();
  return leave(parse_direct_element(offset));
}

// After "<?": PITarget (S Contents)? "?>"
const Expr* Parser::parse_direct_instruction(std::uint32_t offset) {
  ConstructorExpr& expr = make_constructor(NodeKind::ProcessingInstruction, offset);
  expr.name = QName{{}, std::string(in_.raw_ncname()), {}};
  if (is_reserved_target(expr.name->local)) {
    in_.fail_syntax("a processing instruction may not be named \"xml\"");
  }
  if (in_.raw_spaces()) {
    expr.children.push_back(make_literal(Item::from_string(in_.raw_until("?>")), offset));
  } else {
    in_.raw_expect("?>");
  }
  return &expr;
}

// After "<": QName DirAttributeList ("/>" | ">" DirElemContent* "</" QName S? ">")
const Expr* Parser::parse_direct_element(std::uint32_t offset) {
  const NamespaceScope* const outer = namespaces_;
  const WrittenName name = in_.raw_qname();
  if (!is_skimming_) {
    declare_direct_namespaces();
  }
  ConstructorExpr& element = make_constructor(NodeKind::Element, offset);
  element.name = resolve_element_name(name);
  add_direct_attributes(element);
  if (!in_.raw_accept("/>")) {
    in_.raw_expect(">");
    for (parse_element_text(element); !in_.raw_accept("</"); parse_element_text(element)) {
      const bool is_enclosed = in_.raw_at("{");
      element.children.push_back(is_enclosed ? parse_enclosed() : parse_direct_constructor());
      if (!is_enclosed) {
        static_cast<ConstructorExpr&>(*module_.exprs[element.last_child().id]).is_nested = true;
      }
    }
    const WrittenName end = in_.raw_qname();
    if (end.prefix != name.prefix || end.local != name.local) {
      reject("XQST0118", "the end tag does not match <" + lexical_name(*element.name) + ">",
             end.offset);
    }
    in_.raw_spaces();
    in_.raw_expect(">");
  }
  namespaces_ = outer;
  return &element;
}

// DirAttributeList ::= (S (QName S? "=" S? DirAttributeValue)?)*
std::vector<Parser::DirectAttribute> Parser::parse_direct_attributes() {
  std::vector<DirectAttribute> attributes;
  while (in_.raw_spaces() && in_.raw_at_name()) {
    DirectAttribute& attribute = attributes.emplace_back();
    attribute.name = in_.raw_qname();
    in_.raw_spaces();
    in_.raw_expect("=");
    in_.raw_spaces();
    parse_attribute_value(attribute);
  }
  return attributes;
}

void Parser::parse_attribute_value(DirectAttribute& attribute) {
  if (in_.raw_peek() != '"' && in_.raw_peek() != '\'') {
    in_.fail_expected("an attribute value in quotes");
  }
  const char quote = in_.raw_take("a quote");
  std::string text;
  const auto end_text = [&] {
    if (!text.empty()) {
      attribute.parts.push_back(make_literal(Item::from_string(text), attribute.name.offset));
      text.clear();
    }
  };
  for (;;) {
    if (parse_common_content(text)) {
      continue;
    }
    if (in_.raw_at("{")) {
      end_text();
      attribute.is_literal = false;
      attribute.parts.push_back(parse_enclosed());
    } else if (in_.raw_at("<")) {
      in_.fail_syntax("write \"&lt;\" for \"<\" in an attribute value");
    } else if (const char c = in_.raw_take("the closing quote");
               c != quote || in_.raw_accept({&quote, 1})) {
      text += is_xml_space(c) ? ' ' : c;
    } else {
      return end_text();
    }
  }
}

// A declaration holds also for the attributes before it, so the list is skimmed for them first.
void Parser::declare_direct_namespaces() {
  const std::uint32_t start = in_.position();
  const std::size_t expr_count = module_.exprs.size();
  is_skimming_ = true;
  const std::vector<DirectAttribute> attributes = parse_direct_attributes();
  is_skimming_ = false;
  NamespaceScope scope{namespaces_, true, {}};
  for (const DirectAttribute& attribute : attributes) {
    if (attribute.declares_namespace()) {
      declare_direct_namespace(attribute, scope);
    }
  }
  if (!scope.bindings.empty()) {
    namespaces_ = &module_.namespace_scopes.emplace_back(std::move(scope));
  }
  module_.exprs.resize(expr_count);
  in_.seek(start);
}

void Parser::declare_direct_namespace(const DirectAttribute& attribute, NamespaceScope& scope) {
  const std::uint32_t offset = attribute.name.offset;
  if (!attribute.is_literal) {
    return reject("XQST0022", "a namespace declaration may not hold an expression", offset);
  }
  const std::string prefix(attribute.name.prefix.empty() ? "" : attribute.name.local);
  const std::string uri =
      attribute.parts.empty()
          ? ""
          : collapse_space(attribute.parts.front()->as<LiteralExpr>().value.string());
  if (misuses_reserved_namespace(prefix, uri)) {
    reject("XQST0070", "the prefixes xml and xmlns and their namespaces are reserved", offset);
  } else if (uri.empty() && !prefix.empty()) {
    reject("XQST0085", "a prefix cannot be undeclared in XML 1.0", offset);
  } else if (!scope.bindings.emplace(prefix, uri).second) {
    reject("XQST0071", "an element declares the same prefix twice", offset);
  }
}

void Parser::add_direct_attributes(ConstructorExpr& element) {
  std::set<std::string> names;
  for (DirectAttribute& written : parse_direct_attributes()) {
    if (written.declares_namespace()) {
      continue;
    }
    ConstructorExpr& attribute = make_constructor(NodeKind::Attribute, written.name.offset);
    attribute.name = resolve(written.name);
    attribute.children = std::move(written.parts);
    if (!names.insert(expanded_name(*attribute.name)).second) {
      reject("XQST0040", "two attributes are named " + lexical_name(*attribute.name),
             attribute.offset);
    }
    element.children.push_back(&attribute);
  }
}

// CommonContent, but for an enclosed expression: a reference or a doubled brace.
bool Parser::parse_common_content(std::string& text) {
  const char c = in_.raw_peek();
  if (in_.raw_accept("&")) {
    in_.raw_reference(text);
  } else if (in_.raw_accept("{{") || in_.raw_accept("}}")) {
    text += c;
  } else if (c == '}') {
    in_.fail_syntax("write \"}}\" for a brace in a constructor");
  } else {
    return false;
  }
  return true;
}

// The characters up to the next tag or enclosed expression.
void Parser::parse_element_text(ConstructorExpr& element) {
  const std::uint32_t offset = in_.position();
  std::string text;
  bool is_boundary_space = !preserves_boundary_space_;
  for (;;) {
    if (parse_common_content(text)) {
      is_boundary_space = false;
    } else if (in_.raw_accept("<![CDATA[")) {
      text += in_.raw_until("]]>");
      is_boundary_space = false;
    } else if (in_.raw_at("<") || in_.raw_at("{")) {
      break;
    } else {
      text += in_.raw_take("an end tag");
      is_boundary_space = is_boundary_space && is_xml_space(text.back());
    }
  }
  if (!text.empty() && !is_boundary_space) {
    element.children.push_back(make_literal(Item::from_string(text), offset));
  }
}

}  // namespace xmlrox
