#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "storage/name_pool.hpp"
#include "storage/node_sink.hpp"
#include "storage/tree.hpp"

namespace xmlrox {

// A forest in memory, filled through NodeSink. A node of any kind that arrives while no element or
// document is open becomes a root. A subtree can be read once it is closed, but not replayed into
// its own tree.
class MemoryTree final : public Tree, public NodeSink {
 public:
  MemoryTree();

  // For one of many like documents, with room for what XML text of this size usually holds.
  MemoryTree(std::shared_ptr<NamePool> names, std::size_t xml_bytes);

  NodeInfo node(Pre pre) const override;
  Pre parent(Pre pre) const override { return nodes_[pre].parent; }
  Pre root(Pre pre) const override;
  std::string_view value(Pre pre, std::string& scratch) const override;
  Pre skip_to_name(Pre first, Pre last, std::string_view local) const override;
  bool may_have_namespaces() const override { return has_namespaces_; }
  std::string document_uri(Pre pre) const override;
  DocumentOrder order(Pre /*pre*/) const override { return {origin_, 0}; }
  void replay(Pre pre, NodeSink& sink) const override;

  void start_document(std::string_view uri) override;
  void end_document() override { close(); }
  void start_element(const NameView& name) override;
  void end_element() override { close(); }
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override;
  void comment(std::string_view value) override;
  void processing_instruction(std::string_view target, std::string_view value) override;

  // Starts a text node even if `value` is empty, as a text constructor does.
  void new_text_node(std::string_view value);

  // The pre that the next node will get.
  Pre node_count() const { return static_cast<Pre>(nodes_.size()); }

 private:
  // [begin, end) is the string value: in `text_` for documents, elements and text nodes, so that
  // an element's value is one slice, and in `other_values_` for the other kinds.
  struct Entry {
    const Name* name;
    Pre parent;
    Pre last;
    std::uint32_t begin;
    std::uint32_t end;
    NodeKind kind;
  };

  const Name* intern(const NameView& name) {
    return (shared_names_ ? *shared_names_ : own_names_).intern(name);
  }
  void grow();
  void add(NodeKind kind, const Name* name, std::string_view value);
  void open(NodeKind kind, const Name* name);
  void close();
  std::string_view value_of(const Entry& entry) const;
  void send(Pre pre, NodeSink& sink) const;

  std::vector<Entry> nodes_;
  std::string text_;
  std::string other_values_;
  NamePool own_names_;
  std::shared_ptr<NamePool> shared_names_;
  std::vector<std::pair<Pre, std::string>> uris_;
  std::uint64_t origin_;
  Pre open_ = kNoPre;
  bool has_namespaces_ = false;
};

}  // namespace xmlrox
