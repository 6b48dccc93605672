#pragma once

#include <string_view>

#include "storage/node.hpp"

namespace xmlrox {

// Receives nodes in document order: from the XML parser, a tree or a constructor.
// The views are valid for the call only.
class NodeSink {
 public:
  virtual ~NodeSink() = default;

  virtual void start_document(std::string_view uri) = 0;
  virtual void end_document() = 0;

  // Then its namespace declarations, its attributes and its children, in that order.
  virtual void start_element(const NameView& name) = 0;
  virtual void end_element() = 0;

  // An empty `prefix` is the default namespace, and an empty `uri` undeclares.
  virtual void declare_namespace(std::string_view prefix, std::string_view uri) = 0;
  virtual void attribute(const NameView& name, std::string_view value) = 0;

  // Adjacent calls make one text node, and a lone empty one makes none.
  virtual void text(std::string_view piece) = 0;
  virtual void comment(std::string_view value) = 0;
  virtual void processing_instruction(std::string_view target, std::string_view value) = 0;
};

}  // namespace xmlrox
