#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include "postmaster/bgworker.h"
}

namespace xmlrox::pg {

// A background worker that runs `function` of this library once, with access to shared memory.
BackgroundWorker describe_worker(const char* name, const char* function);

}  // namespace xmlrox::pg
