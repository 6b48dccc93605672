#include "storage/tree.hpp"

#include <unordered_set>

#include "base/host.hpp"

#include "base/error.hpp"

namespace xmlrox {

std::uint64_t new_memory_origin() {
  static std::uint64_t last = std::uint64_t{1} << 32;
  return ++last;
}

void copy_document(const Tree& tree, Pre root, std::string_view uri, NodeSink& sink) {
  sink.start_document(uri);
  for (Pre child = root + 1; child <= tree.node(root).last; child = tree.node(child).last + 1) {
    expect_intact(!is_attached(tree.node(child).kind), "nodes are not nested");
    tree.replay(child, sink);
  }
  sink.end_document();
}

Pre only_text_of(const Tree& tree, Pre element) {
  const NodeInfo own = tree.node(element);
  Pre child = element + 1;
  while (child < own.last && is_attached(tree.node(child).kind)) {
    ++child;
  }
  const bool is_only = own.kind == NodeKind::Element && child == own.last;
  return is_only && tree.node(child).kind == NodeKind::Text ? child : kNoPre;
}

std::vector<Pre> namespaces_in_scope(const Tree& tree, Pre element) {
  std::vector<Pre> declarations;
  if (!tree.may_have_namespaces()) {
    return declarations;
  }
  std::unordered_set<std::string_view> prefixes;
  for (Pre owner = element; owner != kNoPre; owner = tree.parent(owner)) {
    const Pre last = tree.node(owner).last;
    for (Pre pre = owner + 1; pre <= last; ++pre) {
      check_interrupts();
      const NodeInfo node = tree.node(pre);
      if (node.kind != NodeKind::Namespace) {
        break;
      }
      if (prefixes.insert(node.name->local).second && !node.name->uri.empty()) {
        declarations.push_back(pre);
      }
    }
  }
  return declarations;
}

}  // namespace xmlrox
