// Functions on nodes and their places in a tree.
#include <algorithm>
#include <array>
#include <vector>

#include "eval/functions/arguments.hpp"
#include "xdm/nodes.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

// Gives () for (), and otherwise what `kFunction` gives for the node.
template <Sequence (*kFunction)(const Node&)>
Sequence of_node(CallContext& context, Arguments arguments) {
  const Item node = node_argument(context, arguments);
  return node.is_absent() ? Sequence() : kFunction(node.node());
}

Sequence uri_unless_empty(std::string_view uri) {
  return uri.empty() ? Sequence() : Item::from_string(uri, AtomicType::AnyUri);
}

Sequence fn_root(const Node& node) {
  return node.root();
}

Sequence fn_nilled(const Node& node) {
  return node.kind() == NodeKind::Element ? Item::from_boolean(false) : Sequence();
}

Sequence fn_base_uri(const Node& node) {
  return uri_unless_empty(base_uri(node));
}

Sequence fn_document_uri(const Node& node) {
  return node.kind() == NodeKind::Document ? uri_unless_empty(node.tree().document_uri(node.pre()))
                                           : Sequence();
}

// Nodes mostly come in document order, so the count goes on from the last one.
std::size_t sibling_index(const Node& node, const Node& parent,
                          std::pair<Node, std::size_t>& last) {
  const NodeInfo own = node.info();
  const bool goes_on = &last.first.tree() == &node.tree() && last.first.pre() > parent.pre() &&
                       last.first.pre() <= node.pre();
  std::size_t index = goes_on ? last.second : 1;
  for (Pre pre = goes_on ? last.first.pre() : parent.pre() + 1; pre < node.pre();) {
    check_interrupts();
    const NodeInfo sibling = node.tree().node(pre);
    index += sibling.kind == own.kind && same_expanded_name(*sibling.name, *own.name) ? 1 : 0;
    pre = sibling.last + 1;
  }
  last = {node, index};
  return index;
}

std::string step_to(const Node& node) {
  const Name& name = node.name();
  switch (node.kind()) {
    case NodeKind::Attribute:
      return '@' + (name.uri.empty() ? name.local : expanded_name(name));
    case NodeKind::Namespace:
      return "namespace::" + (name.local.empty()
                                  ? "*[Q{" + std::string(ns::kFunctions) + "}local-name()=\"\"]"
                                  : name.local);
    case NodeKind::Text:
      return "text()";
    case NodeKind::Comment:
      return "comment()";
    case NodeKind::ProcessingInstruction:
      return "processing-instruction(" + name.local + ')';
    default:
      return expanded_name(name);
  }
}

Sequence fn_path(CallContext& context, Arguments arguments) {
  const Item start = node_argument(context, arguments);
  if (start.is_absent()) {
    return {};
  }
  std::vector<Node> nodes = {start.node()};
  while (std::optional<Node> parent = nodes.back().parent()) {
    check_interrupts();
    nodes.push_back(std::move(*parent));
  }
  std::ranges::reverse(nodes);
  std::string path =
      nodes[0].kind() == NodeKind::Document ? "" : "Q{" + std::string(ns::kFunctions) + "}root()";
  for (std::size_t depth = 1; depth < nodes.size(); ++depth) {
    const std::string step = step_to(nodes[depth]);
    path += '/' + step;
    if (!is_attached(nodes[depth].kind())) {
      auto& last = context.sibling_indexes().try_emplace({depth, step}, nodes[0], 0).first->second;
      path += '[' + std::to_string(sibling_index(nodes[depth], nodes[depth - 1], last)) + ']';
    }
  }
  return Item::from_string(path.empty() ? "/" : path);
}

Sequence fn_has_children(CallContext& context, Arguments arguments) {
  const Item node = node_argument(context, arguments);
  if (node.is_absent()) {
    return Item::from_boolean(false);
  }
  // The last node of the subtree is a child, or below one, unless it is the node's own attribute.
  const Tree& tree = node.tree();
  const Pre last = tree.node(node.pre()).last;
  return Item::from_boolean(last != node.pre() && (!is_attached(tree.node(last).kind) ||
                                                   tree.parent(last) != node.pre()));
}

// The element of a node on the namespace axis, and any other node itself.
Node anchor_of(const Node& node) {
  return node.is_on_namespace_axis() ? node.parent().value_or(node) : node;
}

Sequence fn_generate_id(CallContext& context, Arguments arguments) {
  const Item item = node_argument(context, arguments);
  if (item.is_absent()) {
    return Item::from_string({});
  }
  const Node node = anchor_of(item.node());
  const DocumentOrder order = node.tree().order(node.pre());
  // A stored node's rank in its document survives merges; trees in memory have no documents.
  const Pre rank = order.document > 0 ? node.pre() - node.root().pre() : node.pre();
  return Item::from_string('c' + std::to_string(order.origin) + 'd' +
                           std::to_string(order.document) + 'n' + std::to_string(rank) + 'x' +
                           std::to_string(item.node().namespace_rank()));
}

Sequence fn_lang(CallContext& context, Arguments arguments) {
  const std::string wanted = to_lower_case(string_or_empty(arguments[0]));
  for (std::optional<Node> node = node_argument(context, arguments, 1).node(); node;
       node = node->parent()) {
    check_interrupts();
    if (const std::optional<Node> attribute = find_attribute(*node, ns::kXml, "lang")) {
      std::string scratch;
      return Item::from_boolean(
          (to_lower_case(attribute->value(scratch)) + '-').starts_with(wanted + '-'));
    }
  }
  return Item::from_boolean(false);
}

// `later` follows `node` in document order.
bool is_ancestor_of_later(const Item& node, const Item& later) {
  const Node anchor = anchor_of(later.node());
  return &anchor.tree() == &node.tree() && anchor.pre() <= node.node().info().last;
}

Sequence fn_innermost(CallContext& /*context*/, Arguments arguments) {
  const Sequence nodes = in_document_order(std::move(arguments[0]));
  Sequence kept;
  std::size_t next = 0;
  for (const Item& node : nodes) {
    if (++next == nodes.size() || !is_ancestor_of_later(node, nodes[next])) {
      kept.push_back(node);
    }
  }
  return kept;
}

Sequence fn_outermost(CallContext& /*context*/, Arguments arguments) {
  Sequence kept;
  for (const Item& node : in_document_order(std::move(arguments[0]))) {
    if (kept.empty() || !is_ancestor_of_later(kept[kept.size() - 1], node)) {
      kept.push_back(node);
    }
  }
  return kept;
}

constexpr auto kNodeFunctions = std::to_array<Definition>({
    {"fn:root() node()", of_node<fn_root>, kUsesContextItem},
    {"fn:root(node()?) node()?", of_node<fn_root>},
    {"fn:nilled() boolean?", of_node<fn_nilled>, kUsesContextItem},
    {"fn:nilled(node()?) boolean?", of_node<fn_nilled>},
    {"fn:base-uri() anyURI?", of_node<fn_base_uri>, kUsesContextItem},
    {"fn:base-uri(node()?) anyURI?", of_node<fn_base_uri>},
    {"fn:document-uri() anyURI?", of_node<fn_document_uri>, kUsesContextItem},
    {"fn:document-uri(node()?) anyURI?", of_node<fn_document_uri>},
    {"fn:path() string?", fn_path, kUsesContextItem},
    {"fn:path(node()?) string?", fn_path},
    {"fn:has-children() boolean", fn_has_children, kUsesContextItem},
    {"fn:has-children(node()?) boolean", fn_has_children},
    {"fn:generate-id() string", fn_generate_id, kUsesContextItem},
    {"fn:generate-id(node()?) string", fn_generate_id},
    {"fn:lang(string?) boolean", fn_lang, kUsesContextItem},
    {"fn:lang(string?, node()) boolean", fn_lang},
    {"fn:innermost(node()*) node()*", fn_innermost},
    {"fn:outermost(node()*) node()*", fn_outermost},
});

}  // namespace

Definitions node_functions() {
  return kNodeFunctions;
}

}  // namespace xmlrox
