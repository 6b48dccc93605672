// Mends the text of a file on its way to the parser. It never adds, drops or moves a tag, and keeps
// every line end, so the parser's positions hold.
#pragma once

#include <string_view>

#include "input/byte_stream.hpp"
#include "input/doctype_repair.hpp"
#include "input/repair_log.hpp"

namespace xmlrox {

struct RepairContext {
  RepairLog& log;
  bool is_transcoded;  // so that each kNeverUtf8 marks a character that is mended already
  std::function<bool(std::string_view entity)> is_declared_externally;
  DoctypeJudge is_sound_doctype;
};

ByteStream repair_text(ByteStream text, RepairContext context);

}  // namespace xmlrox
