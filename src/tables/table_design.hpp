// The tables that hold each attribute and leaf of some documents in exactly one cell.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tables/survey.hpp"

namespace xmlrox {

// Each takes several locks until the transaction ends, of which a server has a fixed number.
inline constexpr std::size_t kMaxDesignedTables = 1000;

struct ColumnDesign {
  std::string name;
  std::string path;  // from the row
  CellType type;
};

// Its rows also have the columns _id and, if it has a parent, _parent.
struct TableDesign {
  std::string name;
  std::optional<std::size_t> parent;  // an earlier table
  std::string row_path;
  std::string parent_path;  // from the row to its parent's
  std::vector<ColumnDesign> columns;
  std::map<std::string, std::string> namespaces;  // for all the paths
};

std::vector<TableDesign> design_tables(const Survey& survey);

}  // namespace xmlrox
