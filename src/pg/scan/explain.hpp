#pragma once

#include "pg/scan/scan_run.hpp"

namespace xmlrox::pg::plan {

// `run` is null without ANALYZE.
void explain_scan(const CustomScanState& node, ScanRun* run, List* ancestors, ExplainState* output);

}  // namespace xmlrox::pg::plan
