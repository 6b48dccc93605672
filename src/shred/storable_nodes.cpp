#include "shred/storable_nodes.hpp"

#include <algorithm>

#include "base/number.hpp"
#include "shred/xml_limits.hpp"

namespace xmlrox {

// Only a uri can bring a control character into a query.
void check_storable_value(std::string_view value) {
  if (value.size() > kMaxXmlValueBytes) {
    fail_value_too_long();
  }
  unsigned char has_control = 0;
  for (const char c : value) {
    const auto byte = static_cast<unsigned char>(c);
    has_control |=
        static_cast<unsigned char>(byte < ' ') & static_cast<unsigned char>(byte != '\n') &
        static_cast<unsigned char>(byte != '\t') & static_cast<unsigned char>(byte != '\r');
  }
  if (has_control != 0) {
    fail(ErrorKind::InvalidDocument, "a value holds a character that XML does not allow");
  }
}

void StorableNodes::refuse_content(const char* what) const {
  if (one_root_hint_ != nullptr) {
    fail(ErrorKind::InvalidDocument, std::string("the update would leave a document ") + what,
         one_root_hint_);
  }
}

void StorableNodes::finish() const {
  if (!feeder_.has_ended_root()) {
    refuse_content("without a root element");
  }
}

void StorableNodes::start_element(const NameView& name) {
  if (feeder_.has_ended_root()) {
    refuse_content("with two root elements");
  }
  attributes_ = 0;
  feeder_.start_element(name);
}

// XML 1.0 can't undeclare a prefix.
void StorableNodes::declare_namespace(std::string_view prefix, std::string_view uri) {
  if (prefix.empty() || !uri.empty()) {
    feeder_.declare_namespace(prefix, uri);
  }
}

void StorableNodes::attribute(const NameView& name, std::string_view value) {
  if (++attributes_ > kMaxXmlAttributes) {
    fail_xml_limit("attributes on one element", kMaxXmlAttributes);
  }
  check_storable_value(value);
  NameView typed = name;
  if (name.prefix == "xml" && name.local == "id" && std::ranges::none_of(value, is_xml_space)) {
    typed.role = IdRole::Id;
  }
  feeder_.attribute(typed, value);
}

void StorableNodes::text(std::string_view piece) {
  if (feeder_.depth() == 0 && !std::ranges::all_of(piece, is_xml_space)) {
    refuse_content("with text outside its root element");
  }
  check_storable_value(piece);
  feeder_.text(piece);
}

void StorableNodes::comment(std::string_view value) {
  check_storable_value(value);
  feeder_.comment(value);
}

void StorableNodes::processing_instruction(std::string_view target, std::string_view value) {
  check_storable_value(value);
  feeder_.processing_instruction(target, value);
}

}  // namespace xmlrox
