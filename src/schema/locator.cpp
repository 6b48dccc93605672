#include "schema/locator.hpp"

#include "base/host.hpp"
#include "validator/protocol.hpp"

namespace xmlrox {

std::size_t Locator::position_of(Pre pre, Pre parent) {
  const NodeInfo own = tree_.node(pre);
  auto& [last, position] = counted_[{parent, own.kind, own.name->uri.empty(), own.name->local}];
  if (last > pre) {
    position = 0;
  }
  for (Pre next = position == 0 ? parent + 1 : tree_.node(last).last + 1; next <= pre;) {
    check_interrupts();
    const NodeInfo other = tree_.node(next);
    if (other.kind == own.kind && other.name->local == own.name->local &&
        (!own.name->uri.empty() || other.name->uri.empty())) {
      ++position;
    }
    next = other.last + 1;
  }
  last = pre;
  return position;
}

std::string Locator::step_to(Pre pre, Pre parent) {
  const NodeInfo node = tree_.node(pre);
  const bool has_namespace = !node.name->uri.empty();
  if (node.kind == NodeKind::Attribute) {
    return '@' + validator::location_step(has_namespace, node.name->local, 0);
  }
  if (node.kind == NodeKind::Element) {
    return validator::location_step(has_namespace, node.name->local,
                                    parent == 0 ? 0 : position_of(pre, parent));
  }
  const std::string test = node.kind == NodeKind::ProcessingInstruction
                               ? "processing-instruction('" + node.name->local + "')"
                               : (node.kind == NodeKind::Text ? "text()" : "comment()");
  return validator::location_step(false, test, position_of(pre, parent));
}

std::string Locator::location_of(Pre pre) {
  std::string path;
  for (Pre parent = 0; pre != 0; pre = parent) {
    parent = tree_.parent(pre);
    path.insert(0, '/' + step_to(pre, parent));
  }
  return path.empty() ? "/" : path;
}

}  // namespace xmlrox
