// Temporary files as memory. A disk that fails under a mapping raises SIGBUS, which is handled
// here: see the host's hooks for the two outcomes.
#pragma once

#include <cstddef>

namespace xmlrox {

void* map_spill_file(std::size_t bytes);
void unmap_spill_file(void* data, std::size_t bytes) noexcept;

// Throws, once, if a write has failed since the last call.
void check_spill_files();

// For a host that is reporting another error already.
void forget_spill_failure() noexcept;

}  // namespace xmlrox
