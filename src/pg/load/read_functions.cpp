// What xmlrox.read and read_file stand on. In a select list these give a row at a time.
#include <deque>

#include "pg/doc/doc_value.hpp"
#include "pg/load/load_options.hpp"
#include "pg/load/load_sources.hpp"
#include "pg/load/reading.hpp"
#include "pg/owned.hpp"
#include "pg/store/arguments.hpp"

extern "C" {
#include "access/htup_details.h"
#include "funcapi.h"
}

namespace xmlrox::pg {
namespace {

// One call. It lives in the call's memory context, so it goes when the executor stops reading.
class ReadRows final : private DocumentSink {
 public:
  ReadRows(const LoadOptions& options, TupleDesc description)
      : description_(description), reading_(options.read, *this) {
    row_memory_ = call_pg([] {
      return AllocSetContextCreate(CurrentMemoryContext, "xmlrox rows", ALLOCSET_DEFAULT_SIZES);
    });
  }

  Reading& reading() { return reading_; }

  // Valid until the next call. Null at the end.
  HeapTuple next_row() {
    if (rows_.empty() && has_more_) {
      MemoryContextReset(row_memory_);
      const ContextSwitch in_rows(row_memory_);
      queued_bytes_ = 0;
      has_more_ = reading_.read();
    }
    if (rows_.empty()) {
      return nullptr;
    }
    HeapTuple row = rows_.front();
    rows_.pop_front();
    return row;
  }

 private:
  NodeSink* start_document(std::string_view uri) override {
    packer_ = std::make_unique<Packer>();
    packer_->start_document(uri);
    return packer_.get();
  }

  void end_document(std::string_view uri) override {
    const Datum content = finish_doc(*std::exchange(packer_, nullptr));
    add_row({make_text(uri), content, 0}, {false, false, true});
    pfree(DatumGetPointer(content));
    reading_.count_document();
  }

  void reject(std::string_view uri, const Error& error, bool /*is_rest*/) override {
    packer_ = nullptr;
    Error in_row = error;
    in_row.uri.clear();
    const auto text = [](std::string_view utf8) {
      return make_varlena(call_pg([&] { return printable(utf8); }));
    };
    add_row({text(uri), 0, text(message_of(in_row))}, {false, true, false});
  }

  bool has_enough() const override {
    constexpr std::size_t kBatchBytes = std::size_t{256} << 10;
    return queued_bytes_ >= kBatchBytes;
  }

  void add_row(std::array<Datum, 3> values, std::array<bool, 3> nulls) {
    rows_.push_back(
        call_pg([&] { return heap_form_tuple(description_, values.data(), nulls.data()); }));
    queued_bytes_ += rows_.back()->t_len;
  }

  TupleDesc description_;
  MemoryContext row_memory_ = nullptr;
  std::unique_ptr<Packer> packer_;
  std::deque<HeapTuple> rows_;
  std::size_t queued_bytes_ = 0;
  bool has_more_ = true;
  Reading reading_;
};

template <typename ListFiles>
Datum next_read_row(FunctionCallInfo fcinfo, const char* first_argument, ListFiles list_files) {
  if (SRF_IS_FIRSTCALL()) {
    refuse_null_arguments(fcinfo, {first_argument, "options"});
    FuncCallContext* call = call_pg([&] { return SRF_FIRSTCALL_INIT(); });
    const ContextSwitch in_call(call->multi_call_memory_ctx);
    const LoadOptions options = read_load_options(PG_GETARG_DATUM(1));
    if (options.on_conflict) {
      fail(ErrorKind::InvalidArgument, R"(only a loader takes the option "on_conflict")",
           "Write ON CONFLICT in the INSERT that takes these rows.");
    }
    TupleDesc description = call_pg([&] {
      TupleDesc declared = nullptr;
      get_call_result_type(fcinfo, nullptr, &declared);
      return BlessTupleDesc(declared);
    });
    auto* rows = make_owned<ReadRows>(CurrentMemoryContext, options, description);
    rows->reading().open(list_files(rows->reading().choice()), InvalidOid);
    call->user_fctx = rows;
  }
  FuncCallContext* call = SRF_PERCALL_SETUP();
  HeapTuple row = static_cast<ReadRows*>(call->user_fctx)->next_row();
  return call_pg([&]() -> Datum {
    if (row == nullptr) {
      SRF_RETURN_DONE(call);
    }
    SRF_RETURN_NEXT(call, HeapTupleGetDatum(row));
  });
}

}  // namespace

XMLROX_FUNCTION(xmlrox_read_bytes) {
  return next_read_row(fcinfo, "bytes", [&](FileChoice& /*choice*/) {
    return std::vector{source_in_memory("", bytes_of(PG_GETARG_DATUM(0)))};
  });
}

XMLROX_FUNCTION(xmlrox_read_file) {
  return next_read_row(fcinfo, "path", [&](FileChoice& choice) {
    return sources_in_files(std::string(bytes_of(PG_GETARG_DATUM(0))), choice);
  });
}

}  // namespace xmlrox::pg
