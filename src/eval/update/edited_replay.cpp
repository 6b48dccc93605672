#include "eval/update/edited_replay.hpp"

#include "eval/content_writer.hpp"
#include "eval/update/start_tag.hpp"

namespace xmlrox {
namespace {

// Walks down to each target, and has the tree itself replay all that lies beside the way.
class EditedReplay {
 public:
  EditedReplay(const Tree& tree, Edits edits, const Module& module, NodeSink& sink)
      : tree_(tree), rest_(edits), module_(module), sink_(sink) {}

  void run(Pre top) {
    Bindings inherited;
    for (const Pre declaration : namespaces_in_scope(tree_, top)) {
      if (const Name& binding = *tree_.node(declaration).name; declaration < top) {
        inherited.emplace_back(binding.local, binding.uri);
      }
    }
    top_ = top;
    Pre next = enter(top, tree_.node(top), take_edits_of(top), std::move(inherited));
    while (!open_.empty()) {
      check_interrupts();
      next = next > open_.back().last ? leave() : visit_child(next);
    }
  }

 private:
  using Bindings = ContentWriter::Bindings;

  struct Open {
    Pre pre;
    Pre last;
    Edits own;
    bool is_element;
    std::size_t outer_bindings;
    Bindings undeclared;  // the new ones that its old children are not to inherit
  };

  // It passes over the edits of nodes that are gone.
  Edits take_edits_of(Pre pre) {
    while (!rest_.empty() && rest_.front().target < pre) {
      rest_ = rest_.subspan(1);
    }
    return rest_.empty() || rest_.front().target != pre ? Edits() : edits_between(rest_, pre, pre);
  }

  Pre visit_child(Pre pre) {
    const NodeInfo node = tree_.node(pre);
    const Edits own = take_edits_of(pre);
    const bool undeclares = node.kind == NodeKind::Element && !open_.back().undeclared.empty();
    if (!undeclares && (rest_.empty() || rest_.front().target > node.last)) {
      tree_.replay(pre, sink_);
      return node.last + 1;
    }
    insert(own, UpdateAction::InsertBefore);
    if (find_update(own, UpdateAction::Replace) == nullptr &&
        find_update(own, UpdateAction::Delete) == nullptr) {
      return enter(pre, node, own, open_.back().undeclared);
    }
    insert(own, UpdateAction::Replace);
    insert(own, UpdateAction::InsertAfter);
    return node.last + 1;
  }

  // Returns the node to go on with. `outer` are declared unless the element has its own.
  Pre enter(Pre pre, const NodeInfo& node, Edits own, Bindings outer) {
    if (!has_children(node.kind)) {
      write_leaf(pre, node, own);
      insert_after(pre, own);
      return pre + 1;
    }
    const bool is_element = node.kind == NodeKind::Element;
    open_.push_back({pre, node.last, own, is_element, in_force_.size(), {}});
    const Pre first_child = is_element ? write_tag(pre, std::move(outer)) : pre + 1;
    if (const PendingUpdate* value = find_update(own, UpdateAction::ReplaceValue)) {
      write_text(value->content.front().string());
      return node.last + 1;
    }
    insert(own, UpdateAction::InsertFirst);
    return first_child;
  }

  Pre leave() {
    const Open node = std::move(open_.back());
    open_.pop_back();
    if (find_update(node.own, UpdateAction::ReplaceValue) == nullptr) {
      insert(node.own, UpdateAction::InsertInto);
      insert(node.own, UpdateAction::InsertLast);
    }
    if (node.is_element) {
      sink_.end_element();
    }
    in_force_.resize(node.outer_bindings);
    insert_after(node.pre, node.own);
    return node.last + 1;
  }

  std::string_view namespace_of(std::string_view prefix, const Bindings& own) const {
    for (const Bindings* bindings : {&own, &in_force_}) {
      for (auto binding = bindings->rbegin(); binding != bindings->rend(); ++binding) {
        if (binding->first == prefix) {
          return binding->second;
        }
      }
    }
    return prefix == "xml" ? ns::kXml : std::string_view();
  }

  static void bind(Bindings& bindings, const std::string& prefix, const std::string& uri) {
    check_interrupts();
    std::erase_if(bindings, [&](const auto& binding) { return binding.first == prefix; });
    bindings.emplace_back(prefix, uri);
  }

  Pre write_tag(Pre element, Bindings bindings) {
    const StartTag tag(tree_, element, rest_);
    for (const Name* declaration : tag.declarations) {
      bind(bindings, declaration->local, declaration->uri);
    }
    for (const QName* name : tag.new_names) {
      if (namespace_of(name->prefix, bindings) != name->uri) {
        bind(bindings, name->prefix, name->uri);
        // A default namespace would take in the children that have none.
        if (name->prefix.empty() || !module_.prologs.front().inherits_namespaces) {
          open_.back().undeclared.emplace_back(name->prefix, "");
        }
      }
    }
    sink_.start_element(tag.name->view());
    for (auto& binding : bindings) {
      sink_.declare_namespace(binding.first, binding.second);
      in_force_.push_back(std::move(binding));
    }
    for (const StartTag::Attribute& attribute : tag.attributes) {
      sink_.attribute(attribute.name->view(), attribute.value);
    }
    return tag.end;
  }

  void write_leaf(Pre pre, const NodeInfo& node, Edits own) {
    const PendingUpdate* rename = find_update(own, UpdateAction::Rename);
    const PendingUpdate* replace = find_update(own, UpdateAction::ReplaceValue);
    const QName& name = rename != nullptr ? rename->content.front().qname() : *node.name;
    const std::string_view value =
        replace != nullptr ? replace->content.front().string() : tree_.value(pre, scratch_);
    switch (node.kind) {
      case NodeKind::Attribute:
        return sink_.attribute(name.view(), value);
      case NodeKind::Namespace:
        return sink_.declare_namespace(name.local, name.uri);
      case NodeKind::Comment:
        return sink_.comment(value);
      case NodeKind::ProcessingInstruction:
        return sink_.processing_instruction(name.local, value);
      default:
        return write_text(value);
    }
  }

  void write_text(std::string_view value) {
    if (!value.empty()) {
      sink_.text(value);
    }
  }

  void insert_after(Pre pre, Edits own) {
    if (pre != top_) {
      insert(own, UpdateAction::InsertAfter);
    }
  }

  void insert(Edits own, UpdateAction action) {
    for (const Edit& edit : own) {
      if (edit.action == action) {
        ContentWriter writer(module_.prolog_at(edit.update->offset), sink_, in_force_);
        for (const Item& item : edit.update->content) {
          writer.add(item);
        }
      }
    }
  }

  const Tree& tree_;
  Edits rest_;
  const Module& module_;
  NodeSink& sink_;
  Pre top_ = 0;
  std::vector<Open> open_;
  Bindings in_force_;  // in the sink, innermost last
  std::string scratch_;
};

}  // namespace

void replay_edited(const Tree& tree, Pre top, Edits edits, const Module& module, NodeSink& sink) {
  EditedReplay(tree, edits_between(edits, top, tree.node(top).last), module, sink).run(top);
}

}  // namespace xmlrox
