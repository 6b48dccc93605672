#include "xdm/node_place.hpp"

#include "base/host.hpp"

namespace xmlrox {
namespace {

std::string step_to(const NodeInfo& node) {
  switch (node.kind) {
    case NodeKind::Text:
      return "text()";
    case NodeKind::Comment:
      return "comment()";
    case NodeKind::ProcessingInstruction:
      return "processing-instruction('" + node.name->local + "')";
    case NodeKind::Namespace:
      return "namespace::*";
    default:
      return std::string(node.kind == NodeKind::Attribute ? "@" : "") +
             (node.name->uri.empty() ? "" : "*:") + node.name->local;
  }
}

// Empty if the step selects nothing else.
std::string position_among_siblings(const Tree& tree, Pre pre, Pre parent) {
  const NodeInfo own = tree.node(pre);
  std::size_t position = 0;
  std::size_t count = 0;
  for (Pre next = parent + 1, last = tree.node(parent).last;
       next <= last && (position == 0 || count < 2);) {
    check_interrupts();
    const NodeInfo other = tree.node(next);
    if (other.kind == own.kind && other.name->local == own.name->local &&
        (!own.name->uri.empty() || other.name->uri.empty())) {
      ++count;
    }
    position = next == pre ? count : position;
    next = other.last + 1;
  }
  return count > 1 ? "[" + std::to_string(position) + "]" : "";
}

}  // namespace

std::string describe_place(const Node& node) {
  constexpr std::size_t kMostSteps = 40;
  const Tree& tree = node.tree();
  std::string path;
  Pre pre = node.pre();
  for (std::size_t steps = 0; pre != kNoPre && tree.node(pre).kind != NodeKind::Document; ++steps) {
    if (steps == kMostSteps) {
      path.insert(0, "/");
      break;
    }
    const Pre parent = tree.parent(pre);
    path.insert(0, "/" + step_to(tree.node(pre)) +
                       (parent == kNoPre ? "" : position_among_siblings(tree, pre, parent)));
    pre = parent;
  }
  const std::string uri = tree.document_uri(node.pre());
  return (path.empty() ? "/" : path) + (uri.empty() ? "" : " in document \"" + uri + "\"");
}

}  // namespace xmlrox
