#pragma once

#include <unordered_set>

#include "validator/grammar.hpp"
#include "validator/tags.hpp"

namespace xmlrox::validator {

// The validation of one document. That against an XML Schema streams; the others need a tree.
class Check final : private TagSink {
 public:
  Check(std::shared_ptr<const Grammar> grammar, std::size_t most_findings);
  Check(const Check&) = delete;
  Check& operator=(const Check&) = delete;
  ~Check() override;

  void read(FieldReader events);

  // The message Done. The document may be cut short.
  MessageWriter& finish();

 private:
  void start(const Tag& tag) override;
  void text(const std::string& whole) override;
  void end(const TagName& name) override;

  bool has_enough() const { return findings_ >= most_findings_; }
  void add_finding(std::string location, std::string_view message);
  void check_tree(TreeBuilder& tree);
  void note_possible_id(std::string_view value);

  std::shared_ptr<const Grammar> grammar_;
  std::size_t most_findings_;
  std::size_t findings_ = 0;
  MessageWriter answer_{Message::Done};
  TagReader tags_;
  std::unique_ptr<TreeBuilder> tree_;

  Owned<xmlSchemaValidCtxt, xmlSchemaFreeValidCtxt> stream_;
  xmlSchemaSAXPlugStruct* plug_ = nullptr;
  xmlSAXHandler* sax_ = nullptr;
  void* sax_data_ = nullptr;

  // libxml2 finds a repeated xs:ID only in a tree. So the events are kept while they are few, and
  // checked again as a tree if a value that may be an ID has come twice.
  std::string kept_events_;
  bool keeps_events_ = false;
  std::unordered_set<std::string> possible_ids_;
  bool may_repeat_id_ = false;
};

}  // namespace xmlrox::validator
