// Functions on QNames, and on the names and namespaces of nodes.
#include <array>

#include "eval/functions/arguments.hpp"
#include "xdm/nodes.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

// All empty for () and for a node without a name.
NameView name_argument(const Item& node) {
  if (node.is_absent()) {
    return {};
  }
  const NodeInfo info = node.tree().node(node.pre());
  return info.kind == NodeKind::Namespace ? NameView{{}, info.name->local, {}} : info.name->view();
}

QName owned_name(const NameView& name) {
  return {std::string(name.uri), std::string(name.local), std::string(name.prefix)};
}

Sequence fn_node_name(CallContext& context, Arguments arguments) {
  const Item node = node_argument(context, arguments);
  const NameView name = name_argument(node);
  return name.local.empty() ? Sequence() : Item::from_qname(owned_name(name));
}

Sequence fn_name(CallContext& context, Arguments arguments) {
  const Item node = node_argument(context, arguments);
  const NameView name = name_argument(node);
  return name.prefix.empty() ? Item::from_string(name.local)
                             : Item::from_string(lexical_name(owned_name(name)));
}

Sequence fn_local_name(CallContext& context, Arguments arguments) {
  return Item::from_string(name_argument(node_argument(context, arguments)).local);
}

Sequence fn_namespace_uri(CallContext& context, Arguments arguments) {
  return Item::from_string(name_argument(node_argument(context, arguments)).uri,
                           AtomicType::AnyUri);
}

LexicalQName lexical_argument(const Sequence& argument) {
  const std::optional<LexicalQName> name = split_qname(argument.front().string());
  if (!name) {
    fail_query("FOCA0002", quoted_excerpt(argument.front().string()) + " is not a valid QName");
  }
  return *name;
}

Sequence fn_qname(CallContext& /*context*/, Arguments arguments) {
  const std::string_view uri = string_or_empty(arguments[0]);
  const LexicalQName name = lexical_argument(arguments[1]);
  if (uri.empty() && !name.prefix.empty()) {
    fail_query("FOCA0002", "the prefix " + quoted_excerpt(name.prefix) + " needs a namespace");
  }
  return Item::from_qname(owned_name({uri, name.local, name.prefix}));
}

Sequence fn_resolve_qname(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  lexical_argument(arguments[0]);
  const Node element = arguments[1].front().node();
  return cast(arguments[0].front(), AtomicType::QName,
              [&element](std::string_view prefix) { return lookup_prefix(element, prefix); });
}

template <std::string QName::*kPart, AtomicType kType>
Sequence fn_part_of_qname(CallContext& /*context*/, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  const std::string& part = arguments[0].front().qname().*kPart;
  return part.empty() && kType == AtomicType::NcName ? Sequence() : Item::from_string(part, kType);
}

Sequence fn_namespace_uri_for_prefix(CallContext& /*context*/, Arguments arguments) {
  const auto uri = lookup_prefix(arguments[1].front().node(), string_or_empty(arguments[0]));
  return uri ? Item::from_string(*uri, AtomicType::AnyUri) : Sequence();
}

Sequence fn_in_scope_prefixes(CallContext& /*context*/, Arguments arguments) {
  Sequence prefixes;
  for (const Node& binding : namespace_axis(arguments[0].front().node())) {
    prefixes.push_back(Item::from_string(binding.name().local));
  }
  return prefixes;
}

constexpr auto kNameFunctions = std::to_array<Definition>({
    {"fn:node-name() QName?", fn_node_name, kUsesContextItem},
    {"fn:node-name(node()?) QName?", fn_node_name},
    {"fn:name() string", fn_name, kUsesContextItem},
    {"fn:name(node()?) string", fn_name},
    {"fn:local-name() string", fn_local_name, kUsesContextItem},
    {"fn:local-name(node()?) string", fn_local_name},
    {"fn:namespace-uri() anyURI", fn_namespace_uri, kUsesContextItem},
    {"fn:namespace-uri(node()?) anyURI", fn_namespace_uri},
    {"fn:QName(string?, string) QName", fn_qname},
    {"fn:resolve-QName(string?, element()) QName?", fn_resolve_qname},
    {"fn:prefix-from-QName(QName?) NCName?", fn_part_of_qname<&QName::prefix, AtomicType::NcName>},
    {"fn:local-name-from-QName(QName?) NCName?",
     fn_part_of_qname<&QName::local, AtomicType::NcName>},
    {"fn:namespace-uri-from-QName(QName?) anyURI?",
     fn_part_of_qname<&QName::uri, AtomicType::AnyUri>},
    {"fn:namespace-uri-for-prefix(string?, element()) anyURI?", fn_namespace_uri_for_prefix},
    {"fn:in-scope-prefixes(element()) string*", fn_in_scope_prefixes},
});

}  // namespace

Definitions name_functions() {
  return kNameFunctions;
}

}  // namespace xmlrox
