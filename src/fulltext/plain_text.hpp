// The text of a node as people read it. Words end between two sibling elements, unless their parent
// has text of its own beside white space.
#pragma once

#include <algorithm>
#include <span>
#include <string>

#include "base/host.hpp"
#include "base/work_array.hpp"
#include "storage/tree.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

// Whether one of the siblings from `child` up to `last` is such text.
bool has_own_text(const Tree& tree, Pre child, Pre last);

// Calls `reader.text(pre, value)`, and between blocks `reader.end_block()`. That takes a look
// ahead, which is spared unless `reader.minds_end_of_block()`. The subtrees at the ascending
// `ignored` are left out.
template <typename Reader>
void read_text(const Tree& tree, Pre root, std::span<const Pre> ignored, Reader& reader) {
  enum class Content : std::uint8_t { Unknown, Mixed, Blocks };
  struct Open {
    Pre last;
    Content content;
    bool has_element;
  };
  std::string scratch;
  const NodeInfo top = tree.node(root);
  if (std::ranges::binary_search(ignored, root)) {
    return;
  }
  if (!has_children(top.kind)) {
    reader.text(root, tree.value(root, scratch));
    return;
  }
  Open parent = {top.last, Content::Unknown, false};
  std::vector<Open> ancestors;
  for (Pre pre = root + 1; pre <= top.last; ++pre) {
    check_interrupts();
    for (; parent.last < pre; ancestors.pop_back()) {
      parent = ancestors.back();
    }
    const NodeInfo node = tree.node(pre);
    if (!ignored.empty() && std::ranges::binary_search(ignored, pre)) {
      pre = node.last;
    } else if (node.kind == NodeKind::Text) {
      const std::string_view value = tree.value(pre, scratch);
      if (parent.content == Content::Unknown && !trim_space(value).empty()) {
        parent.content = Content::Mixed;
      }
      reader.text(pre, value);
    } else if (node.kind == NodeKind::Element) {
      if (std::exchange(parent.has_element, true) && reader.minds_end_of_block()) {
        if (parent.content == Content::Unknown) {
          parent.content = has_own_text(tree, pre, parent.last) ? Content::Mixed : Content::Blocks;
        }
        if (parent.content == Content::Blocks) {
          reader.end_block();
        }
      }
      ancestors.push_back(std::exchange(parent, {node.last, Content::Unknown, false}));
    }
  }
}

// With one space for any white space, none at either end, and `separator` between blocks.
std::string plain_text(const Tree& tree, Pre root, std::span<const Pre> ignored = {},
                       char separator = ' ');

}  // namespace xmlrox
