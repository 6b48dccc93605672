// The pending update list of a query or of a modify clause.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "eval/update/edit.hpp"
#include "storage/value_change.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

// The edits below one root.
struct TreeEdits {
  // Nothing if an edit does more than that.
  std::optional<std::vector<ValueChange>> as_value_changes() const;

  Node root;
  Edits edits;                // without those that would change nothing, so perhaps none
  bool deletes_root = false;  // which has no effect
};

// The trees of the targets, and `module`, must outlive it.
class UpdateList {
 public:
  struct Put {
    Node node;
    std::string_view uri;
  };

  // `updates` is the value of an updating expression. Raises the errors of conflicts among them.
  UpdateList(Sequence updates, const Module& module);
  UpdateList(const UpdateList&) = delete;
  UpdateList& operator=(const UpdateList&) = delete;
  ~UpdateList() = default;

  // In document order.
  std::span<const TreeEdits> trees() const { return trees_; }
  std::span<const Put> puts() const { return puts_; }

  // Null if no target is in the tree of `node`.
  const TreeEdits* edits_around(const Node& node) const;

  // As replay_edited. Any node will do.
  void replay(const Node& top, NodeSink& sink) const;

 private:
  void add_tree(const Node& root, std::span<Edit> edits);
  void check_node(const Tree& tree, Edits own, Edits all, Pre& checked_tag) const;

  Sequence updates_;
  const Module& module_;
  std::vector<Edit> edits_;
  std::vector<TreeEdits> trees_;
  std::vector<Put> puts_;
};

}  // namespace xmlrox
