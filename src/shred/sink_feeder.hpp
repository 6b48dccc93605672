#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

// Passes parsed nodes on to a sink, less the white space that is dropped and the wrapper of XML
// content, and enforces the limits on depth and sizes.
class SinkFeeder {
 public:
  SinkFeeder(NodeSink& sink, bool strip_whitespace, bool is_wrapped)
      : sink_(sink), strips_(strip_whitespace), expects_wrapper_(is_wrapped) {}

  void start_element(const NameView& name);
  void end_element();
  void declare_namespace(std::string_view prefix, std::string_view uri);
  void attribute(const NameView& name, std::string_view value);
  void text(std::string_view piece);
  void comment(std::string_view value);
  void processing_instruction(std::string_view target, std::string_view value);

  std::size_t depth() const { return depth_; }
  bool has_ended_root() const { return has_root_ && depth_ == 0; }

 private:
  struct SpaceScope {
    std::size_t depth;
    bool preserves;
  };

  bool may_drop_space() const;
  void end_text();

  NodeSink& sink_;
  bool strips_;
  bool expects_wrapper_;
  bool has_root_ = false;
  bool is_content_ = false;  // top-level text or a second root has shown it to be no document
  bool text_is_kept_ = false;
  std::size_t depth_ = 0;
  std::size_t text_bytes_ = 0;
  std::string held_space_;
  std::vector<SpaceScope> space_scopes_;  // the xml:space attributes in force
};

Error xml_limit_error(std::string_view what, std::size_t limit);
[[noreturn]] void fail_xml_limit(std::string_view what, std::size_t limit);
[[noreturn]] void fail_value_too_long();

}  // namespace xmlrox
