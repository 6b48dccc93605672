// The members of Node, and the tree that holds a node on the namespace axis.
#include <tuple>

#include "xdm/item.hpp"

namespace xmlrox {
namespace {

class NamespaceNodeTree final : public Tree {
 public:
  NamespaceNodeTree(Node owner, Name binding, std::uint32_t rank)
      : owner_(std::move(owner)), binding_(std::move(binding)), rank_(rank) {}

  NodeInfo node(Pre /*pre*/) const override { return {NodeKind::Namespace, 0, &binding_}; }
  Pre parent(Pre /*pre*/) const override { return kNoPre; }
  Pre root(Pre /*pre*/) const override { return 0; }
  std::string_view value(Pre /*pre*/, std::string& /*scratch*/) const override {
    return binding_.uri;
  }
  std::string document_uri(Pre /*pre*/) const override {
    return owner_.tree().document_uri(owner_.pre());
  }
  DocumentOrder order(Pre /*pre*/) const override { return owner_.tree().order(owner_.pre()); }
  void replay(Pre /*pre*/, NodeSink& sink) const override {
    sink.declare_namespace(binding_.local, binding_.uri);
  }

  const Node& owner() const { return owner_; }
  std::uint32_t rank() const { return rank_; }

 private:
  Node owner_;
  Name binding_;
  std::uint32_t rank_;
};

const NamespaceNodeTree& namespace_tree_of(const Node& node) {
  return static_cast<const NamespaceNodeTree&>(node.tree());
}

std::tuple<DocumentOrder, Pre, std::uint32_t> global_position(const Node& node) {
  const Node& anchor = node.is_on_namespace_axis() ? namespace_tree_of(node).owner() : node;
  const Tree& tree = anchor.tree();
  return {tree.order(anchor.pre()), anchor.pre(), node.namespace_rank()};
}

}  // namespace

Node Node::adopt(std::unique_ptr<const Tree> tree, std::string base_uri) {
  const auto holder = make_ref<detail::TreeHolder>();
  holder->tree = std::move(tree);
  holder->base_uri = std::move(base_uri);
  return Node(Item::sharing(holder.get(), Item::tag_of(ItemKind::Node)));
}

std::optional<Node> Node::parent() const {
  if (is_on_namespace_axis()) {
    return namespace_tree_of(*this).owner();
  }
  const Pre parent = tree().parent(pre());
  return parent == kNoPre ? std::nullopt : std::optional(at(parent));
}

Node Node::root() const {
  const Node& anchor = is_on_namespace_axis() ? namespace_tree_of(*this).owner() : *this;
  return anchor.at(anchor.tree().root(anchor.pre()));
}

Node Node::namespace_node(std::string_view prefix, std::string_view uri, std::uint32_t rank) const {
  const auto holder = make_ref<detail::TreeHolder>();
  holder->tree = std::make_unique<NamespaceNodeTree>(
      *this, Name{std::string(uri), std::string(prefix), {}}, rank);
  holder->is_on_namespace_axis = true;
  return Node(Item::sharing(holder.get(), Item::tag_of(ItemKind::Node)));
}

std::uint32_t Node::namespace_rank() const {
  return is_on_namespace_axis() ? namespace_tree_of(*this).rank() + 1 : 0;
}

int compare_document_order(const Item& left, const Item& right) {
  if (&left.tree() == &right.tree()) [[likely]] {
    return static_cast<int>(left.pre() > right.pre()) - static_cast<int>(left.pre() < right.pre());
  }
  const auto order = global_position(left.node()) <=> global_position(right.node());
  return static_cast<int>(std::is_gt(order)) - static_cast<int>(std::is_lt(order));
}

}  // namespace xmlrox
