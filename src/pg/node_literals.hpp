#pragma once

namespace xmlrox::pg {

void install_node_literal_hook();

}  // namespace xmlrox::pg
