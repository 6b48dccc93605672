#include "xdm/serialize.hpp"

#include "base/error.hpp"
#include "storage/memory_tree.hpp"
#include "xdm/array.hpp"
#include "xdm/atomize.hpp"
#include "xdm/serialize_output.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox {
namespace {

// Sequence normalization (section 2): makes the children of one document from any items.
class SequenceNormalizer {
 public:
  SequenceNormalizer(MemoryTree& document, const std::optional<std::string>& separator)
      : document_(document), separator_(separator) {}

  void add(const Sequence& items) {
    check_stack();
    for (const Item& item : items) {
      if (item.is_array()) {
        for (std::size_t i = 0; i < item.array().size(); ++i) {
          add(item.array()[i]);
        }
      } else {
        separate(item.is_atomic());
        add_item(item);
      }
    }
  }

 private:
  void separate(bool is_atomic) {
    if (separator_ && !is_first_) {
      document_.text(*separator_);
    } else if (is_atomic && follows_atomic_) {
      document_.text(" ");
    }
    is_first_ = false;
    follows_atomic_ = is_atomic;
  }

  void add_item(const Item& item) {
    if (item.is_atomic()) {
      return document_.text(string_value(item, scratch_));
    }
    if (!item.is_node() || is_attached(item.node().kind())) {
      fail_query("SENR0001", describe_type(item) + " cannot be serialized by this output method");
    }
    const Tree& tree = item.tree();
    const NodeInfo node = tree.node(item.pre());
    if (node.kind != NodeKind::Document) {
      return replay_with_namespaces(tree, item.pre(), document_);
    }
    for (Pre child = item.pre() + 1; child <= node.last; child = tree.node(child).last + 1) {
      tree.replay(child, document_);
    }
  }

  MemoryTree& document_;
  const std::optional<std::string>& separator_;
  std::string scratch_;
  bool is_first_ = true;
  bool follows_atomic_ = false;
};

}  // namespace

std::string serialize(const Sequence& value, const SerializationParameters& parameters) {
  std::string out;
  if (parameters.method == OutputMethod::Json) {
    write_json(value, parameters, out);
  } else if (parameters.method == OutputMethod::Adaptive) {
    write_adaptive(value, parameters, out);
  } else {
    MemoryTree document;
    document.start_document({});
    SequenceNormalizer(document, parameters.item_separator).add(value);
    document.end_document();
    if (parameters.method == OutputMethod::Text) {
      std::string unused;
      CharacterOutput(parameters, out).characters(document.value(0, unused), Escaping::None);
    } else {
      write_markup(document, parameters, out);
    }
  }
  return out;
}

void serialize_item(const Item& item, std::string& out) {
  std::string text;
  if (item.is_node()) {
    serialize_node(item.tree(), item.pre(), out);
  } else if (item.is_atomic()) {
    serialize_text(string_value(item, text), out);
  } else {
    write_adaptive(item, {}, text);
    serialize_text(text, out);
  }
}

}  // namespace xmlrox
