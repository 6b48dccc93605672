#include "pg/tables/table_query.hpp"

#include "pg/guard.hpp"
#include "pg/text.hpp"

extern "C" {
#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/json.h"
}

namespace xmlrox::pg {
namespace {

std::string sql_literal(std::string_view text) {
  const char* own = to_server_cstring(text);
  return std::string(to_utf8(call_pg([&] { return quote_literal_cstr(own); })));
}

std::string json_literal(std::string_view text) {
  const char* own = to_server_cstring(text);
  return std::string(to_utf8(call_pg([&] {
    StringInfoData json;
    initStringInfo(&json);
    escape_json(&json, own);
    return json.data;
  })));
}

// Items with commas between them, in lines that a person can read.
class WrappedList {
 public:
  void add(const std::string& item) {
    constexpr std::size_t kLineBytes = 80;
    if (!text_.empty()) {
      const bool is_full = text_.size() - (text_.rfind('\n') + 1) + item.size() > kLineBytes;
      text_ += is_full ? ",\n    " : ", ";
    }
    text_ += item;
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

std::string namespaces_argument(const TableDesign& table) {
  std::string json;
  for (const auto& [prefix, uri] : table.namespaces) {
    json.append(json.empty() ? "{" : ", ").append(json_literal(prefix)).append(": ");
    json += json_literal(uri);
  }
  return json.empty() ? "" : ",\n  " + sql_literal(json + '}');
}

}  // namespace

std::string sql_identifier(std::string_view name) {
  const char* own = to_server_cstring(name);
  return std::string(to_utf8(call_pg([&] { return quote_identifier(own); })));
}

std::string table_query(std::string_view collection, const TableDesign& table) {
  WrappedList outputs;
  WrappedList paths;
  WrappedList declarations;
  const auto add_key = [&](const std::string& name, std::string_view path) {
    outputs.add("xmlrox.node_id(" + name + ") AS " + name);
    paths.add(sql_literal(path));
    declarations.add(name + " xmlrox.node");
  };
  add_key("_id", ".");
  if (table.parent) {
    add_key("_parent", table.parent_path);
  }
  for (const ColumnDesign& column : table.columns) {
    const std::string name = sql_identifier(column.name);
    outputs.add(name);
    paths.add(sql_literal(column.path));
    declarations.add(name + ' ' + std::string(sql_name(column.type)));
  }
  return "SELECT " + outputs.text() + "\nFROM xmlrox.rows(" + sql_literal(collection) + ", " +
         sql_literal(table.row_path) + ",\n  ARRAY[" + paths.text() + ']' +
         namespaces_argument(table) + ")\n  AS t(" + declarations.text() + ')';
}

}  // namespace xmlrox::pg
