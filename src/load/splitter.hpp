#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "load/split_path.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

// Each record gets a copy of these, which could otherwise multiply a small file.
inline constexpr std::size_t kMaxInheritedNamespaces = 1000;

class RecordSink {
 public:
  virtual ~RecordSink() = default;

  // Where to send its element; null to pass over it.
  virtual NodeSink* start_record() = 0;
  virtual void end_record() = 0;
};

// Passes on each element that a path matches, with the namespaces in scope, and nothing else.
// A match inside a record stays a part of it.
class Splitter final : public NodeSink {
 public:
  // Both must outlive it.
  Splitter(const SplitPath& path, RecordSink& records) : path_(path), records_(records) {}

  void start_document(std::string_view /*uri*/) override {}
  void end_document() override {}
  void start_element(const NameView& name) override;
  void end_element() override;
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override;
  void comment(std::string_view value) override;
  void processing_instruction(std::string_view target, std::string_view value) override;

  // Between records: the start tags of the open elements.
  std::string open_tags() const;

  // As it is written; empty before the first.
  const std::string& root_name() const { return root_name_; }

 private:
  struct Declaration {
    std::string prefix;
    std::string uri;
  };

  struct Ancestor {
    std::string name;
    SplitPath::Steps steps_below;
    std::size_t first_declaration;
  };

  void start_outside(const NameView& name);
  const std::vector<Declaration>& inherited();
  void declare_inherited();

  // Null outside a record. The record's own declarations have come by now.
  NodeSink* content_sink() {
    if (is_in_first_tag_) [[unlikely]] {
      declare_inherited();
    }
    return record_;
  }

  const SplitPath& path_;
  RecordSink& records_;
  std::vector<Ancestor> ancestors_;
  std::vector<Declaration> declarations_;  // of the ancestors
  std::optional<std::vector<Declaration>> inherited_;
  std::string root_name_;

  NodeSink* record_ = nullptr;
  std::size_t depth_in_record_ = 0;
  bool is_in_first_tag_ = false;
  std::vector<std::string> own_prefixes_;
};

}  // namespace xmlrox
