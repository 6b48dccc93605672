#pragma once

#include <optional>
#include <string>

#include "shred/dtd_reader.hpp"
#include "shred/sink_feeder.hpp"
#include "shred/undeclared_prefixes.hpp"
#include "shred/xml_parser.hpp"

namespace xmlrox {

// What lasts from one run of libxml2 to the next. It can't pause, so a run that is to stop gives
// back what it has not parsed, and the next one first reads the prolog and the open tags again.
struct XmlFile::State {
  State(ByteStream bytes, const ParseOptions& parse_options);

  const ParseOptions& options;
  Encoding encoding;
  ByteStream text;
  TextPosition position = {1, 1};  // at which a run begins
  Expansion expansion;

  // Of the current document.
  std::optional<SinkFeeder> feeder;
  UndeclaredPrefixes undeclared;
  std::string prolog;                    // to the end of its DOCTYPE, if it has one
  std::optional<std::string> open_tags;  // while a pause is offered, or lasts
};

}  // namespace xmlrox
