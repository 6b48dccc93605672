#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

#include "base/error.hpp"
#include "xdm/array.hpp"
#include "xdm/compare.hpp"
#include "xdm/map.hpp"

namespace xmlrox {
namespace {

// Walks the attributes and then the children of one node.
class ContentCursor {
 public:
  ContentCursor(const Tree& tree, Pre parent)
      : tree_(&tree), next_(parent + 1), last_(tree.node(parent).last) {}

  // Sorted by name.
  std::vector<Pre> take_attributes() {
    std::vector<Pre> attributes;
    for (; next_ <= last_ && is_attached(tree_->node(next_).kind); ++next_) {
      check_interrupts();
      if (tree_->node(next_).kind == NodeKind::Attribute) {
        attributes.push_back(next_);
      }
    }
    std::ranges::sort(attributes, {}, [this](Pre attribute) {
      const Name& name = *tree_->node(attribute).name;
      return std::tie(name.local, name.uri);
    });
    return attributes;
  }

  // The next element or text node, or kNoPre.
  Pre take_child() {
    while (next_ <= last_) {
      check_interrupts();
      const NodeInfo node = tree_->node(next_);
      const Pre child = std::exchange(next_, node.last + 1);
      if (node.kind == NodeKind::Element || node.kind == NodeKind::Text) {
        return child;
      }
    }
    return kNoPre;
  }

 private:
  const Tree* tree_;
  Pre next_;
  Pre last_;
};

// Keeps its own stack, since documents may nest more deeply than calls can.
class TreeComparison {
 public:
  TreeComparison(const Tree& left, const Tree& right, const Collation* collation)
      : left_(left), right_(right), collation_(collation) {}

  bool equal(Pre left, Pre right) {
    bool same = enter(left, right);
    while (same && !open_.empty()) {
      left = open_.back().first.take_child();
      right = open_.back().second.take_child();
      if (left == kNoPre || right == kNoPre) {
        same = left == right;
        open_.pop_back();
      } else {
        same = enter(left, right);
      }
    }
    return same;
  }

 private:
  // Compares all but the children, which it leaves on the stack.
  bool enter(Pre left, Pre right) {
    const NodeInfo first = left_.node(left);
    const NodeInfo second = right_.node(right);
    if (first.kind != second.kind || !same_expanded_name(*first.name, *second.name)) {
      return false;
    }
    if (first.kind != NodeKind::Element && first.kind != NodeKind::Document) {
      return same_value(left, right);
    }
    auto& cursors = open_.emplace_back(ContentCursor(left_, left), ContentCursor(right_, right));
    return std::ranges::equal(cursors.first.take_attributes(), cursors.second.take_attributes(),
                              [this](Pre one, Pre other) { return enter(one, other); });
  }

  bool same_value(Pre left, Pre right) {
    // The two may be one tree, whose next value spoils the last.
    copy_ = left_.value(left, scratch_);
    const std::string_view other = right_.value(right, scratch_);
    return collation_ == nullptr ? copy_ == other : collation_->compare(copy_, other) == 0;
  }

  const Tree& left_;
  const Tree& right_;
  const Collation* collation_;
  std::vector<std::pair<ContentCursor, ContentCursor>> open_;
  std::string copy_;
  std::string scratch_;
};

bool maps_deep_equal(const Map& left, const Map& right, const CompareRules& rules) {
  return left.size() == right.size() &&
         std::ranges::all_of(left.entries(), [&](const MapEntry* entry) {
           const Sequence* other = right.find(entry->key);
           return other != nullptr && deep_equal(entry->value, *other, rules);
         });
}

bool arrays_deep_equal(const Array& left, const Array& right, const CompareRules& rules) {
  bool same = left.size() == right.size();
  for (std::size_t index = 0; same && index < left.size(); ++index) {
    same = deep_equal(left[index], right[index], rules);
  }
  return same;
}

bool items_deep_equal(const Item& left, const Item& right, const CompareRules& rules) {
  if (left.kind() == ItemKind::Function || right.kind() == ItemKind::Function) {
    fail_query("FOTY0015", "deep-equal cannot compare functions");
  }
  if (left.kind() != right.kind()) {
    return false;
  }
  if (left.is_atomic()) {
    return atomic_equal(left, right, rules);
  }
  if (left.is_node()) {
    return TreeComparison(left.tree(), right.tree(), rules.collation)
        .equal(left.pre(), right.pre());
  }
  check_stack();
  return left.is_map() ? maps_deep_equal(left.map(), right.map(), rules)
                       : arrays_deep_equal(left.array(), right.array(), rules);
}

}  // namespace

bool deep_equal(const Sequence& left, const Sequence& right, const CompareRules& rules) {
  return left.size() == right.size() && std::equal(left.begin(), Sequence::end(), right.begin(),
                                                   [&](const Item& one, const Item& other) {
                                                     return items_deep_equal(one, other, rules);
                                                   });
}

}  // namespace xmlrox
