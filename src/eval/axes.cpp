#include "eval/axes.hpp"

#include <algorithm>
#include <unordered_set>

#include "base/host.hpp"
#include "xdm/nodes.hpp"

namespace xmlrox {
namespace {

// The walks from the nodes of one tree.
class AxisWalker {
 public:
  AxisWalker(const Item& any_node, const NodeTest& test, NodeVisitor visit)
      : anchor_(any_node.node()), tree_(any_node.tree()), test_(test), visit_(visit) {}

  bool walk(Pre pre, Axis axis) {
    switch (axis) {
      case Axis::Child:
        return siblings(pre + 1, last_of(pre));
      case Axis::Descendant:
        return range(pre + 1, last_of(pre));
      case Axis::DescendantOrSelf:
        return self(pre) && range(pre + 1, last_of(pre));
      case Axis::Attribute:
        return attributes(pre);
      case Axis::Self:
        return self(pre);
      case Axis::FollowingSibling:
        return !has_siblings(pre) || siblings(last_of(pre) + 1, last_of(tree_.parent(pre)));
      case Axis::Following:
        return following(pre);
      case Axis::Namespace:
        return namespaces(pre);
      case Axis::Parent:
        return tree_.parent(pre) == kNoPre || self(tree_.parent(pre));
      case Axis::Ancestor:
        return upward(tree_.parent(pre), 0);
      case Axis::AncestorOrSelf:
        return upward(pre, 0);
      case Axis::PrecedingSibling:
        return !has_siblings(pre) || preceding_siblings(pre);
      case Axis::Preceding:
        return preceding(pre);
    }
    return true;
  }

  // Pruning as in the staircase join: a context that another one covers is left out.
  bool walk_from_all(std::span<const Item> contexts, Axis axis) {
    switch (axis) {
      case Axis::Descendant:
      case Axis::DescendantOrSelf:
        return descend_from_all(contexts, axis);
      case Axis::Ancestor:
      case Axis::AncestorOrSelf:
        return ascend_from_all(contexts, axis == Axis::AncestorOrSelf);
      case Axis::Following:
      case Axis::Preceding:
        return walk_once_in_each_root(contexts, axis);
      case Axis::Parent:
      case Axis::FollowingSibling:
      case Axis::PrecedingSibling:
        return walk_once_for_each_parent(contexts, axis);
      default:
        return std::ranges::all_of(contexts,
                                   [&](const Item& node) { return walk(node.pre(), axis); });
    }
  }

 private:
  Pre last_of(Pre pre) const { return tree_.node(pre).last; }

  bool has_siblings(Pre pre) const {
    return !is_attached(tree_.node(pre).kind) && tree_.parent(pre) != kNoPre;
  }

  bool offer(Pre pre, const NodeInfo& node) {
    check_interrupts();
    return !test_.matches(node.kind, *node.name) || visit_(anchor_.at(pre));
  }

  bool self(Pre pre) { return offer(pre, tree_.node(pre)); }

  bool siblings(Pre first, Pre last) {
    for (Pre pre = first; pre <= last;) {
      const NodeInfo node = tree_.node(pre);
      if (!is_attached(node.kind) && !offer(pre, node)) {
        return false;
      }
      pre = node.last + 1;
    }
    return true;
  }

  bool range(Pre first, Pre last) {
    for (Pre pre = first; pre <= last; ++pre) {
      pre = test_.local ? tree_.skip_to_name(pre, last, *test_.local) : pre;
      const NodeInfo node = tree_.node(pre);
      if (!is_attached(node.kind) && !offer(pre, node)) {
        return false;
      }
    }
    return true;
  }

  bool attributes(Pre owner) {
    for (Pre pre = owner + 1, last = last_of(owner); pre <= last; ++pre) {
      const NodeInfo node = tree_.node(pre);
      if (!is_attached(node.kind)) {
        break;
      }
      if (node.kind == NodeKind::Attribute && !offer(pre, node)) {
        return false;
      }
    }
    return true;
  }

  bool namespaces(Pre owner) {
    return std::ranges::all_of(namespace_axis(anchor_.at(owner)), [&](const Node& node) {
      return !test_.matches(NodeKind::Namespace, node.name()) || visit_(node);
    });
  }

  bool following(Pre pre) { return range(last_of(pre) + 1, last_of(tree_.root(pre))); }

  // From `pre` itself up to, at most, `lowest`.
  bool upward(Pre pre, Pre lowest) {
    for (; pre != kNoPre && pre >= lowest; pre = tree_.parent(pre)) {
      if (!self(pre)) {
        return false;
      }
    }
    return true;
  }

  bool preceding_siblings(Pre context) {
    const Pre parent = tree_.parent(context);
    for (Pre pre = context - 1; pre > parent; --pre) {
      for (Pre above = tree_.parent(pre); above != kNoPre && above > parent;
           above = tree_.parent(pre)) {
        pre = above;
      }
      const NodeInfo node = tree_.node(pre);
      if (is_attached(node.kind)) {
        break;
      }
      if (!offer(pre, node)) {
        return false;
      }
    }
    return true;
  }

  bool preceding(Pre context) {
    for (Pre pre = context, root = tree_.root(context); pre-- > root;) {
      const NodeInfo node = tree_.node(pre);
      if (node.last < context && !is_attached(node.kind) && !offer(pre, node)) {
        return false;
      }
    }
    return true;
  }

  bool descend_from_all(std::span<const Item> contexts, Axis axis) {
    Pre uncovered = 0;
    return std::ranges::all_of(contexts, [&](const Item& context) {
      const NodeInfo node = tree_.node(context.pre());
      if (context.pre() < uncovered && !is_attached(node.kind)) {
        return true;
      }
      uncovered = std::max(uncovered, node.last + 1);
      return walk(context.pre(), axis);
    });
  }

  // An ancestor that comes before the previous context is an ancestor of that one too.
  bool ascend_from_all(std::span<const Item> contexts, bool with_self) {
    Pre unseen = 0;
    return std::ranges::all_of(contexts, [&](const Item& context) {
      const Pre pre = context.pre();
      return upward(with_self ? pre : tree_.parent(pre),
                    std::exchange(unseen, with_self ? pre + 1 : pre));
    });
  }

  // What follows any context follows the one that ends first, and what precedes any precedes the
  // last.
  bool walk_once_in_each_root(std::span<const Item> contexts, Axis axis) {
    for (std::size_t index = 0; index < contexts.size();) {
      Pre chosen = contexts[index].pre();
      const Pre end = last_of(tree_.root(chosen));
      for (++index; index < contexts.size() && contexts[index].pre() <= end; ++index) {
        check_interrupts();
        if (axis == Axis::Preceding || contexts[index].pre() <= last_of(chosen)) {
          chosen = contexts[index].pre();
        }
      }
      if (!walk(chosen, axis)) {
        return false;
      }
    }
    return true;
  }

  bool walk_once_for_each_parent(std::span<const Item> contexts, Axis axis) {
    std::unordered_set<Pre> parents;
    const auto walk_if_first = [&](const Item& context) {
      check_interrupts();
      const Pre pre = context.pre();
      return (axis != Axis::Parent && !has_siblings(pre)) ||
             !parents.insert(tree_.parent(pre)).second || walk(pre, axis);
    };
    return axis == Axis::PrecedingSibling
               ? std::all_of(contexts.rbegin(), contexts.rend(), walk_if_first)
               : std::ranges::all_of(contexts, walk_if_first);
  }

  Node anchor_;
  const Tree& tree_;
  const NodeTest& test_;
  NodeVisitor visit_;
};

// Such a node is alone in its tree, so the axes that leave it go through its element.
bool walk_from_namespace_node(const Item& context, Axis axis, const NodeTest& test,
                              NodeVisitor visit) {
  const Item element = context.node().parent().value_or(context.node());
  const auto from_element = [&](Axis other) { return walk_axis(element, other, test, visit); };
  const auto self = [&] {
    return AxisWalker(context, test, visit).walk(context.pre(), Axis::Self);
  };
  switch (axis) {
    case Axis::Self:
    case Axis::DescendantOrSelf:
      return self();
    case Axis::Parent:
      return from_element(Axis::Self);
    case Axis::Ancestor:
      return from_element(Axis::AncestorOrSelf);
    case Axis::AncestorOrSelf:
      return self() && from_element(Axis::AncestorOrSelf);
    case Axis::Following:
      return from_element(Axis::Descendant) && from_element(Axis::Following);
    case Axis::Preceding:
      return from_element(Axis::Preceding);
    default:
      return true;
  }
}

}  // namespace

bool walk_axis(const Item& context, Axis axis, const NodeTest& test, NodeVisitor visit) {
  if (context.node().is_on_namespace_axis()) [[unlikely]] {
    return walk_from_namespace_node(context, axis, test, visit);
  }
  return AxisWalker(context, test, visit).walk(context.pre(), axis);
}

bool walk_axis_from_all(std::span<const Item> contexts, Axis axis, const NodeTest& test,
                        NodeVisitor visit) {
  while (!contexts.empty()) {
    check_interrupts();
    const Item& first = contexts.front();
    const auto end = std::ranges::find_if(
        contexts, [&](const Item& node) { return &node.tree() != &first.tree(); });
    const auto size = static_cast<std::size_t>(end - contexts.begin());
    if (!(size == 1 ? walk_axis(first, axis, test, visit)
                    : AxisWalker(first, test, visit).walk_from_all(contexts.first(size), axis))) {
      return false;
    }
    contexts = contexts.subspan(size);
  }
  return true;
}

}  // namespace xmlrox
