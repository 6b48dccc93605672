#include "eval/constructor_names.hpp"

#include "syntax/reserved_names.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

// `local`, `prefix:local` or `Q{uri}local`.
QName parse_computed_name(std::string_view text, NodeKind kind, const NamespaceScope& scope) {
  if (const std::size_t brace = text.find_first_of("{}", 2);
      text.starts_with("Q{") && brace != std::string_view::npos && text[brace] == '}' &&
      is_ncname(text.substr(brace + 1))) {
    return {collapse_space(text.substr(2, brace - 2)), std::string(text.substr(brace + 1)), {}};
  }
  const auto parts = split_qname(text);
  if (!parts) {
    fail_query("XQDY0074", quoted_excerpt(text) + " is not a valid name");
  }
  const bool has_no_namespace = parts->prefix.empty() && kind == NodeKind::Attribute;
  auto uri = has_no_namespace ? std::string() : scope.resolve(parts->prefix);
  if (!uri) {
    fail_query("XQDY0074", "the prefix of " + quoted_excerpt(text) + " is not declared");
  }
  return {std::move(*uri), std::string(parts->local), std::string(parts->prefix)};
}

}  // namespace

QName compute_name(const Sequence& value, NodeKind kind, const NamespaceScope& scope) {
  const bool is_qualified = kind == NodeKind::Element || kind == NodeKind::Attribute;
  const Item name = atomize_optional(value, "the name of a constructed node");
  if (name.is_absent() && kind == NodeKind::Namespace) {
    return {};
  }
  if (is_qualified && name.type() == AtomicType::QName) {
    return name.qname();
  }
  if (name.is_absent() || !(is_string(name.type()) || name.type() == AtomicType::UntypedAtomic)) {
    fail_query("XPTY0004", "a constructed node cannot be named by " + describe_type(value));
  }
  const std::string_view text = trim_space(name.string());
  if (is_qualified) {
    return parse_computed_name(text, kind, scope);
  }
  if (!is_ncname(text) && !(text.empty() && kind == NodeKind::Namespace)) {
    fail_query(kind == NodeKind::Namespace ? "XQDY0074" : "XQDY0041",
               quoted_excerpt(text) + " is not a valid name without a colon");
  }
  return {{}, std::string(text), {}};
}

void check_constructed_name(const QName& name, NodeKind kind) {
  const auto refuse = [&](std::string_view code) {
    fail_query(code, "the name " + quoted_excerpt(lexical_name(name)) + " is reserved");
  };
  if (kind == NodeKind::ProcessingInstruction && is_reserved_target(name.local)) {
    refuse("XQDY0064");
  }
  if (kind == NodeKind::Attribute && name.uri.empty() && name.local == "xmlns") {
    refuse("XQDY0044");
  }
  if (!name.uri.empty() && misuses_reserved_namespace(name.prefix, name.uri)) {
    refuse(kind == NodeKind::Attribute ? "XQDY0044" : "XQDY0096");
  }
}

const QName& constructed_name(const ConstructorExpr& expr, const Sequence& value, QName& computed) {
  const QName* name = expr.name ? &*expr.name : &computed;
  if (expr.computes_name) {
    computed = compute_name(value, expr.node_kind, *expr.namespaces);
  }
  if (expr.node_kind == NodeKind::Attribute && name->prefix.empty() && !name->uri.empty()) {
    computed = {name->uri, name->local, name->uri == ns::kXml ? "xml" : "ns"};
    name = &computed;
  }
  check_constructed_name(*name, expr.node_kind);
  return *name;
}

}  // namespace xmlrox
