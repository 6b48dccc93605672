#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "storage/node.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

class PackedTree;
class Segment;

struct NodeInfo {
  NodeKind kind;
  Pre last;          // the last node of its subtree: at least its own pre, and within the tree
  const Name* name;  // never null; lives as long as the tree
};

// A stored node's path in its summary, or zero when that is not known. With it, the node's kind
// and short value are found without its node block.
using PathHint = std::uint16_t;

// Orders nodes of different documents.
struct DocumentOrder {
  std::uint64_t origin;  // a collection's number, or above 2^32 for a tree made in memory
  DocumentId document;

  auto operator<=>(const DocumentOrder&) const = default;
};

// For a tree that is made in memory.
std::uint64_t new_memory_origin();

// A forest in one pre space, stored or in memory, read a node at a time.
// The next sibling of a node, if it has one, is at `last + 1`.
class Tree {
 public:
  virtual ~Tree() = default;

  virtual NodeInfo node(Pre pre) const = 0;

  // Less than `pre`, or kNoPre for a root.
  virtual Pre parent(Pre pre) const = 0;
  virtual Pre root(Pre pre) const = 0;

  // The string value. It may point into `scratch` or into the tree's own buffers, and is valid
  // until the next call on this tree or the next change of `scratch`.
  virtual std::string_view value(Pre pre, std::string& scratch) const = 0;

  // The same for a caller that has a hint other than zero.
  virtual NodeKind hinted_kind(Pre pre, PathHint /*hint*/) const { return node(pre).kind; }
  virtual const Name& hinted_name(Pre pre, PathHint /*hint*/) const { return *node(pre).name; }
  // `last` is the end of its subtree, or kNoPre.
  virtual std::string_view hinted_value(Pre pre, PathHint /*hint*/, Pre /*last*/,
                                        std::string& scratch) const {
    return value(pre, scratch);
  }

  // Passes over nodes up to `last` that have another local name, if this tree can do so quickly.
  virtual Pre skip_to_name(Pre first, Pre /*last*/, std::string_view /*local*/) const {
    return first;
  }

  // False when it holds no namespace declaration at all.
  virtual bool may_have_namespaces() const { return true; }

  // Of the document that holds `pre`; empty when it has none.
  virtual std::string document_uri(Pre pre) const = 0;

  // Nodes of one tree are in pre order; nodes of different trees compare by this.
  virtual DocumentOrder order(Pre pre) const = 0;

  // Sends the subtree at `pre` to `sink`, with the namespace declarations that it holds itself.
  virtual void replay(Pre pre, NodeSink& sink) const = 0;

  // Non-null when the tree is a segment, which join graphs can run on.
  virtual const Segment* as_segment() const { return nullptr; }
  virtual const PackedTree* as_packed() const { return nullptr; }
};

// Sends a document to `sink` under another uri.
void copy_document(const Tree& tree, Pre root, std::string_view uri, NodeSink& sink);

// The text node of an element that has no other child, or kNoPre.
Pre only_text_of(const Tree& tree, Pre element);

// The declarations in force at an element, nearest first, without shadowed and undeclared ones
// and without the implicit `xml` prefix.
std::vector<Pre> namespaces_in_scope(const Tree& tree, Pre element);

}  // namespace xmlrox
