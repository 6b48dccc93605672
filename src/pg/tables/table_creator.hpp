#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "pg/notice_clock.hpp"
#include "tables/table_design.hpp"

namespace xmlrox::pg {

// Creates designed tables or views, and fills all from the active snapshot. Names are UTF-8.
class TableCreator {
 public:
  TableCreator(std::string collection, std::string schema, NoticeClock& notices)
      : collection_(std::move(collection)), schema_(std::move(schema)), notices_(notices) {}

  // Returns the number of rows of each, which is zero for a view.
  std::vector<std::int64_t> create(const std::vector<TableDesign>& tables, bool as_views);

 private:
  Oid prepare_schema(const std::vector<TableDesign>& tables) const;
  void add_comments(Oid schema, const TableDesign& table) const;
  void add_keys(const std::vector<TableDesign>& tables, const TableDesign& table) const;
  std::string qualified_name(const TableDesign& table) const;

  std::string collection_;
  std::string schema_;
  NoticeClock& notices_;
};

}  // namespace xmlrox::pg
