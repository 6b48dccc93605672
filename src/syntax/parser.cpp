#include "syntax/parser.hpp"

#include <algorithm>
#include <array>

#include "xdm/text.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {

bool is_reserved_namespace(std::string_view uri) {
  static constexpr std::array kReserved = {ns::kXml,   ns::kSchema,     ns::kSchemaInstance,
                                           ns::kMath,  ns::kMap,        ns::kFunctions,
                                           ns::kArray, kXQueryNamespace};
  return std::ranges::find(kReserved, uri) != kReserved.end();
}

Parser::Parser(Module& module, const CompileOptions& options)
    : module_(module),
      prolog_(module.prologs.back()),
      prolog_namespaces_(module.namespace_scopes.emplace_back()),
      options_(options),
      in_(module),
      is_xpath1_(module.is_xpath1()) {
  in_.seek(prolog_.offset);
  NamespaceScope& scope = prolog_namespaces_;
  if (!is_xpath1_) {
    const std::array<std::pair<std::string_view, std::string_view>, 9> predeclared = {{
        {"xs", ns::kSchema},
        {"xsi", ns::kSchemaInstance},
        {"fn", ns::kFunctions},
        {"math", ns::kMath},
        {"map", ns::kMap},
        {"array", ns::kArray},
        {"err", ns::kErrors},
        {"local", "http://www.w3.org/2005/xquery-local-functions"},
        {"output", kOutputNamespace},
    }};
    scope.bindings.insert(predeclared.begin(), predeclared.end());
  }
  for (const auto& [prefix, uri] : options.namespaces) {
    if (prefix.empty() && uri == kAnyNamespace) {
      has_any_default_ = true;
    } else {
      scope.bindings[prefix] = uri;
    }
  }
  scope.bindings["xml"] = ns::kXml;
  namespaces_ = &scope;
}

// MainModule ::= VersionDecl? Prolog Expr
void Parser::parse_module() {
  if (!is_xpath1_) {
    parse_version();
    if (in_.at("module", "namespace")) {
      in_.fail_syntax("a query cannot be a library module; store it as a resource, and import it");
    }
    parse_prolog();
  }
  module_.body.expr = parse_expr();
  expect_end(is_xpath1_ ? "an operator of XPath 1.0" : "an operator");
}

// LibraryModule ::= VersionDecl? "module" "namespace" NCName "=" URILiteral ";" Prolog
void Parser::parse_library() {
  parse_version();
  if (!in_.accept("module", "namespace")) {
    fail_query("XQST0059", "a library module begins with \"module namespace\"",
               module_.position_of(in_.position()));
  }
  prolog_.target_namespace = parse_module_namespace(true);
  in_.expect(";");
  parse_prolog();
  expect_end("a declaration");
}

void Parser::expect_end(std::string_view otherwise) {
  if (in_.next_offset() < module_.text.size()) {
    in_.fail_expected(otherwise);
  }
  if (rejection_) {
    throw Error(*rejection_);
  }
}

Expr& Parser::adopt(std::unique_ptr<Expr> expr, ExprKind kind, std::uint32_t offset,
                    std::initializer_list<const Expr*> children) {
  check_interrupts();
  expr->kind = kind;
  expr->id = static_cast<std::uint32_t>(module_.exprs.size());
  expr->offset = offset;
  expr->children = children;
  expr->namespaces = namespaces_;
  return *module_.exprs.emplace_back(std::move(expr));
}

const Expr* Parser::make_literal(Item value, std::uint32_t offset) {
  auto& literal = make<LiteralExpr>(ExprKind::Literal, offset);
  literal.value = std::move(value);
  return &literal;
}

const Expr* Parser::make_variable(QName name, std::uint32_t offset) {
  auto& variable = make<VariableExpr>(ExprKind::Variable, offset);
  variable.name = std::move(name);
  return &variable;
}

void Parser::reject(std::string_view code, std::string_view message, std::uint32_t offset) {
  if (!is_skimming_ && !rejection_) {
    rejection_.emplace(ErrorKind::Query, std::string(message));
    rejection_->code = code;
    rejection_->locate(module_.position_of(offset));
  }
}

std::string Parser::resolve_prefix(std::string_view prefix, std::uint32_t offset) {
  auto uri = namespaces_->resolve(prefix);
  if (!uri) {
    reject("XPST0081", "the namespace prefix " + quoted_excerpt(prefix) + " is not declared",
           offset);
  }
  return uri.value_or("");
}

QName Parser::resolve(const WrittenName& name, std::string_view default_uri) {
  QName resolved{std::string(default_uri), std::string(name.local), std::string(name.prefix)};
  if (name.uri) {
    resolved.uri = *name.uri;
    if (resolved.uri == ns::kXmlns) {
      reject("XQST0070", "no name may be in the xmlns namespace", name.offset);
    }
  } else if (!name.prefix.empty()) {
    resolved.uri = resolve_prefix(name.prefix, name.offset);
  }
  return resolved;
}

QName Parser::resolve_element_name(const WrittenName& name) {
  return resolve(name, resolve_prefix("", name.offset));
}

// A default namespace that the query declares itself comes before the host's.
NodeTest Parser::resolve_name_test(NodeKind kind, const WrittenName& name) {
  bool is_in_any_namespace = has_any_default_ && name.is_bare() && kind != NodeKind::Namespace;
  for (const NamespaceScope* scope = namespaces_; scope != nullptr; scope = scope->outer) {
    is_in_any_namespace = is_in_any_namespace && !scope->bindings.contains("");
  }
  if (is_in_any_namespace) {
    return {kind, std::nullopt, std::string(name.local)};
  }
  QName resolved = kind == NodeKind::Element ? resolve_element_name(name) : resolve(name);
  return {kind, std::move(resolved.uri), std::move(resolved.local),
          name.uri ? std::nullopt : std::optional<std::string>(name.prefix)};
}

Binding Parser::parse_binding() {
  Binding binding;
  binding.offset = in_.next_offset();
  in_.expect("$");
  binding.name = resolve(in_.name());
  return binding;
}

Binding Parser::parse_typed_binding() {
  Binding binding = parse_binding();
  if (in_.accept("as")) {
    binding.type = parse_sequence_type();
  }
  return binding;
}

std::string Parser::parse_uri_literal() {
  return collapse_space(in_.string_literal());
}

const Collation* Parser::use_collation(const std::string& uri, std::string_view code) {
  auto collation = find_collation(is_absolute_uri(uri) ? uri : resolve_uri(uri, prolog_.base_uri));
  if (!collation) {
    reject(code, "the collation " + quoted_excerpt(uri) + " is not known", in_.position());
    return nullptr;
  }
  return module_.collations.emplace_back(std::move(*collation)).get();
}

void Parser::enter() {
  check_stack();
  if (++nesting_ > kMaxQueryNesting) {
    Error error(ErrorKind::LimitExceeded,
                "the query is nested more than " + std::to_string(kMaxQueryNesting) + " deep");
    error.code = "XPDY0130";
    error.locate(module_.position_of(in_.position()));
    throw Error(error);
  }
}

const Expr* Parser::leave(const Expr* expr) {
  --nesting_;
  return expr;
}

}  // namespace xmlrox
