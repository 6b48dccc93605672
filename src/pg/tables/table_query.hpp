// The SQL for a designed table. All text is UTF-8.
#pragma once

#include <string>
#include <string_view>

#include "tables/table_design.hpp"

namespace xmlrox::pg {

std::string sql_identifier(std::string_view name);

// The SELECT that gives its rows.
std::string table_query(std::string_view collection, const TableDesign& table);

}  // namespace xmlrox::pg
