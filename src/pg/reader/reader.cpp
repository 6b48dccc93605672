#include "pg/reader/reader.hpp"

#include "pg/reader/item_reader.hpp"
#include "pg/reader/node_reader.hpp"
#include "pg/reader/table_reader.hpp"

namespace xmlrox::pg {

std::unique_ptr<Reader> make_reader(Signature signature, std::span<const ColumnType> columns) {
  switch (signature.kind) {
    case CallKind::Nodes:
      return std::make_unique<NodeTableReader>();
    case CallKind::Rows:
    case CallKind::TryRows:
      return std::make_unique<TableReader>(signature, columns);
    default:
      return std::make_unique<ItemReader>(signature);
  }
}

}  // namespace xmlrox::pg
