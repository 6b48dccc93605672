// The SQL functions that give rows. In FROM, the planner replaces most calls of them with a custom
// scan.
#include "pg/owned.hpp"
#include "pg/reader/reader.hpp"
#include "pg/settings.hpp"

extern "C" {
#include "access/htup_details.h"
#include "executor/executor.h"
#include "funcapi.h"
}

namespace xmlrox::pg {
namespace {

std::vector<ColumnType> column_types_of(TupleDesc description) {
  std::vector<ColumnType> types;
  for (int i = 0; description != nullptr && i < description->natts; ++i) {
    const FormData_pg_attribute& column = *TupleDescAttr(description, i);
    types.push_back({column.atttypid, column.atttypmod, column.attname});
  }
  return types;
}

// A call site, which gives its rows one at a time. An error leaves the reader to the end of the
// query's memory.
class SetCall {
 public:
  Datum next_row(CallKind kind, FunctionCallInfo fcinfo) {
    auto* result = reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
    if (result == nullptr || result->type != T_ReturnSetInfo) {
      fail_sql(ERRCODE_FEATURE_NOT_SUPPORTED,
               "set-valued function called in context that cannot accept a set");
    }
    if (reader_ == nullptr) {
      prepare(kind, fcinfo, *result);
    }
    if (!is_running_) {
      start(fcinfo, *result);
    }
    if (reader_->next()) {
      result->isDone = ExprMultipleResult;
      return current_row();
    }
    UnregisterExprContextCallback(result->econtext, stop, PointerGetDatum(this));
    is_running_ = false;
    result->isDone = ExprEndResult;
    PG_RETURN_NULL();
  }

 private:
  static SetCall& at(Datum self) { return *reinterpret_cast<SetCall*>(DatumGetPointer(self)); }

  // The executor calls this on a rescan, and when it ends before the last row.
  static void stop(Datum self) {
    at(self).is_running_ = false;
    call_cpp([&] { at(self).reader_->stop(); });
  }

  static void finish_statement(Datum self) {
    call_cpp([&] { at(self).reader_->finish_statement(); });
  }

  void prepare(CallKind kind, FunctionCallInfo fcinfo, const ReturnSetInfo& result) {
    const ContextSwitch in_query(fcinfo->flinfo->fn_mcxt);
    TupleDesc declared = nullptr;
    if (kind != CallKind::Subtrees && call_pg([&] {
                                        return get_call_result_type(fcinfo, nullptr, &declared);
                                      }) != TYPEFUNC_COMPOSITE) {
      fail_sql(ERRCODE_SYNTAX_ERROR, "xmlrox.rows needs a column definition list",
               "Call it in FROM, followed by AS t(name type, ...).");
    }
    const Signature signature = call_pg([&] {
      run_memory_ =
          AllocSetContextCreate(CurrentMemoryContext, "xmlrox call", ALLOCSET_SMALL_SIZES);
      description_ = declared == nullptr ? nullptr : BlessTupleDesc(CreateTupleDescCopy(declared));
      return signature_of(kind, fcinfo->flinfo->fn_oid);
    });
    reader_ = make_reader(signature, column_types_of(description_));
    // The call's own context ends with each rescan, and this one with the executor.
    if (EState* executor = result.econtext->ecxt_estate;
        kind == CallKind::TryRows && executor != nullptr) {
      call_pg([&] {
        RegisterExprContextCallback(CreateExprContext(executor), finish_statement,
                                    PointerGetDatum(this));
      });
    }
  }

  void start(FunctionCallInfo fcinfo, const ReturnSetInfo& result) {
    MemoryContextReset(run_memory_);
    const ContextSwitch in_run(run_memory_);
    RunOptions options;
    options.settings = current_settings();
    // A function scan reads to the end. In the select list there is no telling.
    options.wants_first_rows = (result.allowedModes & SFRM_Materialize_Preferred) == 0;
    const ReaderInput input = {fcinfo->args, {}};
    reader_->start({&input, 1}, options);
    call_pg([&] { RegisterExprContextCallback(result.econtext, stop, PointerGetDatum(this)); });
    is_running_ = true;
  }

  Datum current_row() {
    if (description_ == nullptr) {
      return reader_->column(0, 0).value;
    }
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

  TupleDesc description_ = nullptr;  // null for a set of single values
  MemoryContext run_memory_ = nullptr;
  std::unique_ptr<Reader> reader_;
  bool is_running_ = false;
};

Datum next_row_of_call(CallKind kind, FunctionCallInfo fcinfo) {
  return naming_refused_node(
      [&] { return call_site_state<SetCall>(fcinfo).next_row(kind, fcinfo); });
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

XMLROX_FUNCTION(xmlrox_subtrees) {
  return next_row_of_call(CallKind::Subtrees, fcinfo);
}

XMLROX_FUNCTION(xmlrox_rows) {
  return next_row_of_call(CallKind::Rows, fcinfo);
}

XMLROX_FUNCTION(xmlrox_try_rows) {
  return next_row_of_call(CallKind::TryRows, fcinfo);
}

}  // namespace xmlrox::pg
