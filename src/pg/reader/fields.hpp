// What the columns of `xpath`, `xquery` and `nodes` hold.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "pg/call/signature.hpp"
#include "storage/collection.hpp"

namespace xmlrox::pg {

enum class Field : std::uint8_t {
  Uri,
  Node,
  Value,
  Xml,
  Pre,
  Post,
  Level,
  Kind,
  Namespace,
  Name,
  Subtree
};

// Columns count from zero. Nothing for those of `rows` and for WITH ORDINALITY.
inline std::optional<Field> field_of(CallKind kind, int column) {
  using enum Field;
  static constexpr std::array kOfItems = {Uri, Node, Value, Xml};
  static constexpr std::array kOfNodes = {Uri,  Node,      Pre,  Post, Level,
                                          Kind, Namespace, Name, Value};
  const auto fields = kind == CallKind::Nodes ? std::span<const Field>(kOfNodes) : kOfItems;
  const auto index = static_cast<std::size_t>(column);
  if (kind == CallKind::Subtrees) {
    return column == 0 ? std::optional(Subtree) : std::nullopt;
  }
  const bool is_table = kind == CallKind::Rows || kind == CallKind::TryRows;
  return !is_table && index < fields.size() ? std::optional(fields[index]) : std::nullopt;
}

const char* column_name(Field field);

inline constexpr NullableDatum kNullDatum = {0, true};

inline NullableDatum not_null(Datum value) {
  return {value, false};
}

// Makes any field of a stored node.
class NodeFields {
 public:
  // Call when the segments that it has seen may be gone.
  void reset() { uri_segment_ = nullptr; }

  NullableDatum get(Field field, const StoredNode& node);

 private:
  Datum uri(const StoredNode& node);

  std::string scratch_;

  // The document of the last row, whose uri most rows repeat.
  const Segment* uri_segment_ = nullptr;
  Pre uri_root_ = 0;
  std::string uri_;  // in the database's encoding
};

}  // namespace xmlrox::pg
