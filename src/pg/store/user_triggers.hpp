// Fires users' triggers for the writes that the executor does not see. These run users' code, so
// they must not be called inside Tables::call, whose locks end with its lease.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "pg/store/documents_row.hpp"
#include "pg/store/own_triggers.hpp"

namespace xmlrox::pg {

// Whether one will fire with this level, timing and event, each a TRIGGER_TYPE_ constant.
bool has_user_trigger(Oid relation, int level, int timing, int event);

// `timing` is TRIGGER_TYPE_BEFORE or _AFTER, and `event` TRIGGER_TYPE_INSERT, _UPDATE or _DELETE.
// An update is one of the column `content`.
void fire_statement_triggers(Oid documents, int timing, int event);

// The INSTEAD OF triggers of a view fire in order of name, and ours is one of them.
enum class Turn : std::uint8_t { BeforeStoring, AfterStoring };

// The row that the last of them returned, in the current memory context. Nothing if one gave null.
// With `old_row` they are those of an UPDATE, and otherwise of an INSERT.
std::optional<DocumentsRow> fire_row_triggers(Oid documents, Turn turn, const DocumentsRow& row,
                                              const DocumentsRow* old_row = nullptr);

struct UriChange {
  ItemPointerData old_position;  // invalid for a new uri
  ItemPointerData new_position;
};

// The AFTER triggers of `uris`, foreign keys among them, as if one statement had made the changes.
void fire_uri_triggers(Oid uris, std::span<const UriChange> changes);

}  // namespace xmlrox::pg
