#pragma once

#include "shred/xml_file_state.hpp"

namespace xmlrox {

// One run of libxml2: over the next document of the file, or what a pause has left of one.
XmlFile::Stop run_sax_parse(XmlFile::State& file, NodeSink& sink);

}  // namespace xmlrox
