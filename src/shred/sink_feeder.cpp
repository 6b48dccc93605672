#include "shred/sink_feeder.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/number.hpp"
#include "shred/xml_limits.hpp"

namespace xmlrox {
namespace {

void check_name_bytes(std::string_view first, std::string_view second) {
  if (std::max(first.size(), second.size()) > kMaxXmlNameBytes) [[unlikely]] {
    fail_xml_limit("bytes in a name or namespace", kMaxXmlNameBytes);
  }
}

void check_value_bytes(std::size_t bytes) {
  if (bytes > kMaxXmlValueBytes) [[unlikely]] {
    fail_value_too_long();
  }
}

}  // namespace

Error xml_limit_error(std::string_view what, std::size_t limit) {
  return {ErrorKind::LimitExceeded,
          "the document exceeds the limit of " + std::to_string(limit) + " " + std::string(what)};
}

void fail_xml_limit(std::string_view what, std::size_t limit) {
  throw xml_limit_error(what, limit);
}

void fail_value_too_long() {
  fail_xml_limit("MB in one text node, tag, comment or declaration", kMaxXmlValueBytes >> 20);
}

void SinkFeeder::start_element(const NameView& name) {
  if (expects_wrapper_) {
    expects_wrapper_ = false;
    return;
  }
  if (depth_ == 0) {
    is_content_ = is_content_ || has_root_;
    has_root_ = true;
  }
  end_text();
  if (++depth_ > kMaxXmlDepth) {
    fail_xml_limit("levels of nested elements", kMaxXmlDepth);
  }
  check_name_bytes(name.local, name.prefix);
  sink_.start_element(name);
}

void SinkFeeder::end_element() {
  end_text();
  if (depth_ == 0) {
    return;  // the wrapper
  }
  if (!space_scopes_.empty() && space_scopes_.back().depth == depth_) {
    space_scopes_.pop_back();
  }
  --depth_;
  sink_.end_element();
}

void SinkFeeder::declare_namespace(std::string_view prefix, std::string_view uri) {
  check_name_bytes(prefix, uri);
  sink_.declare_namespace(prefix, uri);
}

void SinkFeeder::attribute(const NameView& name, std::string_view value) {
  check_name_bytes(name.local, name.prefix);
  check_value_bytes(value.size());
  if (strips_ && name.prefix == "xml" && name.local == "space") {
    space_scopes_.push_back({depth_, value == "preserve"});
  }
  sink_.attribute(name, value);
}

void SinkFeeder::text(std::string_view piece) {
  text_bytes_ += piece.size();
  check_value_bytes(text_bytes_);
  if ((strips_ || depth_ == 0) && !text_is_kept_) {
    if (may_drop_space() && std::ranges::all_of(piece, is_xml_space)) {
      held_space_.append(piece);
      return;
    }
    text_is_kept_ = true;
    is_content_ = is_content_ || depth_ == 0;
    if (!held_space_.empty()) {
      sink_.text(held_space_);
      held_space_.clear();
    }
  }
  sink_.text(piece);
}

void SinkFeeder::comment(std::string_view value) {
  end_text();
  check_value_bytes(value.size());
  sink_.comment(value);
}

void SinkFeeder::processing_instruction(std::string_view target, std::string_view value) {
  end_text();
  check_name_bytes(target, {});
  check_value_bytes(value.size());
  sink_.processing_instruction(target, value);
}

// Outside the root of what may yet be a document, white space is not a node.
bool SinkFeeder::may_drop_space() const {
  if (!strips_) {
    return depth_ == 0 && !is_content_;
  }
  return space_scopes_.empty() || !space_scopes_.back().preserves;
}

void SinkFeeder::end_text() {
  if (!held_space_.empty()) {
    if (!may_drop_space()) {
      sink_.text(held_space_);
    }
    held_space_.clear();
  }
  text_bytes_ = 0;
  text_is_kept_ = false;
}

}  // namespace xmlrox
