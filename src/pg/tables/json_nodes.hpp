#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tables/json_shape.hpp"
#include "xdm/item.hpp"

namespace xmlrox::pg {

// Fails past what a jsonb can hold.
void check_jsonb_size(std::size_t bytes);

// The elements and attributes of one subtree at a time, and the JSON that each becomes. What it has
// worked out for their paths is kept for the next. Its text is in the database's encoding.
class JsonNodes final : private NodeSink {
 public:
  // In document order, after one for the result itself.
  struct Entry {
    PathId path;
    std::uint32_t end;         // of its subtree
    std::uint32_t text_begin;  // its own text, in one piece
    std::uint32_t text_size;
    bool is_nil;
  };

  // Of the nodes of one path. That of the result stands for the member "#text".
  struct Form {
    std::string key = "#text";
    std::uint32_t rank = 0;  // of the key, in the order of jsonb
    bool has_prefix = false;
    bool is_array = false;
    bool is_object = false;
    std::uint64_t shape_serial = 0;  // for which it was chosen
  };

  // What either shape asks for holds. Without `around`, the node's own shape stands in for it.
  void read(const Node& node, const JsonShape& listed, const JsonShape* around);

  // Call when either is not what it was for the last node.
  void forget_shapes() { ++shape_serial_; }

  const std::vector<Entry>& entries() const { return entries_; }
  const Form& form(PathId path) const { return forms_[path]; }
  std::string_view text_of(const Entry& entry) const {
    return {text_.data() + entry.text_begin, entry.text_size};
  }
  std::size_t text_bytes() const { return text_.size(); }

 private:
  struct Open {
    std::size_t entry;
    std::size_t text_begin;
    bool has_element;
  };

  void start_document(std::string_view /*uri*/) override {}
  void end_document() override {}
  void start_element(const NameView& name) override;
  void end_element() override;
  void declare_namespace(std::string_view /*prefix*/, std::string_view /*uri*/) override {}
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override { open_text_.append(piece); }
  void comment(std::string_view /*value*/) override {}
  void processing_instruction(std::string_view /*target*/, std::string_view /*value*/) override {}

  void open_entry(PathId path);
  void close_entry();
  void end_entry(Entry& entry, std::string_view value);
  void choose_forms(std::string_view outer_name, const JsonShape& listed, const JsonShape& around);
  bool choose_key(PathId id, const JsonShape& around);
  void rank_keys();

  Survey survey_{{.tells_prefixes_apart = true}};
  std::vector<Form> forms_;
  std::uint64_t shape_serial_ = 1;
  std::vector<Entry> entries_;
  std::vector<Open> open_;
  std::string open_text_;
  std::string text_;
  bool converts_text_ = false;
};

}  // namespace xmlrox::pg
