#pragma once

#include <cstddef>
#include <string_view>

#include "shred/sink_feeder.hpp"

namespace xmlrox {

// Fails for a value that the parser would refuse.
void check_storable_value(std::string_view value);

// Stands before a builder or a packer for nodes that no parser has seen, so that the text of what
// is stored can be loaded again.
class StorableNodes final : public NodeSink {
 public:
  // With `one_root_hint`, anything but a document with one root element is refused with that hint.
  StorableNodes(NodeSink& sink, const char* one_root_hint)
      : feeder_(sink, false, false), one_root_hint_(one_root_hint) {}

  // The caller starts and ends a document in the sink itself, and calls this before the end.
  void finish() const;

  void start_document(std::string_view /*uri*/) override {}
  void end_document() override {}
  void start_element(const NameView& name) override;
  void end_element() override { feeder_.end_element(); }
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override;
  void comment(std::string_view value) override;
  void processing_instruction(std::string_view target, std::string_view value) override;

 private:
  void refuse_content(const char* what) const;

  SinkFeeder feeder_;
  const char* one_root_hint_;
  std::size_t attributes_ = 0;  // of the last element
};

}  // namespace xmlrox
