#pragma once

namespace xmlrox::pg {

// Points the hooks of base/host.hpp at this backend.
void install_server_host();

}  // namespace xmlrox::pg
