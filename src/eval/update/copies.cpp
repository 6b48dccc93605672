#include "eval/update/copies.hpp"

#include "eval/content_writer.hpp"
#include "eval/update/update_list.hpp"
#include "storage/memory_tree.hpp"
#include "xdm/nodes.hpp"

namespace xmlrox {
namespace {

// `write` sends the children of a document, and any other node whole.
template <typename Write>
Node make_node_like(const Node& original, const Write& write) {
  auto tree = std::make_unique<MemoryTree>();
  const NodeKind kind = original.kind();
  if (kind == NodeKind::Document) {
    tree->start_document({});
  } else if (kind == NodeKind::Text) {
    tree->new_text_node({});  // so that it may be empty
  }
  write(*tree);
  if (kind == NodeKind::Document) {
    tree->end_document();
  }
  const std::optional<Node> parent = original.parent();
  return Node::adopt(std::move(tree), parent || kind == NodeKind::Document
                                          ? base_uri(parent.value_or(original))
                                          : std::string(original.inherited_base_uri()));
}

}  // namespace

Sequence copy_node(const Sequence& source, const Prolog& prolog) {
  if (source.size() != 1 || !source.front().is_node()) {
    fail_update("XUTY0013", "only one node can be copied, not " + describe_type(source),
                source.size() > 1 ? "Write \"for $n in ... return\" before the copy." : "");
  }
  const Node node = source.front().node();
  return make_node_like(node, [&](NodeSink& sink) {
    if (has_children(node.kind())) {
      ContentWriter(prolog, sink).add(node);
    } else {
      node.tree().replay(node.pre(), sink);
    }
  });
}

Sequence modify_copies(std::vector<Sequence> operands, const Module& module) {
  const UpdateList updates(std::move(operands[0]), module);
  if (!updates.puts().empty()) {
    fail_query("XUDY0037", "a modify clause cannot put a document");
  }
  const auto copies = std::span(operands).subspan(1);
  for (const TreeEdits& tree : updates.trees()) {
    if (std::ranges::none_of(
            copies, [&](const Sequence& copy) { return is_same_node(copy.front(), tree.root); })) {
      fail_update("XUDY0014", "a modify clause can change only the nodes that were copied for it",
                  "Start the target's path at the variable of the copy.");
    }
  }
  Sequence modified;
  for (const Sequence& copy : copies) {
    const Node node = copy.front().node();
    const TreeEdits* own = updates.edits_around(node);
    modified.push_back(
        own == nullptr || own->edits.empty() ? node : make_node_like(node, [&](NodeSink& sink) {
          updates.replay(node, sink);
        }));
  }
  return modified;
}

}  // namespace xmlrox
