#include "pg/unrestorable_xml.hpp"

#include "pg/postgres.hpp"
#include "xdm/parser_limits.hpp"

extern "C" {
#include "access/sysattr.h"
#include "access/xact.h"
#include "catalog/pg_type_d.h"
#include "executor/executor.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/typcache.h"
}

namespace xmlrox::pg {
namespace {

ExecutorFinish_hook_type finish_hook_before_xml = nullptr;
ParserLimit passed_limit = ParserLimit::None;
TimestampTz passed_in_statement = 0;

ParserLimit limit_passed_in_this_statement() {
  return passed_in_statement == GetCurrentStatementStartTimestamp() ? passed_limit
                                                                    : ParserLimit::None;
}

bool holds_xml(Oid type);

template <typename IsWritten>
bool has_xml_column(TupleDesc columns, IsWritten is_written) {
  for (int i = 0; i < columns->natts; ++i) {
    const FormData_pg_attribute* column = TupleDescAttr(columns, i);
    if (!column->attisdropped && is_written(*column) && holds_xml(column->atttypid)) {
      return true;
    }
  }
  return false;
}

bool has_xml_column(TupleDesc columns) {
  return has_xml_column(columns, [](const FormData_pg_attribute&) { return true; });
}

bool holds_xml(Oid type) {
  check_stack_depth();
  type = getBaseType(type);
  if (const Oid element = get_element_type(type); OidIsValid(element)) {
    return holds_xml(element);
  }
  return type == XMLOID || (get_typtype(type) == TYPTYPE_COMPOSITE &&
                            has_xml_column(lookup_rowtype_tupdesc_copy(type, -1)));
}

bool writes_xml_column(ResultRelInfo* target, EState* executor) {
  const Bitmapset* written =
      bms_union(ExecGetInsertedCols(target, executor), ExecGetUpdatedCols(target, executor));
  return target->ri_RelationDesc->rd_rel->relkind != RELKIND_VIEW &&
         has_xml_column(
             RelationGetDescr(target->ri_RelationDesc), [&](const FormData_pg_attribute& column) {
               return bms_is_member(column.attnum - FirstLowInvalidHeapAttributeNumber, written);
             });
}

bool stores_xml(const QueryDesc& query) {
  const ::List* targets = query.estate->es_opened_result_relations;
  for (int i = 0; i < list_length(targets); ++i) {
    if (writes_xml_column(static_cast<ResultRelInfo*>(list_nth(targets, i)), query.estate)) {
      return true;
    }
  }
  const CommandDest destination = query.dest == nullptr ? DestNone : query.dest->mydest;
  return (destination == DestIntoRel || destination == DestTransientRel) &&
         has_xml_column(query.tupDesc);
}

bool server_reads_long_plain_text() {
  constexpr std::size_t kBytes = VARHDRSZ + 2 * kServerXmlValueBytes;
  static std::optional<bool> reads;
  if (!reads) {
    auto* text = static_cast<char*>(palloc(kBytes));
    std::memset(text, 'x', kBytes);
    SET_VARSIZE(text, kBytes);
    reads = DatumGetBool(DirectFunctionCall1(xml_is_well_formed_content, PointerGetDatum(text)));
    pfree(text);
  }
  return *reads;
}

int describe_limit(ParserLimit limit) {
  if (limit == ParserLimit::Depth) {
    return errdetail("It has more than %zu levels of elements.", kServerXmlDepth);
  }
  return limit == ParserLimit::NameLength
             ? errdetail("It has a name of more than %zu bytes.", kServerXmlNameBytes)
             : errdetail("It has a node of more than %zu bytes.", kServerXmlValueBytes);
}

void refuse_to_store_unrestorable_xml(QueryDesc* query) {
  (finish_hook_before_xml != nullptr ? finish_hook_before_xml : standard_ExecutorFinish)(query);
  const ParserLimit limit = limit_passed_in_this_statement();
  if (limit == ParserLimit::None || !stores_xml(*query) ||
      (limit == ParserLimit::PlainText && server_reads_long_plain_text())) {
    return;
  }
  ereport(ERROR,
          (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
           errmsg("cannot write to an xml column after reading XML that a dump could not restore"),
           describe_limit(limit),
           errhint("Keep it in a collection, or cast it to text and use a text column.")));
}

}  // namespace

void note_xml_value(std::string_view utf8) {
  const ParserLimit limit = parser_limit_passed_by(utf8);
  if (limit > limit_passed_in_this_statement()) {
    passed_limit = limit;
    passed_in_statement = GetCurrentStatementStartTimestamp();
  }
}

void install_unrestorable_xml_hook() {
  finish_hook_before_xml = std::exchange(ExecutorFinish_hook, refuse_to_store_unrestorable_xml);
}

}  // namespace xmlrox::pg
