#pragma once

#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

// XmlRoxScan reads one call, XmlRoxJoin several.
const CustomScanMethods& scan_methods(std::size_t members);

// Lets a parallel worker read plans that hold these scans.
void register_scans();

}  // namespace xmlrox::pg::plan
