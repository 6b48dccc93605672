#include "eval/content_writer.hpp"

#include <algorithm>
#include <set>

#include "eval/axes.hpp"
#include "xdm/array.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kAttributesComparedInPairs = 8;

// The innermost binding of `prefix`, or null.
const std::string* find_binding(std::span<const std::pair<std::string, std::string>> bindings,
                                std::string_view prefix) {
  check_interrupts();
  const auto found = std::find_if(bindings.rbegin(), bindings.rend(),
                                  [&](const auto& binding) { return binding.first == prefix; });
  return found == bindings.rend() ? nullptr : &found->second;
}

void assign_name(QName& name, const NameView& view) {
  name.local = view.local;
  if (!view.uri.empty() || !name.uri.empty()) {
    name.uri = view.uri;
    name.prefix = view.prefix;
  }
}

}  // namespace

void ContentWriter::start_constructed_element(const QName& name, const ConstructorExpr& expr) {
  open_tag();
  lasting_name_ = expr.computes_name ? nullptr : &name;
  if (lasting_name_ == nullptr) {
    assign_name(tag_name_, name.view());
  }
  tag_scope_ = expr.namespaces->is_constructor ? expr.namespaces : nullptr;
  tag_is_nested_ = expr.is_nested;
  tag_inherits_ = prolog_.inherits_namespaces;
}

void ContentWriter::add(const Item& item) {
  if (item.is_node()) {
    follows_atomic_ = false;
    add_node(item.node());
  } else if (is_markup(item) && xml_ != nullptr) {
    follows_atomic_ = false;
    close_tag();
    xml_->markup(item.string());
  } else if (item.is_atomic()) {
    if (std::exchange(follows_atomic_, true)) {
      text(" ");
    }
    text(string_value(item, scratch_));
  } else if (item.is_array()) {
    check_stack();
    for (std::size_t index = 0; index < item.array().size(); ++index) {
      for (const Item& member : item.array()[index]) {
        add(member);
      }
    }
  } else {
    fail_query("XQTY0105", "a node cannot contain " + describe_type(item));
  }
}

void ContentWriter::add_node(const Node& node) {
  switch (node.kind()) {
    case NodeKind::Document:
      walk_axis(node, Axis::Child, {}, [&](const Item& child) {
        add_node(child.node());
        return true;
      });
      return;
    case NodeKind::Element:
      return copy_element(node);
    case NodeKind::Attribute:
      return attribute(node.name().view(), node.value(scratch_));
    case NodeKind::Text:
      return text(node.value(scratch_));
    case NodeKind::Comment:
      return comment(node.value(scratch_));
    case NodeKind::ProcessingInstruction:
      return processing_instruction(node.name().local, node.value(scratch_));
    case NodeKind::Namespace:
      return declare_namespace(node.name().local, node.name().uri);
  }
}

void ContentWriter::copy_element(const Node& element) {
  close_tag();
  const Tree& tree = element.tree();
  const Pre parent = tree.may_have_namespaces() ? tree.parent(element.pre()) : kNoPre;
  if (prolog_.preserves_namespaces && in_force_.empty() &&
      (parent == kNoPre || namespaces_in_scope(tree, parent).empty())) {
    return tree.replay(element.pre(), sink_);
  }
  if (prolog_.preserves_namespaces) {
    for (const Pre declaration : namespaces_in_scope(tree, element.pre())) {
      const Name& binding = *tree.node(declaration).name;
      tag_bindings_.emplace_back(binding.local, binding.uri);
    }
  }
  is_copying_ = true;
  is_copy_root_ = true;
  tree.replay(element.pre(), *this);
  is_copying_ = false;
}

void ContentWriter::open_tag() {
  close_tag();
  follows_atomic_ = false;
  is_tag_open_ = true;
}

void ContentWriter::start_element(const NameView& name) {
  open_tag();
  lasting_name_ = nullptr;
  assign_name(tag_name_, name);
  tag_scope_ = nullptr;
  tag_is_nested_ = false;
  tag_inherits_ = !std::exchange(is_copy_root_, false) || prolog_.inherits_namespaces;
}

void ContentWriter::end_element() {
  close_tag();
  follows_atomic_ = false;
  in_force_.resize(outer_counts_.back());
  outer_counts_.pop_back();
  sink_.end_element();
}

void ContentWriter::require_open_tag(std::string_view what) const {
  if (is_tag_open_) {
    return;
  }
  if (outer_counts_.empty()) {
    fail_query("XPTY0004", "a document cannot contain " + std::string(what));
  }
  fail_query("XQTY0024", std::string(what) + " must come before the other content of its element");
}

void ContentWriter::declare_namespace(std::string_view prefix, std::string_view uri) {
  require_open_tag("a namespace node");
  const std::string* bound = find_binding(tag_bindings_, prefix);
  if (bound != nullptr && *bound != uri) {
    fail_query("XQDY0102", "an element binds the prefix \"" + std::string(prefix) + "\" twice");
  }
  if (bound == nullptr && (!is_copying_ || prolog_.preserves_namespaces)) {
    tag_bindings_.emplace_back(prefix, uri);
  }
}

void ContentWriter::attribute(const NameView& name, std::string_view value) {
  require_open_tag("an attribute");
  follows_atomic_ = false;
  if (attribute_count_ == attributes_.size()) {
    attributes_.emplace_back();
  }
  Attribute& held = attributes_[attribute_count_++];
  assign_name(held.name, name);
  held.value = value;
}

void ContentWriter::text(std::string_view piece) {
  if (!piece.empty()) {
    close_tag();
    sink_.text(piece);
  }
}

void ContentWriter::comment(std::string_view value) {
  close_tag();
  sink_.comment(value);
}

void ContentWriter::processing_instruction(std::string_view target, std::string_view value) {
  close_tag();
  sink_.processing_instruction(target, value);
}

void ContentWriter::write_tag() {
  is_tag_open_ = false;
  const auto attributes = std::span(attributes_).first(attribute_count_);
  if (attributes.size() > 1) {
    check_unique_attributes();
  }
  const QName* name = lasting_name_ != nullptr ? lasting_name_ : &tag_name_;
  const bool has_namespaces =
      !name->uri.empty() || tag_scope_ != nullptr || !tag_bindings_.empty() || !in_force_.empty() ||
      std::ranges::any_of(attributes, [](const Attribute& held) { return !held.name.uri.empty(); });
  outer_counts_.push_back(in_force_.size());
  if (has_namespaces) {
    tag_name_ = *std::exchange(name, &tag_name_);
    fix_namespaces();
  }
  sink_.start_element(name->view());
  if (has_namespaces) {
    write_declarations();
  }
  for (const Attribute& held : attributes) {
    sink_.attribute(held.name.view(), held.value);
  }
  attribute_count_ = 0;
}

void ContentWriter::check_unique_attributes() const {
  const auto attributes = std::span(attributes_).first(attribute_count_);
  std::set<std::pair<std::string_view, std::string_view>> seen;
  for (std::size_t index = 0; index < attributes.size(); ++index) {
    check_interrupts();
    const QName& name = attributes[index].name;
    const auto is_namesake = [&](const Attribute& other) {
      return same_expanded_name(name, other.name);
    };
    if (attributes.size() <= kAttributesComparedInPairs
            ? std::ranges::any_of(attributes.first(index), is_namesake)
            : !seen.emplace(name.uri, name.local).second) {
      fail_query("XQDY0025", "an element has two attributes named " + lexical_name(name));
    }
  }
}

// In order of priority: namespace nodes, the element's name, the declarations of the constructors,
// the attributes' names, and what is inherited.
void ContentWriter::fix_namespaces() {
  const auto bind_if_free = [&](const std::string& prefix, std::string_view uri) {
    if (find_binding(tag_bindings_, prefix) == nullptr) {
      tag_bindings_.emplace_back(prefix, uri);
    }
  };
  claim_prefix(tag_name_, false);
  for (const NamespaceScope* scope = tag_scope_; scope != nullptr && scope->is_constructor;
       scope = scope->outer) {
    for (const auto& [prefix, uri] : scope->bindings) {
      bind_if_free(prefix, uri);
    }
  }
  for (Attribute& held : std::span(attributes_).first(attribute_count_)) {
    if (!held.name.uri.empty()) {
      claim_prefix(held.name, true);
    }
  }
  // A nested constructor does not see the prefixes that only its parent's names brought in.
  const std::size_t inherited =
      !tag_inherits_ ? 0 : (tag_is_nested_ ? outer_counts_.end()[-2] : in_force_.size());
  for (const auto& binding : std::span(in_force_).subspan(inherited)) {
    if (!tag_inherits_ || !binding.first.empty()) {
      bind_if_free(binding.first, "");
    }
  }
}

// Binds the prefix of `name`, changing it when it is taken.
void ContentWriter::claim_prefix(QName& name, bool is_attribute) {
  const std::string stem = name.prefix.empty() ? "ns" : name.prefix;
  for (std::size_t attempt = 1;; ++attempt) {
    if (!is_attribute || !name.prefix.empty()) {
      const std::string* bound = find_binding(tag_bindings_, name.prefix);
      if (bound == nullptr) {
        tag_bindings_.emplace_back(name.prefix, name.uri);
      }
      if (bound == nullptr || *bound == name.uri) {
        return;
      }
    }
    if (name.uri.empty()) {
      fail_query("XQDY0102", "an element in no namespace cannot have a default namespace");
    }
    name.prefix = stem + '_' + std::to_string(attempt);
  }
}

void ContentWriter::write_declarations() {
  for (auto& binding : tag_bindings_) {
    const std::string* outer =
        find_binding(std::span(in_force_).first(outer_counts_.back()), binding.first);
    if (binding.first != "xml" &&
        (outer != nullptr ? *outer != binding.second : !binding.second.empty())) {
      sink_.declare_namespace(binding.first, binding.second);
      in_force_.push_back(std::move(binding));
    }
  }
  tag_bindings_.clear();
}

}  // namespace xmlrox
