#include "pg/store/documents_row.hpp"

#include "pg/guard.hpp"

extern "C" {
#include "access/htup_details.h"
#include "utils/datum.h"
}

namespace xmlrox::pg {
namespace {

constexpr std::array kDocumentsColumns = {&DocumentsRow::uri, &DocumentsRow::content,
                                          &DocumentsRow::nodes, &DocumentsRow::id};

void write_columns(const DocumentsRow& row, Datum* values, bool* nulls) {
  for (const auto column : kDocumentsColumns) {
    *values++ = (row.*column).value;
    *nulls++ = (row.*column).isnull;
  }
}

}  // namespace

DocumentsRow DocumentsRow::of(TupleTableSlot* slot) {
  slot_getallattrs(slot);
  DocumentsRow row{};
  for (std::size_t i = 0; i < kDocumentsColumns.size(); ++i) {
    row.*kDocumentsColumns[i] = {slot->tts_values[i], slot->tts_isnull[i]};
  }
  return row;
}

void DocumentsRow::store_in(TupleTableSlot* slot) const {
  ExecClearTuple(slot);
  write_columns(*this, slot->tts_values, slot->tts_isnull);
  ExecStoreVirtualTuple(slot);
}

HeapTuple DocumentsRow::as_tuple(TupleDesc columns) const {
  std::array<Datum, kDocumentsColumns.size()> values;
  std::array<bool, kDocumentsColumns.size()> nulls;
  write_columns(*this, values.data(), nulls.data());
  return heap_form_tuple(columns, values.data(), nulls.data());
}

DocumentsRow DocumentsRow::copy() const {
  DocumentsRow row = *this;
  for (NullableDatum* text : {&row.uri, &row.content}) {
    text->value = text->isnull ? 0 : datumCopy(text->value, /*typByVal=*/false, -1);
  }
  return row;
}

void DocumentsRow::check_not_null() const {
  if (uri.isnull || content.isnull) {
    fail_sql(ERRCODE_NOT_NULL_VIOLATION, uri.isnull ? "the uri of a document must not be null"
                                                    : "the content of a document must not be null");
  }
}

}  // namespace xmlrox::pg
