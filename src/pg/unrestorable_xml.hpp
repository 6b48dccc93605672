// A collection holds XML that the server's own input refuses. Such a value may be read and cast to
// text, but a table with one in an xml column would come back empty from a dump.
#pragma once

#include <string_view>

namespace xmlrox::pg {

// Call for each xml value that is made. After one past the limits, whatever writes to an xml column
// fails, until the client's statement ends: functions can carry the value anywhere.
void note_xml_value(std::string_view utf8);

void install_unrestorable_xml_hook();

}  // namespace xmlrox::pg
