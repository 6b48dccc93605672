#include "xdm/canonical.hpp"

#include <xxhash.h>

#include <algorithm>
#include <tuple>
#include <vector>

#include "base/host.hpp"
#include "xdm/serialize_namespaces.hpp"

namespace xmlrox {
namespace {

std::string_view canonical_escape(char byte, bool in_attribute) {
  switch (byte) {
    case '&':
      return "&amp;";
    case '<':
      return "&lt;";
    case '\r':
      return "&#xD;";
    case '>':
      return in_attribute ? "" : "&gt;";
    case '"':
      return in_attribute ? "&quot;" : "";
    case '\t':
      return in_attribute ? "&#x9;" : "";
    case '\n':
      return in_attribute ? "&#xA;" : "";
    default:
      return {};
  }
}

// Writes a node or a tag at a time.
class Canonicalizer {
 public:
  Canonicalizer(const Tree& tree, Pre top)
      : tree_(tree), top_(top), next_(top), last_(tree.node(top).last) {
    if (tree.node(top).kind == NodeKind::Document) {
      ++next_;
      root_ = only_element();
    }
  }

  // Appends at least `bytes` to `out`, or else all that is left.
  void write(std::size_t bytes) {
    for (const std::size_t first = out.size(); out.size() - first < bytes;) {
      check_interrupts();
      if (!open_.empty() && open_.back().last < next_) {
        end_element();
      } else if (next_ <= last_) {
        write_node();
      } else {
        return;
      }
    }
  }

  std::string out;

 private:
  // kNoPre for a fragment.
  Pre only_element() const {
    Pre found = kNoPre;
    for (Pre child = next_; child <= last_; child = tree_.node(child).last + 1) {
      check_interrupts();
      const NodeKind kind = tree_.node(child).kind;
      if (kind == NodeKind::Text || (kind == NodeKind::Element && found != kNoPre)) {
        return kNoPre;
      }
      found = kind == NodeKind::Element ? child : found;
    }
    return found;
  }

  void put_escaped(std::string_view text, bool in_attribute) {
    std::size_t copied = 0;
    for (std::size_t index = 0; index < text.size(); ++index) {
      if (static_cast<unsigned char>(text[index]) <= '>') {
        if (const std::string_view escape = canonical_escape(text[index], in_attribute);
            !escape.empty()) {
          check_interrupts();
          out.append(text.substr(copied, index - copied)).append(escape);
          copied = index + 1;
        }
      }
    }
    out.append(text.substr(copied));
  }

  void put_name(const Name& name) {
    if (!name.prefix.empty()) {
      out.append(name.prefix).push_back(':');
    }
    out.append(name.local);
  }

  void put_quoted(std::string_view value) {
    out.append("=\"");
    put_escaped(value, true);
    out.push_back('"');
  }

  void write_node() {
    const Pre pre = next_++;
    const NodeInfo node = tree_.node(pre);
    if (node.kind == NodeKind::Element) {
      return start_element(pre, node);
    }
    const std::string_view value = tree_.value(pre, scratch_);
    if (node.kind != NodeKind::Comment && node.kind != NodeKind::ProcessingInstruction) {
      return put_escaped(value, false);
    }
    const bool is_beside_root = open_.empty() && root_ != kNoPre;
    out.append(is_beside_root && pre > root_ ? "\n" : "");
    if (node.kind == NodeKind::Comment) {
      out.append("<!--").append(value).append("-->");
    } else {
      out.append("<?").append(node.name->local).append(value.empty() ? "" : " ");
      out.append(value).append("?>");
    }
    out.append(is_beside_root && pre < root_ ? "\n" : "");
  }

  void start_element(Pre pre, const NodeInfo& element) {
    open_.push_back(element);
    out.push_back('<');
    put_name(*element.name);
    attached_.clear();
    for (const Pre declaration :
         pre == top_ ? namespaces_in_scope(tree_, pre) : std::vector<Pre>()) {
      attached_.push_back({declaration, tree_.node(declaration)});
    }
    for (; next_ <= element.last; ++next_) {
      const NodeInfo node = tree_.node(next_);
      if (!is_attached(node.kind)) {
        break;
      }
      if (node.kind == NodeKind::Attribute || pre != top_) {
        attached_.push_back({next_, node});
      }
    }
    std::ranges::sort(attached_, {}, [](const Attached& own) {
      const bool is_attribute = own.node.kind == NodeKind::Attribute;
      return std::tuple(is_attribute, is_attribute ? own.node.name->uri : std::string_view(),
                        std::string_view(own.node.name->local));
    });
    for (const auto& [own, node] : attached_) {
      if (node.kind == NodeKind::Attribute) {
        out.push_back(' ');
        put_name(*node.name);
        put_quoted(tree_.value(own, scratch_));
      } else if (namespaces_.declare(node.name->local, node.name->uri, open_.size())) {
        out.append(node.name->local.empty() ? " xmlns" : " xmlns:").append(node.name->local);
        put_quoted(node.name->uri);
      }
    }
    out.push_back('>');
  }

  void end_element() {
    out.append("</");
    put_name(*open_.back().name);
    out.push_back('>');
    namespaces_.leave(open_.size());
    open_.pop_back();
  }

  struct Attached {
    Pre pre;
    NodeInfo node;
  };

  const Tree& tree_;
  Pre top_;
  Pre next_;
  Pre last_;
  Pre root_ = kNoPre;  // of a document that is no fragment
  std::vector<NodeInfo> open_;
  std::vector<Attached> attached_;
  WrittenNamespaces namespaces_;
  std::string scratch_;
};

}  // namespace

std::string canonical_xml(const Tree& tree, Pre top) {
  Canonicalizer writer(tree, top);
  writer.write(SIZE_MAX);
  return std::move(writer.out);
}

int compare_canonical(const Tree& left, Pre left_top, const Tree& right, Pre right_top) {
  std::array<Canonicalizer, 2> sides = {Canonicalizer(left, left_top),
                                        Canonicalizer(right, right_top)};
  std::array<std::string_view, 2> unread;
  for (;;) {
    for (std::size_t side = 0; side < 2; ++side) {
      if (unread.at(side).empty()) {
        sides.at(side).out.clear();
        sides.at(side).write(1);
        unread.at(side) = sides.at(side).out;
      }
    }
    const std::size_t size = std::min(unread[0].size(), unread[1].size());
    if (size == 0) {
      return static_cast<int>(!unread[0].empty()) - static_cast<int>(!unread[1].empty());
    }
    if (const int order = unread[0].substr(0, size).compare(unread[1].substr(0, size));
        order != 0) {
      return order;
    }
    unread[0].remove_prefix(size);
    unread[1].remove_prefix(size);
  }
}

std::uint64_t hash_canonical(const Tree& tree, Pre top, std::uint64_t seed) {
  const std::string bytes = canonical_xml(tree, top);
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace xmlrox
