#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "storage/node_sink.hpp"
#include "syntax/module.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox {

// An item of this type, which no real one has, is the serialization of a new element.
inline constexpr AtomicType kMarkupType = AtomicType::Notation;
inline bool is_markup(const Item& item) {
  return item.type() == kMarkupType;
}

// Applies XQuery's rules for the content of a constructed node on the way to a sink: it joins
// atomic values, copies nodes, checks attributes, and declares the namespaces that names need.
// A start tag is held back until its first child, since its declarations must come first.
class ContentWriter final : public NodeSink {
 public:
  using Bindings = std::vector<std::pair<std::string, std::string>>;  // prefix, namespace

  // `in_force` are those of the elements that are open in the sink, innermost last.
  ContentWriter(const Prolog& prolog, NodeSink& sink, Bindings in_force = {})
      : prolog_(prolog), sink_(sink), in_force_(std::move(in_force)) {}
  // This one also takes markup, inside elements that have no namespaces.
  ContentWriter(const Prolog& prolog, XmlWriter& xml) : prolog_(prolog), sink_(xml), xml_(&xml) {}

  void start_constructed_element(const QName& name, const ConstructorExpr& expr);

  void add(const Item& item);

  // Until this is called, an atomic value is set off from the one before it by a space.
  void end_part() { follows_atomic_ = false; }

  void start_document(std::string_view uri) override { sink_.start_document(uri); }
  void end_document() override { sink_.end_document(); }
  void start_element(const NameView& name) override;
  void end_element() override;
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override;
  void comment(std::string_view value) override;
  void processing_instruction(std::string_view target, std::string_view value) override;

 private:
  struct Attribute {
    QName name;
    std::string value;
  };

  void add_node(const Node& node);
  void copy_element(const Node& element);
  void require_open_tag(std::string_view what) const;
  void open_tag();
  void close_tag() {
    if (is_tag_open_) {
      write_tag();
    }
  }
  void write_tag();
  void check_unique_attributes() const;
  void fix_namespaces();
  void claim_prefix(QName& name, bool is_attribute);
  void write_declarations();

  const Prolog& prolog_;
  NodeSink& sink_;
  XmlWriter* xml_ = nullptr;
  bool follows_atomic_ = false;
  std::string scratch_;

  Bindings in_force_;                      // innermost last
  std::vector<std::size_t> outer_counts_;  // of `in_force_`, for each open element
  bool is_copying_ = false;
  bool is_copy_root_ = false;

  // The start tag that is held back. Its strings are reused, so tags seldom allocate.
  bool is_tag_open_ = false;
  bool tag_inherits_ = true;
  bool tag_is_nested_ = false;
  QName tag_name_;
  const QName* lasting_name_ = nullptr;  // stands for it when the name is in the query
  const NamespaceScope* tag_scope_ = nullptr;
  Bindings tag_bindings_;
  std::vector<Attribute> attributes_;
  std::size_t attribute_count_ = 0;
};

}  // namespace xmlrox
