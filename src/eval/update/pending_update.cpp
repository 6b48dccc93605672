#include "eval/update/pending_update.hpp"

#include "eval/calls.hpp"
#include "eval/constructor_names.hpp"
#include "eval/constructors.hpp"
#include "eval/operators.hpp"
#include "xdm/array.hpp"
#include "xdm/atomize.hpp"
#include "xdm/nodes.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

using KindMask = unsigned;

template <typename... Kinds>
constexpr KindMask mask_of(Kinds... kinds) {
  return ((1U << static_cast<unsigned>(kinds)) | ...);
}

constexpr KindMask kChildKinds =
    mask_of(NodeKind::Element, NodeKind::Text, NodeKind::Comment, NodeKind::ProcessingInstruction);

struct TargetRule {
  const char* verb;
  KindMask kinds;
  const char* wanted;
  const char* code;
};

TargetRule target_rule(UpdateAction action) {
  using enum NodeKind;
  switch (action) {
    case UpdateAction::InsertBefore:
    case UpdateAction::InsertAfter:
      return {"insert", kChildKinds, "element, text, comment or processing instruction",
              "XUTY0006"};
    case UpdateAction::Replace:
    case UpdateAction::ReplaceValue:
      return {"replace", kChildKinds | mask_of(Attribute),
              "element, attribute, text, comment or processing instruction", "XUTY0008"};
    case UpdateAction::Rename:
      return {"rename", mask_of(Element, Attribute, ProcessingInstruction),
              "element, attribute or processing instruction", "XUTY0012"};
    default:
      return {"insert", mask_of(Element, Document), "element or document", "XUTY0005"};
  }
}

Node only_target(UpdateAction action, const Sequence& value) {
  const TargetRule rule = target_rule(action);
  constexpr std::string_view kLoopHint =
      "To change any number of nodes, write \"for $n in ... return\" before it.";
  if (value.size() == 1 && value.front().is_node() &&
      (mask_of(value.front().node_kind()) & rule.kinds) != 0) {
    return value.front().node();
  }
  const std::string subject = std::string("the target of ") + rule.verb;
  if (value.empty()) {
    fail_update("XUDY0027", subject + " is empty", kLoopHint);
  }
  fail_update(
      rule.code,
      subject + " must be one " + rule.wanted + ", not " +
          (value.size() > 1 ? std::to_string(value.size()) + " items" : describe_type(value)),
      value.size() > 1 ? kLoopHint : "");
}

// Divides new content as the rules for that of an element do.
class ContentSorter {
 public:
  explicit ContentSorter(PendingUpdate& update) : update_(update) {}

  void add_all(const Sequence& items) {
    add(items);
    end_atomics();
  }

  bool has_late_attribute = false;

 private:
  void add(const Sequence& items) {
    check_stack();
    for (const Item& item : items) {
      if (item.is_atomic()) {
        atomics_.append(std::exchange(follows_atomic_, true) ? " " : "").append(string_value(item));
      } else if (item.is_node()) {
        end_atomics();
        add_node(item);
      } else if (item.is_array()) {
        for (std::size_t index = 0; index < item.array().size(); ++index) {
          add(item.array()[index]);
        }
      } else {
        fail_query("XQTY0105", "a node cannot contain " + describe_type(item));
      }
    }
  }

  void add_node(const Item& node) {
    const NodeKind kind = node.node_kind();
    std::string scratch;
    if (kind == NodeKind::Namespace) {
      fail_query("XPTY0004", "an update cannot insert a namespace node");
    }
    if (kind == NodeKind::Attribute) {
      has_late_attribute = has_late_attribute || !update_.content.empty();
      update_.attributes.push_back(node);
    } else if (kind == NodeKind::Document
                   ? node.node().info().last > node.pre()
                   : kind != NodeKind::Text || !node.node_value(scratch).empty()) {
      update_.content.push_back(node);
    }
  }

  void end_atomics() {
    if (!atomics_.empty()) {
      update_.content.push_back(Item::from_string(atomics_));
    }
    atomics_.clear();
    follows_atomic_ = false;
  }

  PendingUpdate& update_;
  std::string atomics_;
  bool follows_atomic_ = false;
};

void check_prefix_is_free(const Node& element, const QName& name) {
  const std::string bound = lookup_prefix(element, name.prefix).value_or("");
  if (!bound.empty() && bound != name.uri) {
    fail_update("XUDY0023",
                "the name " + quoted_excerpt(lexical_name(name)) +
                    " is not in the namespace that " +
                    (name.prefix.empty() ? "is the default" : "its prefix has") + " at <" +
                    lexical_name(element.name()) + ">",
                "To stay in that namespace, write QName(" + quoted_excerpt(bound) + ", " +
                    quoted_excerpt(lexical_name(name)) + ").");
  }
}

void check_attribute_prefixes(const Node& element, const Sequence& attributes) {
  for (const Item& attribute : attributes) {
    if (const QName& name = attribute.node_name(); !name.prefix.empty()) {
      check_prefix_is_free(element, name);
    }
  }
}

Node parent_of_target(const Node& target, std::string_view code) {
  std::optional<Node> parent = target.parent();
  if (!parent) {
    fail_query(code, "the target of this update has no parent");
  }
  return std::move(*parent);
}

void prepare_insert(PendingUpdate& update, const Node& target) {
  const bool is_beside =
      is_any_of(update.action, UpdateAction::InsertBefore, UpdateAction::InsertAfter);
  const Node holder = is_beside ? parent_of_target(target, "XUDY0029") : target;
  if (!update.attributes.empty()) {
    if (holder.kind() != NodeKind::Element) {
      fail_query(is_beside ? "XUDY0030" : "XUTY0022", "a document cannot have attributes");
    }
    check_attribute_prefixes(holder, update.attributes);
  }
}

void prepare_replace(PendingUpdate& update, const Node& target) {
  const Node parent = parent_of_target(target, "XUDY0009");
  if (target.kind() != NodeKind::Attribute && !update.attributes.empty()) {
    fail_query("XUTY0010", "only an attribute can be replaced with attributes");
  }
  if (target.kind() == NodeKind::Attribute && !update.content.empty()) {
    fail_update("XUTY0011", "an attribute can be replaced only with attributes",
                "To set its value, write \"replace value of node\".");
  }
  check_attribute_prefixes(parent, update.attributes);
}

// A parser collapses the white space of IDs and references to them.
Item new_value(const Node& target, const Sequence& parts) {
  std::string value;
  append_part(parts, value);
  const NodeKind kind = target.kind();
  const QName& name = target.name();
  if (kind == NodeKind::Attribute &&
      (name.role != IdRole::None || (name.local == "id" && name.uri == ns::kXml))) {
    return Item::from_string(collapse_space(value));
  }
  if (kind == NodeKind::ProcessingInstruction) {
    return Item::from_string(checked_instruction(value));
  }
  return Item::from_string(kind == NodeKind::Comment ? checked_comment(value) : value);
}

std::string prefix_for_attribute(std::string_view uri, const std::optional<Node>& element) {
  const std::vector<Node> bindings = element ? namespace_axis(*element) : std::vector<Node>();
  for (const Node& binding : bindings) {
    if (binding.name().uri == uri && !binding.name().local.empty()) {
      return binding.name().local;
    }
  }
  std::string prefix = uri == ns::kXml ? "xml" : "ns";
  for (int attempt = 1; element && lookup_prefix(*element, prefix); ++attempt) {
    prefix = "ns_" + std::to_string(attempt);
  }
  return prefix;
}

Item new_name(const Node& target, const Sequence& value, const NamespaceScope& scope) {
  const NodeKind kind = target.kind();
  QName name = compute_name(value, kind, scope);
  name.role = IdRole::None;
  const std::optional<Node> element = kind == NodeKind::Attribute ? target.parent() : target;
  if (kind == NodeKind::Attribute && name.prefix.empty() && !name.uri.empty()) {
    name.prefix = prefix_for_attribute(name.uri, element);
  }
  check_constructed_name(name, kind);
  if (element && (kind == NodeKind::Element || !name.prefix.empty())) {
    check_prefix_is_free(*element, name);
  }
  return Item::from_qname(std::move(name));
}

void prepare_update(PendingUpdate& update, const UpdateExpr& expr, const Sequence& targets,
                    const Sequence& operand) {
  ContentSorter sorter(update);
  if (!is_any_of(expr.action, UpdateAction::Rename, UpdateAction::ReplaceValue)) {
    sorter.add_all(operand);
  }
  if (sorter.has_late_attribute && expr.action != UpdateAction::Replace) {
    fail_query("XUTY0004", "attributes must come before the other nodes to insert");
  }
  const Node target = only_target(expr.action, targets);
  switch (expr.action) {
    case UpdateAction::Rename:
      update.content = new_name(target, operand, *expr.namespaces);
      return;
    case UpdateAction::ReplaceValue:
      update.content = new_value(target, operand);
      return;
    case UpdateAction::Replace:
      return prepare_replace(update, target);
    default:
      return prepare_insert(update, target);
  }
}

}  // namespace

const Signature& PendingUpdate::signature() const {
  static const Signature none;
  return none;
}

Sequence make_update(const UpdateExpr& expr, std::vector<Sequence> operands) {
  if (expr.action == UpdateAction::Invoke) {
    return function_to_call(operands[0], operands.size() - 1)
        .call_for_updates(std::span(operands).subspan(1));
  }
  const auto update = make_ref<PendingUpdate>(expr.action, expr.offset);
  if (expr.action != UpdateAction::Delete) {
    prepare_update(*update, expr, operands[0], operands[1]);
  }
  for (const Item& target : operands[0]) {
    if (!target.is_node() || target.node().is_on_namespace_axis()) {
      fail_query("XUTY0007", "only nodes can be deleted, not " + describe_type(target));
    }
  }
  update->targets = std::move(operands[0]);
  return Item::from_function(update);
}

Sequence make_put(const Item& node, std::string_view uri) {
  const auto update = make_ref<PendingUpdate>(UpdateAction::Put, 0);
  update->targets = node;
  update->content = Item::from_string(uri);
  return Item::from_function(update);
}

void fail_update(std::string_view code, std::string message, std::string_view hint) {
  Error error(ErrorKind::Query, std::move(message));
  error.code = code;
  error.hint = hint;
  throw Error(error);
}

}  // namespace xmlrox
