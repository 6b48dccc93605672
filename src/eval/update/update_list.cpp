#include "eval/update/update_list.hpp"

#include <set>

#include "eval/update/edited_replay.hpp"
#include "eval/update/start_tag.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

struct PlacedEdit {
  const Tree* tree;
  Edit edit;
};

void add_edits(const PendingUpdate& update, std::vector<PlacedEdit>& edits) {
  using enum UpdateAction;
  const bool inserts = !is_any_of(update.action, Replace, Delete, Rename, ReplaceValue);
  for (const Item& target : update.targets) {
    const Tree& tree = target.tree();
    if (inserts && !update.attributes.empty()) {
      const bool is_beside = is_any_of(update.action, InsertBefore, InsertAfter);
      edits.push_back(
          {&tree,
           {&update, is_beside ? tree.parent(target.pre()) : target.pre(), InsertAttributes}});
    }
    if (!inserts || !update.content.empty()) {
      edits.push_back({&tree, {&update, target.pre(), update.action}});
    }
  }
}

// `later` are the edits after it. The new value of an element overrides those of its content.
bool changes_nothing(const Tree& tree, const Edit& edit, Edits later) {
  if (!is_any_of(edit.action, UpdateAction::Rename, UpdateAction::ReplaceValue)) {
    return false;
  }
  const NodeInfo node = tree.node(edit.target);
  const Item& given = edit.update->content.front();
  if (edit.action == UpdateAction::Rename) {
    return same_expanded_name(*node.name, given.qname()) &&
           node.name->prefix == given.qname().prefix;
  }
  if (node.kind == NodeKind::Element) {
    const bool is_empty = node.last == edit.target || (is_attached(tree.node(node.last).kind) &&
                                                       tree.parent(node.last) == edit.target);
    if ((!later.empty() && later.front().target <= node.last) ||
        (!is_empty && only_text_of(tree, edit.target) == kNoPre)) {
      return false;
    }
  }
  std::string scratch;
  return tree.value(edit.target, scratch) == given.string();
}

}  // namespace

std::optional<std::vector<ValueChange>> TreeEdits::as_value_changes() const {
  const Tree& tree = root.tree();
  std::vector<ValueChange> changes;
  for (const Edit& edit : edits) {
    check_interrupts();
    if (edit.action != UpdateAction::ReplaceValue) {
      return std::nullopt;
    }
    const NodeKind kind = tree.node(edit.target).kind;
    const ValueChange change = {
        kind == NodeKind::Element ? only_text_of(tree, edit.target) : edit.target,
        edit.update->content.front().string()};
    if (change.node == kNoPre ||
        (change.value.empty() && is_any_of(kind, NodeKind::Element, NodeKind::Text))) {
      return std::nullopt;
    }
    changes.push_back(change);
  }
  std::ranges::sort(changes, {}, &ValueChange::node);
  const bool are_distinct =
      std::ranges::adjacent_find(changes, {}, &ValueChange::node) == changes.end();
  return are_distinct ? std::optional(std::move(changes)) : std::nullopt;
}

UpdateList::UpdateList(Sequence updates, const Module& module)
    : updates_(std::move(updates)), module_(module) {
  std::vector<PlacedEdit> placed;
  std::set<std::string_view> uris;
  for (const Item& item : updates_) {
    const PendingUpdate& update = PendingUpdate::of(item);
    if (update.action != UpdateAction::Put) {
      add_edits(update, placed);
      continue;
    }
    puts_.push_back({update.targets.front().node(), update.content.front().string()});
    if (!uris.insert(puts_.back().uri).second) {
      fail_query("XUDY0031", "two documents are put at " + quoted_excerpt(puts_.back().uri));
    }
  }
  const auto key = [](const PlacedEdit& each) {
    return std::tuple(std::bit_cast<std::uintptr_t>(each.tree), each.edit.target, each.edit.action);
  };
  std::ranges::stable_sort(placed, [&](const PlacedEdit& left, const PlacedEdit& right) {
    check_interrupts();
    return key(left) < key(right);
  });
  edits_.reserve(placed.size());
  for (std::size_t next = 0; next < placed.size();) {
    const Tree& tree = *placed[next].tree;
    const Pre root = tree.root(placed[next].edit.target);
    const std::size_t first = next;
    for (const Pre last = tree.node(root).last;
         next < placed.size() && placed[next].tree == &tree && placed[next].edit.target <= last;
         ++next) {
      edits_.push_back(placed[next].edit);
    }
    expect_intact(next > first, "a node is outside its document");
    add_tree(Node(tree, root), std::span(edits_).subspan(first));
  }
  std::ranges::sort(trees_, [](const TreeEdits& left, const TreeEdits& right) {
    return compare_document_order(left.root, right.root) < 0;
  });
}

void UpdateList::add_tree(const Node& root, std::span<Edit> edits) {
  const Tree& tree = root.tree();
  Pre checked_tag = kNoPre;
  for (Edits rest = edits; !rest.empty();) {
    check_interrupts();
    const Edits own = edits_between(rest, rest.front().target, rest.front().target);
    check_node(tree, own, edits, checked_tag);
    rest = rest.subspan(own.size());
  }
  TreeEdits& added = trees_.emplace_back(TreeEdits{root, {}});
  std::size_t kept = 0;
  for (std::size_t index = 0; index < edits.size(); ++index) {
    check_interrupts();
    const Edit edit = edits[index];
    if (edit.action == UpdateAction::Delete && tree.parent(edit.target) == kNoPre) {
      added.deletes_root = true;
    } else if (!changes_nothing(tree, edit, edits.subspan(index + 1))) {
      edits[kept++] = edit;
    }
  }
  added.edits = edits.first(kept);
}

// `checked_tag` is the last element whose start tag has been checked.
void UpdateList::check_node(const Tree& tree, Edits own, Edits all, Pre& checked_tag) const {
  using enum UpdateAction;
  const Pre target = own.front().target;
  for (std::size_t index = 1; index < own.size(); ++index) {
    const Edit& edit = own[index];
    if (edit.action == own[index - 1].action &&
        is_any_of(edit.action, Rename, Replace, ReplaceValue)) {
      const auto [code, what] = edit.action == Rename    ? std::pair("XUDY0015", "renamed")
                                : edit.action == Replace ? std::pair("XUDY0016", "replaced")
                                                         : std::pair("XUDY0017", "given a value");
      fail_query(code, std::string("one node is ") + what + " twice",
                 module_.position_of(edit.update->offset));
    }
  }
  const NodeKind kind = tree.node(target).kind;
  const bool is_renamed = find_update(own, Rename) != nullptr;
  Pre element = kNoPre;
  if (kind == NodeKind::Attribute && (is_renamed || find_update(own, Replace) != nullptr)) {
    element = tree.parent(target);
  } else if (kind == NodeKind::Element && find_update(own, InsertAttributes) != nullptr) {
    element = target;
  }
  if (element != kNoPre && std::exchange(checked_tag, element) != element) {
    StartTag(tree, element, all).check();
  }
}

const TreeEdits* UpdateList::edits_around(const Node& node) const {
  const Item root = node.root();
  const auto found = std::ranges::partition_point(
      trees_, [&](const TreeEdits& tree) { return compare_document_order(tree.root, root) < 0; });
  return found != trees_.end() && is_same_node(found->root, root) ? &*found : nullptr;
}

void UpdateList::replay(const Node& top, NodeSink& sink) const {
  const TreeEdits* own = edits_around(top);
  replay_edited(top.tree(), top.pre(), own != nullptr ? own->edits : Edits(), module_, sink);
}

}  // namespace xmlrox
