#pragma once

namespace xmlrox::pg::plan {

// Lets the index serve the calls that have no support function to say so.
void install_path_index_hook();

}  // namespace xmlrox::pg::plan
