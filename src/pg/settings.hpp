// The xmlrox.* configuration parameters.
#pragma once

#include <cstddef>

#include "base/settings.hpp"
#include "pg/postgres.hpp"

extern "C" {
#include "utils/guc.h"
}

namespace xmlrox::pg {

// A parallel query may be the first to load the library, and the values that were set before must
// then be taken over. Servers from before August 2024 have no flag for that.
#ifdef GUC_ALLOW_IN_PARALLEL
inline constexpr int kSettingFlags = GUC_ALLOW_IN_PARALLEL;
#else
inline constexpr int kSettingFlags = 0;
#endif
inline constexpr int kPlanSettingFlags = kSettingFlags | GUC_EXPLAIN;

void define_settings();

Settings current_settings();
bool join_takeover_enabled();

// The bytes that xmlrox may hold for one statement or cursor.
std::size_t query_memory_limit();

}  // namespace xmlrox::pg
