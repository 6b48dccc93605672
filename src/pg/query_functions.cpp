// The SQL functions that run queries. In FROM, the planner replaces most calls of the
// set-returning ones with a custom scan.
#include "pg/call/call.hpp"
#include "pg/call/namespace_advice.hpp"
#include "pg/owned.hpp"
#include "pg/reader/reader.hpp"
#include "pg/settings.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/htup_details.h"
#include "access/parallel.h"
#include "funcapi.h"
#include "tcop/pquery.h"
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

// A call of a set-returning function, which gives its rows one at a time. An error leaves the
// reader to the end of the query's memory.
class SetCall {
 public:
  Datum next_row(CallKind kind, FunctionCallInfo fcinfo) {
    auto* result = reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
    if (result == nullptr || result->type != T_ReturnSetInfo) {
      fail_sql(ERRCODE_FEATURE_NOT_SUPPORTED,
               "set-valued function called in context that cannot accept a set");
    }
    if (reader_ == nullptr) {
      start(kind, fcinfo, *result);
    }
    if (reader_->next()) {
      result->isDone = ExprMultipleResult;
      return current_row();
    }
    UnregisterExprContextCallback(result->econtext, stop, PointerGetDatum(this));
    reader_ = nullptr;
    result->isDone = ExprEndResult;
    PG_RETURN_NULL();
  }

 private:
  // The executor calls this on a rescan, and when it ends before the last row.
  static void stop(Datum self) {
    reinterpret_cast<SetCall*>(DatumGetPointer(self))->reader_.reset();
  }

  void describe_rows(FunctionCallInfo fcinfo) {
    const ContextSwitch in_query(fcinfo->flinfo->fn_mcxt);
    TupleDesc declared = nullptr;
    if (call_pg([&] { return get_call_result_type(fcinfo, nullptr, &declared); }) !=
        TYPEFUNC_COMPOSITE) {
      fail_sql(ERRCODE_SYNTAX_ERROR, "xmlrox.rows needs a column definition list",
               "Call it in FROM, followed by AS t(name type, ...).");
    }
    call_pg([&] {
      reader_memory_ =
          AllocSetContextCreate(CurrentMemoryContext, "xmlrox call", ALLOCSET_SMALL_SIZES);
      description_ = BlessTupleDesc(CreateTupleDescCopy(declared));
    });
  }

  void start(CallKind kind, FunctionCallInfo fcinfo, const ReturnSetInfo& result) {
    if (description_ == nullptr) {
      describe_rows(fcinfo);
    }
    MemoryContextReset(reader_memory_);
    const ContextSwitch in_reader(reader_memory_);
    std::unique_ptr<Reader> reader =
        make_reader(signature_of_call(kind, fcinfo), column_types_of(description_));
    RunOptions options = current_run_options();
    // A function scan reads to the end. In the select list there is no telling.
    options.wants_first_rows = (result.allowedModes & SFRM_Materialize_Preferred) == 0;
    const ReaderInput input = {fcinfo->args, {}};
    reader->start({&input, 1}, options);
    call_pg([&] { RegisterExprContextCallback(result.econtext, stop, PointerGetDatum(this)); });
    reader_ = std::move(reader);
  }

  Datum current_row() {
    std::array<Datum, MaxTupleAttributeNumber> values;  // NOLINT(*-member-init): filled as needed
    std::array<bool, MaxTupleAttributeNumber> nulls;    // NOLINT(*-member-init)
    for (int i = 0; i < description_->natts; ++i) {
      const NullableDatum column = reader_->column(0, i);
      values[i] = column.value;
      nulls[i] = column.isnull;
    }
    return call_pg([&] {
      return HeapTupleGetDatum(heap_form_tuple(description_, values.data(), nulls.data()));
    });
  }

  TupleDesc description_ = nullptr;
  MemoryContext reader_memory_ = nullptr;
  std::unique_ptr<Reader> reader_;  // null between two sets
};

Datum next_row_of_call(CallKind kind, FunctionCallInfo fcinfo) {
  return call_site_state<SetCall>(fcinfo).next_row(kind, fcinfo);
}

}  // namespace

XMLROX_FUNCTION(xmlrox_xpath) {
  return next_row_of_call(CallKind::XPath, fcinfo);
}

XMLROX_FUNCTION(xmlrox_xquery) {
  return next_row_of_call(CallKind::XQuery, fcinfo);
}

XMLROX_FUNCTION(xmlrox_nodes) {
  return next_row_of_call(CallKind::Nodes, fcinfo);
}

XMLROX_FUNCTION(xmlrox_rows) {
  return next_row_of_call(CallKind::Rows, fcinfo);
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
