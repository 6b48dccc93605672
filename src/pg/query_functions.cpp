// The SQL functions that run queries. In FROM, the planner replaces most calls of the
// set-returning ones with a custom scan.
#include "pg/call/call.hpp"
#include "pg/call/namespace_advice.hpp"
#include "pg/owned.hpp"
#include "pg/reader/reader.hpp"
#include "pg/settings.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/parallel.h"
#include "funcapi.h"
#include "tcop/pquery.h"
#include "utils/tuplestore.h"
}

namespace xmlrox::pg {
namespace {

Signature signature_of_call(CallKind kind, FunctionCallInfo fcinfo) {
  return call_pg([&] { return signature_of(kind, fcinfo->flinfo->fn_oid); });
}

RunOptions current_run_options() {
  RunOptions options;
  options.settings = current_settings();
  return options;
}

// A call of `value` or `exists`, kept from row to row.
struct ScalarCall {
  explicit ScalarCall(Signature signature) : call(signature, collections) {}

  OpenCollections collections;
  Call call;
  NamespaceAdvice advice;
};

// PL/pgSQL keeps a call site beyond its statement, where open relations would block a DROP.
bool ends_with_statement(FunctionCallInfo fcinfo) {
  return IsParallelWorker() || (ActivePortal != nullptr &&
                                fcinfo->flinfo->fn_mcxt->parent == ActivePortal->portalContext);
}

template <typename Evaluate>
Datum run_scalar_call(FunctionCallInfo fcinfo, Evaluate evaluate) {
  auto& kept = call_site_state<std::unique_ptr<ScalarCall>>(fcinfo);
  // Taken out while it runs, so that an error leaves nothing half done behind.
  std::unique_ptr<ScalarCall> site = std::move(kept);
  if (site == nullptr) {
    site = std::make_unique<ScalarCall>(signature_of_call(CallKind::XPath, fcinfo));
  }
  site->collections.refresh();
  site->call.bind(fcinfo->args);
  const Datum result = evaluate(*site, current_run_options());
  if (!ends_with_statement(fcinfo)) {
    site->collections.release();
  }
  kept = std::move(site);
  return result;
}

std::vector<ColumnType> column_types_of(TupleDesc description) {
  std::vector<ColumnType> types(description->natts);
  for (int i = 0; i < description->natts; ++i) {
    types[i] = {TupleDescAttr(description, i)->atttypid, TupleDescAttr(description, i)->atttypmod};
  }
  return types;
}

void store_all_rows(Reader& reader, const ReturnSetInfo& result) {
  const int width = result.setDesc->natts;
  std::array<Datum, MaxTupleAttributeNumber> values;  // NOLINT(*-member-init): filled up to `width`
  std::array<bool, MaxTupleAttributeNumber> nulls;    // NOLINT(*-member-init)
  MemoryContext row_context = call_pg([] {
    return AllocSetContextCreate(CurrentMemoryContext, "xmlrox row", ALLOCSET_DEFAULT_SIZES);
  });
  const ContextSwitch in_row(row_context);
  while (reader.next()) {
    check_interrupts();
    for (int i = 0; i < width; ++i) {
      const NullableDatum column = reader.column(0, i);
      values[i] = column.value;
      nulls[i] = column.isnull;
    }
    call_pg([&] {
      tuplestore_putvalues(result.setResult, result.setDesc, values.data(), nulls.data());
    });
    MemoryContextReset(row_context);
  }
}

Datum materialize_call(CallKind kind, FunctionCallInfo fcinfo) {
  // The executor frees the description that it is given, so it must be a copy of the expected one.
  call_pg([&] { InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC | MAT_SRF_BLESS); });
  const auto& result = *reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
  const std::unique_ptr<Reader> reader =
      make_reader(signature_of_call(kind, fcinfo), column_types_of(result.setDesc));
  const ReaderInput input = {fcinfo->args, {}};
  reader->start({&input, 1}, current_run_options());
  store_all_rows(*reader, result);
  return 0;
}

}  // namespace

XMLROX_FUNCTION(xmlrox_xpath) {
  return materialize_call(CallKind::XPath, fcinfo);
}

XMLROX_FUNCTION(xmlrox_xquery) {
  return materialize_call(CallKind::XQuery, fcinfo);
}

XMLROX_FUNCTION(xmlrox_nodes) {
  return materialize_call(CallKind::Nodes, fcinfo);
}

XMLROX_FUNCTION(xmlrox_rows) {
  if (call_pg([&] { return get_call_result_type(fcinfo, nullptr, nullptr); }) !=
      TYPEFUNC_COMPOSITE) {
    fail_sql(ERRCODE_SYNTAX_ERROR, "xmlrox.rows needs a column definition list",
             "Call it in FROM, followed by AS t(name type, ...).");
  }
  return materialize_call(CallKind::Rows, fcinfo);
}

XMLROX_FUNCTION(xmlrox_value) {
  return run_scalar_call(fcinfo, [&](ScalarCall& site, RunOptions options) -> Datum {
    options.wants_first_rows = true;
    if (const std::unique_ptr<Rows> rows = site.call.run(options); rows->next()) {
      return make_text(rows->value());
    }
    site.advice.after_no_rows(site.call, site.call.source(), options);
    PG_RETURN_NULL();
  });
}

XMLROX_FUNCTION(xmlrox_exists) {
  return run_scalar_call(fcinfo, [](ScalarCall& site, const RunOptions& options) {
    const Call& call = site.call;
    const bool is_true = call.query()->exists(call.source(), call.environment(), options);
    if (!is_true) {
      site.advice.after_false(call, options);
    }
    return BoolGetDatum(is_true);
  });
}

}  // namespace xmlrox::pg
