#include "shred/xml_value.hpp"

#include "shred/xml_parser.hpp"

namespace xmlrox {

void parse_xml_value(std::string_view text, NodeSink& sink) {
  ParseOptions options;
  options.encoding = "UTF-8";
  options.allow_content = true;
  parse_xml(text, "", options, sink);
}

}  // namespace xmlrox
