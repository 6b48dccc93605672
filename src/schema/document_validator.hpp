#pragma once

#include "base/error.hpp"
#include "schema/schema.hpp"
#include "xdm/item.hpp"

namespace xmlrox {

using Schemas = std::vector<std::shared_ptr<const Schema>>;

// Validates one document against some schemas as its nodes pass, on their way to `next` if there is
// one. What it is given must outlive it.
class DocumentValidator final : public NodeSink {
 public:
  DocumentValidator(const Schemas& schemas, Resources& resources, Wanted wanted,
                    NodeSink* next = nullptr);

  // In place of the events: a document node, or an element as if it were a root.
  void read(const Node& node);

  std::vector<Finding> finish();

  // In place of `finish`: the error that refuses an invalid document.
  std::optional<Error> refusal();
  void abandon();

  void start_document(std::string_view uri) override;
  void end_document() override;
  void start_element(const NameView& name) override;
  void end_element() override;
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override;
  void comment(std::string_view value) override;
  void processing_instruction(std::string_view target, std::string_view value) override;

 private:
  const Schemas& schemas_;
  Wanted wanted_;
  NodeSink* next_;
  std::vector<std::unique_ptr<Validation>> validations_;
  std::vector<NodeSink*> sinks_;  // `next_` first, and the validations while there is one root
  std::size_t depth_ = 0;
  std::size_t roots_ = 0;  // text beside the root counts as another
  bool is_element_ = false;
  const Schema* last_asked_ = nullptr;
};

}  // namespace xmlrox
