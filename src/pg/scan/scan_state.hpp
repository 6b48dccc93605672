#pragma once

#include "pg/scan/scan_run.hpp"

namespace xmlrox::pg::plan {

struct ScanNodeState {
  CustomScanState base;
  List* expressions;  // of ExprState
  int operands;       // as in ScanMode
  ScanRun* run;       // null under EXPLAIN without ANALYZE
  bool is_started;
};

}  // namespace xmlrox::pg::plan
