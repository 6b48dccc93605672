// xmlrox.validate, is_valid, require_valid, and the check that configure makes.
#include "pg/call/open_collections.hpp"
#include "pg/doc/doc_value.hpp"
#include "pg/result_rows.hpp"
#include "pg/schema/required_schemas.hpp"
#include "pg/schema/stored_resources.hpp"
#include "pg/store/arguments.hpp"
#include "schema/schema_cache.hpp"
#include "shred/xml_value.hpp"

extern "C" {
#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "executor/spi.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
}

namespace xmlrox::pg {
namespace {

using SendDocument = std::function<void(DocumentValidator&)>;

// `visit` gets the uri of a stored document, and a way to send it. It returns whether to go on.
using VisitDocument = std::function<bool(const std::string& uri, const SendDocument& send)>;

bool visit_stored(const StoredNode& node, const VisitDocument& visit) {
  return visit(node.segment->document_uri(node.pre), [&](DocumentValidator& validator) {
    validator.read(Node(*node.segment, node.pre));
  });
}

void visit_collection(const Collection& collection, const VisitDocument& visit) {
  const Segment* last_segment = nullptr;
  for (const StoredNode& document : collection.documents()) {
    if (const Segment* before = std::exchange(last_segment, document.segment);
        before != nullptr && before != document.segment) {
      before->release_buffers();
    }
    if (!visit_stored(document, visit)) {
      return;
    }
  }
}

void send_value(SourceKind kind, Datum value, DocumentValidator& validator) {
  const Detoasted plain(value);
  if (kind == SourceKind::Doc) {
    const PackedTree tree(plain.bytes());
    validator.read(Node(tree, tree.top()));
  } else {
    parse_xml_value(to_utf8(plain.bytes()), validator);
  }
}

void visit_source(FunctionCallInfo fcinfo, const VisitDocument& visit) {
  auto& kind = call_site_state<SourceKind>(fcinfo);
  if (kind == SourceKind::None) {
    kind = call_pg([&] { return source_kind_of(fcinfo->flinfo->fn_oid); });
  }
  const Datum source = PG_GETARG_DATUM(0);
  OpenCollections collections;
  if (kind == SourceKind::CollectionName) {
    visit_collection(collections.open(kind, source).collection(), visit);
  } else if (kind == SourceKind::Node) {
    visit_stored(collections.require_node(node_of(source)), visit);
  } else {
    visit({}, [&](DocumentValidator& validator) { send_value(kind, source, validator); });
  }
}

// `take` gets each document's findings, and returns whether to go on.
template <typename Take>
void validate_source(FunctionCallInfo fcinfo, Wanted wanted, const Take& take) {
  Resources& resources = *users_resources();
  const Schemas schemas = {find_schema(resources, utf8_of(PG_GETARG_DATUM(1)))};
  visit_source(fcinfo, [&](const std::string& uri, const SendDocument& send) {
    DocumentValidator validator(schemas, resources, wanted);
    send(validator);
    return take(uri, validator.finish());
  });
}

NullableDatum text_or_null(std::string_view text) {
  return {text.empty() ? 0 : make_varlena(call_pg([&] { return printable(text); })), text.empty()};
}

struct CheckedColumn {
  AttrNumber number;
  SourceKind kind;
};

CheckedColumn column_of_trigger(const TriggerData& trigger, Oid function) {
  TupleDesc columns = RelationGetDescr(trigger.tg_relation);
  const char* name = trigger.tg_trigger->tgargs[0];
  const int number = SPI_fnumber(columns, name);
  if (number <= 0) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
            errmsg("trigger \"%s\" names the column \"%s\", which does not exist",
                   trigger.tg_trigger->tgname, name));
  }
  const Form_pg_attribute column = TupleDescAttr(columns, number - 1);
  const Oid type = getBaseType(column->atttypid);
  const Oid doc = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("doc"),
                                  ObjectIdGetDatum(get_func_namespace(function)));
  if (!is_any_of(type, doc, Oid{XMLOID}, Oid{TEXTOID}, Oid{VARCHAROID})) {
    ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
            errmsg("column \"%s\" is not of type xmlrox.doc, xml or text", name));
  }
  if (column->attgenerated != '\0' && (column->attgenerated != ATTRIBUTE_GENERATED_STORED ||
                                       !TRIGGER_FIRED_AFTER(trigger.tg_event))) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("the generated column \"%s\" has no value when trigger \"%s\" fires", name,
                   trigger.tg_trigger->tgname),
            errhint("Use an AFTER trigger and a stored column."));
  }
  return {static_cast<AttrNumber>(number), type == doc ? SourceKind::Doc : SourceKind::Xml};
}

NullableDatum column_value(const TriggerData& trigger, HeapTuple row, AttrNumber number) {
  NullableDatum datum{};
  datum.value = heap_getattr(row, number, RelationGetDescr(trigger.tg_relation), &datum.isnull);
  return datum;
}

// A value that an UPDATE has left alone is still stored in the same bytes.
bool is_same_stored_value(NullableDatum old_value, Datum value) {
  const auto stored = [](Datum datum) {
    return std::string_view(DatumGetPointer(datum), VARSIZE_ANY(DatumGetPointer(datum)));
  };
  return !old_value.isnull && stored(old_value.value) == stored(value);
}

}  // namespace

XMLROX_FUNCTION(xmlrox_validate) {
  ResultRows rows(fcinfo);
  validate_source(fcinfo, Wanted::AllFindings,
                  [&](const std::string& uri, const std::vector<Finding>& findings) {
                    for (const Finding& finding : findings) {
                      rows.add([&] {
                        return std::array{text_or_null(uri), text_or_null(finding.location),
                                          text_or_null(finding.rule),
                                          text_or_null(finding.severity),
                                          text_or_null(finding.message)};
                      });
                    }
                    return true;
                  });
  return 0;
}

XMLROX_FUNCTION(xmlrox_is_valid) {
  bool is_valid = true;
  validate_source(fcinfo, Wanted::FirstError,
                  [&](const std::string& /*uri*/, const std::vector<Finding>& findings) {
                    return is_valid = findings.empty();
                  });
  return BoolGetDatum(is_valid);
}

XMLROX_FUNCTION(xmlrox_require_valid) {
  const bool is_trigger = fcinfo->context != nullptr && fcinfo->context->type == T_TriggerData;
  const auto* trigger = is_trigger ? reinterpret_cast<TriggerData*>(fcinfo->context) : nullptr;
  if (trigger == nullptr || !TRIGGER_FIRED_FOR_ROW(trigger->tg_event) ||
      TRIGGER_FIRED_BY_DELETE(trigger->tg_event) || trigger->tg_trigger->tgnargs < 2) {
    fail_sql(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED,
             "xmlrox.require_valid must be a trigger for each inserted or updated row",
             "Its arguments are a column and one or more schemas: ('body', 'collection/uri').");
  }
  const bool is_update = TRIGGER_FIRED_BY_UPDATE(trigger->tg_event);
  HeapTuple row = is_update ? trigger->tg_newtuple : trigger->tg_trigtuple;
  const CheckedColumn column =
      call_pg([&] { return column_of_trigger(*trigger, fcinfo->flinfo->fn_oid); });
  const NullableDatum value = column_value(*trigger, row, column.number);
  if (value.isnull ||
      (is_update &&
       is_same_stored_value(column_value(*trigger, trigger->tg_trigtuple, column.number),
                            value.value))) {
    return PointerGetDatum(row);
  }
  std::vector<std::string> names;
  names.reserve(trigger->tg_trigger->tgnargs);
  for (const char* name :
       std::span(trigger->tg_trigger->tgargs, trigger->tg_trigger->tgnargs).subspan(1)) {
    names.emplace_back(to_utf8(name));
  }
  const RequiredSchemas required(names, trigger->tg_relation->rd_rel->relowner);
  const std::unique_ptr<DocumentValidator> validator = required.validator();
  send_value(column.kind, value.value, *validator);
  if (std::optional<Error> refusal = validator->refusal()) {
    refusal->message.insert(
        0, "column \"" + std::string(to_utf8(trigger->tg_trigger->tgargs[0])) + "\" of \"" +
               std::string(to_utf8(RelationGetRelationName(trigger->tg_relation))) + "\" is ");
    throw std::move(*refusal);
  }
  return PointerGetDatum(row);
}

// Under the latest snapshot, since the caller's may be older than its lock.
XMLROX_FUNCTION(xmlrox_check_documents) {
  const Oid id = named_collection(fcinfo, Access::Read);
  call_pg([] { PushActiveSnapshot(GetLatestSnapshot()); });
  {
    Tables tables(id, Tables::Use::Read, ACL_SELECT);
    const RequiredSchemas required = RequiredSchemas::of_collection(tables);
    if (!required.schemas.empty()) {
      visit_collection(StoredCollection::open(id)->collection(), [&](const std::string& uri,
                                                                     const SendDocument& send) {
        const std::unique_ptr<DocumentValidator> validator = required.validator();
        send(*validator);
        if (std::optional<Error> refusal = validator->refusal()) {
          refusal->uri = uri;
          refusal->hint = "xmlrox.validate lists all that is wrong with a collection.";
          throw std::move(*refusal);
        }
        return true;
      });
    }
  }
  call_pg([] { PopActiveSnapshot(); });
  return 0;
}

}  // namespace xmlrox::pg
