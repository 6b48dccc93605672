#include "xdm/nodes.hpp"

#include <algorithm>
#include <iterator>

#include "base/error.hpp"
#include "xdm/sequence_type.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {
namespace {

bool precedes_in_document(const Item& left, const Item& right) {
  check_interrupts();
  return compare_document_order(left, right) < 0;
}

Sequence ordered_operand(Sequence nodes, const char* keyword) {
  for (const Item& item : nodes) {
    if (!item.is_node()) {
      fail_query("XPTY0004",
                 std::string("a ") + keyword + " needs nodes, not " + describe_type(item));
    }
  }
  return in_document_order(std::move(nodes));
}

template <typename Merge>
Sequence merge_nodes(Sequence left, Sequence right, const char* keyword, Merge merge) {
  left = ordered_operand(std::move(left), keyword);
  right = ordered_operand(std::move(right), keyword);
  std::vector<Item> merged;
  merge(left.items(), right.items(), std::back_inserter(merged), precedes_in_document);
  return Sequence(std::move(merged));
}

}  // namespace

Sequence in_document_order(Sequence nodes) {
  const std::span<const Item> given = nodes.items();
  if (std::ranges::adjacent_find(given, std::not_fn(precedes_in_document)) == given.end()) {
    return nodes;
  }
  std::vector<Item> items = std::move(nodes).take_items();
  // The input is mostly sorted runs, on which merging beats quicksort.
  std::stable_sort(items.begin(), items.end(), [](const Item& left, const Item& right) {
    return precedes_in_document(left, right);
  });
  items.erase(std::unique(items.begin(), items.end(), is_same_node), items.end());
  return Sequence(std::move(items));
}

Sequence node_union(Sequence left, Sequence right) {
  return merge_nodes(std::move(left), std::move(right), "union", std::ranges::set_union);
}

Sequence node_intersection(Sequence left, Sequence right) {
  return merge_nodes(std::move(left), std::move(right), "set intersection",
                     std::ranges::set_intersection);
}

Sequence node_difference(Sequence left, Sequence right) {
  return merge_nodes(std::move(left), std::move(right), "set difference",
                     std::ranges::set_difference);
}

std::vector<Node> namespace_axis(const Node& node) {
  if (node.kind() != NodeKind::Element) {
    return {};
  }
  std::vector<Node> axis = {node.namespace_node("xml", ns::kXml, 0)};
  for (const Pre declaration : namespaces_in_scope(node.tree(), node.pre())) {
    const Name& binding = *node.tree().node(declaration).name;
    if (binding.local != "xml") {
      axis.push_back(
          node.namespace_node(binding.local, binding.uri, static_cast<std::uint32_t>(axis.size())));
    }
  }
  return axis;
}

std::optional<std::string> lookup_prefix(const Node& element, std::string_view prefix) {
  if (prefix == "xml") {
    return std::string(ns::kXml);
  }
  for (const Pre declaration : namespaces_in_scope(element.tree(), element.pre())) {
    const Name& binding = *element.tree().node(declaration).name;
    if (binding.local == prefix) {
      return binding.uri;
    }
  }
  return std::nullopt;
}

std::optional<Node> find_attribute(const Node& element, std::string_view uri,
                                   std::string_view local) {
  const Pre last = element.info().last;
  for (Pre pre = element.pre() + 1; pre <= last; ++pre) {
    check_interrupts();
    const NodeInfo node = element.tree().node(pre);
    if (!is_attached(node.kind)) {
      break;
    }
    if (node.kind == NodeKind::Attribute && node.name->local == local && node.name->uri == uri) {
      return element.at(pre);
    }
  }
  return std::nullopt;
}

std::string base_uri(const Node& node) {
  const Node root = node.root();
  if (node.kind() == NodeKind::Namespace ||
      !is_any_of(root.kind(), NodeKind::Document, NodeKind::Element)) {
    return {};
  }
  std::vector<std::string> references;
  std::string scratch;
  for (std::optional<Node> owner = node; owner; owner = owner->parent()) {
    check_interrupts();
    if (const std::optional<Node> attribute = find_attribute(*owner, ns::kXml, "base")) {
      references.emplace_back(attribute->value(scratch));
    }
  }
  std::string base(root.inherited_base_uri());
  if (base.empty()) {
    base = root.tree().document_uri(root.pre());
  }
  for (; !references.empty(); references.pop_back()) {
    base = base.empty() ? references.back() : resolve_uri(references.back(), base);
  }
  return base;
}

}  // namespace xmlrox
