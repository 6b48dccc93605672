#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/node_sink.hpp"
#include "storage/tree.hpp"
#include "xdm/serialize_namespaces.hpp"

namespace xmlrox {

// Appends XML to a string, which is complete once the writer is destroyed. It declares the
// namespaces that names need, and leaves out the declarations that change nothing.
class XmlWriter final : public NodeSink {
 public:
  explicit XmlWriter(std::string& out) : out_(out), first_(out.size()), size_(out.size()) {}
  XmlWriter(const XmlWriter&) = delete;
  XmlWriter& operator=(const XmlWriter&) = delete;
  ~XmlWriter() override { out_.resize(size_); }

  // What it has written since the last call, which must be whole nodes. Valid until it writes
  // again.
  std::string_view take() { return {out_.data() + first_, std::exchange(size_, first_) - first_}; }

  // Whole nodes that another writer has written.
  void markup(std::string_view xml);

  void start_document(std::string_view /*uri*/) override {}
  void end_document() override {}
  void start_element(const NameView& name) override;
  void end_element() override;
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override;
  void comment(std::string_view value) override;
  void processing_instruction(std::string_view target, std::string_view value) override;

 private:
  char* room_for(std::size_t bytes) {
    if (out_.size() - size_ < bytes) [[unlikely]] {
      grow(bytes);
    }
    return out_.data() + size_;
  }
  void grow(std::size_t bytes);
  void put(std::string_view text);
  void put_name(char before, const NameView& name);
  template <bool InAttribute>
  void put_escaped(std::string_view text);
  void put_attribute_value(std::string_view value);
  void declare_own_namespace();
  void close_start_tag();

  // Where an open element's name stands in the output, for its end tag to copy.
  struct OpenName {
    std::size_t offset;
    std::size_t size;
  };

  std::string& out_;  // longer than `size_` while the writer lives
  std::size_t first_;
  std::size_t size_;
  std::vector<OpenName> open_names_;
  WrittenNamespaces namespaces_;
  std::optional<Name> undeclared_name_;  // of the open start tag
  bool in_start_tag_ = false;
};

// As Tree::replay, and an element also declares the namespaces that it inherits.
void replay_with_namespaces(const Tree& tree, Pre pre, NodeSink& sink);

}  // namespace xmlrox
