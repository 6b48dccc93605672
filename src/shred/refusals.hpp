// Says in the user's terms why libxml2 has refused a document.
#pragma once

#include <cstdint>
#include <string_view>

#include "base/error.hpp"
#include "shred/libxml.hpp"

namespace xmlrox {

// True for the reports that mean the document is not namespace-well-formed or has lost text.
bool is_refusal(LibxmlError& report);

Error explain_refusal(LibxmlError& report, const xmlParserCtxt& context, std::string_view encoding);

// Also for a zero byte, which libxml2 takes for the end of the text.
Error forbidden_character_error(std::uint32_t code);

// A last sentence of the hint names the `repair` option.
void add_repair_hint(Error& error);
void remove_repair_hint(Error& error);

}  // namespace xmlrox
