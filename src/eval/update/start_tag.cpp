#include "eval/update/start_tag.hpp"

#include <map>
#include <set>

#include "xdm/atomize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

StartTag::StartTag(const Tree& tree, Pre element, Edits edits)
    : name(tree.node(element).name), end(element + 1) {
  const Edits own = edits_between(edits, element, element);
  if (const PendingUpdate* rename = find_update(own, UpdateAction::Rename)) {
    name = new_names.emplace_back(&rename->content.front().qname());
  }
  for (const Pre last = tree.node(element).last; end <= last; ++end) {
    check_interrupts();
    const NodeInfo node = tree.node(end);
    if (node.kind == NodeKind::Namespace) {
      declarations.push_back(node.name);
    } else if (node.kind == NodeKind::Attribute) {
      add_own_attribute(tree, end, edits_between(edits, end, end));
    } else {
      break;
    }
  }
  for (const Edit& edit : own) {
    if (edit.action == UpdateAction::InsertAttributes) {
      add_new_attributes(*edit.update);
    }
  }
}

void StartTag::add_own_attribute(const Tree& tree, Pre pre, Edits own) {
  const PendingUpdate* rename = find_update(own, UpdateAction::Rename);
  const QName* final_name =
      rename != nullptr ? &rename->content.front().qname() : tree.node(pre).name;
  if (rename != nullptr && !final_name->prefix.empty()) {
    new_names.push_back(final_name);
  }
  if (const PendingUpdate* replace = find_update(own, UpdateAction::Replace)) {
    add_new_attributes(*replace);
  } else if (find_update(own, UpdateAction::Delete) == nullptr) {
    const PendingUpdate* value = find_update(own, UpdateAction::ReplaceValue);
    std::string scratch;
    attributes.push_back({final_name, std::string(value != nullptr ? value->content.front().string()
                                                                   : tree.value(pre, scratch))});
  }
}

void StartTag::add_new_attributes(const PendingUpdate& update) {
  for (const Item& attribute : update.attributes) {
    attributes.push_back({&attribute.node_name(), string_value(attribute)});
    if (!attribute.node_name().prefix.empty()) {
      new_names.push_back(&attribute.node_name());
    }
  }
}

void StartTag::check() const {
  std::map<std::string_view, std::string_view> bindings;
  for (const QName* added : new_names) {
    if (bindings.emplace(added->prefix, added->uri).first->second != added->uri) {
      fail_query("XUDY0024", "the updates bind the prefix " + quoted_excerpt(added->prefix) +
                                 " to two namespaces at <" + lexical_name(*name) + ">");
    }
  }
  std::set<std::pair<std::string_view, std::string_view>> seen;
  for (const Attribute& attribute : attributes) {
    check_interrupts();
    if (!seen.emplace(attribute.name->uri, attribute.name->local).second) {
      fail_update("XUDY0021",
                  "<" + lexical_name(*name) + "> would have two attributes named " +
                      lexical_name(*attribute.name),
                  "To set an attribute that may be there, delete it and insert it in one query.");
    }
  }
}

}  // namespace xmlrox
