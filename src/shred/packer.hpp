#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "storage/node_sink.hpp"
#include "storage/packed_format.hpp"

namespace xmlrox {

// Makes a packed tree of one document, or of one element with the namespaces in scope. It keeps
// only what the value's text would bring back, so a DTD's ID types are dropped.
class Packer final : public NodeSink {
 public:
  Packer();

  void start_document(std::string_view /*uri*/) override { is_element_ = false; }
  void end_document() override {}
  void start_element(const NameView& name) override;
  void end_element() override;
  void declare_namespace(std::string_view prefix, std::string_view uri) override;
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override;
  void comment(std::string_view value) override;
  void processing_instruction(std::string_view target, std::string_view value) override;

  std::string finish();

  // No serialization of the nodes so far is longer.
  std::uint64_t most_xml_bytes() const;

 private:
  struct Record {
    std::uint32_t code;
    std::uint32_t extent;
    bool has_value;
  };

  std::uint32_t binding_of(const NameView& name);
  std::uint32_t code_of(packed::Tag tag, const NameView& name);
  void add(std::uint32_t code);
  void add(std::uint32_t code, std::string_view value);
  void end_text();
  bool ends_with_element_mark() const;

  std::vector<Record> records_;
  std::vector<Pre> open_;
  std::string text_;
  std::size_t text_node_begin_ = 0;  // the end of the text, unless a text node is open
  std::uint64_t name_bytes_ = 0;     // of all nodes
  bool is_element_ = true;

  std::string bindings_;
  std::string symbols_;
  std::unordered_map<std::string, std::uint32_t> binding_numbers_;  // by their stored bytes
  std::unordered_map<std::string, std::uint32_t> codes_;            // likewise
  Name last_binding_;
  std::uint32_t last_binding_number_ = 0;
  std::size_t spaces_ = 0;
  Pre last_mark_ = 0;
  std::string key_;
};

}  // namespace xmlrox
