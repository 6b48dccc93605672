#pragma once

namespace xmlrox::pg {

void install_write_hooks();

}  // namespace xmlrox::pg
