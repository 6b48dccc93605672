#include "pg/guard.hpp"

#include <new>
#include <stdexcept>

#include "pg/text.hpp"

namespace xmlrox::pg {
namespace {

// Copies of server errors must outlive any context that unwinding deletes.
MemoryContext error_copies = nullptr;
int live_error_copies = 0;

ServerError take_server_error() {
  if (error_copies == nullptr) {
    error_copies = AllocSetContextCreate(TopMemoryContext, "xmlrox errors", ALLOCSET_SMALL_SIZES);
  } else if (live_error_copies == 0) {
    MemoryContextReset(error_copies);
  }
  MemoryContext caller = MemoryContextSwitchTo(error_copies);
  ErrorData* data = CopyErrorData();
  MemoryContextSwitchTo(caller);
  FlushErrorState();
  ++live_error_copies;
  return ServerError(std::shared_ptr<ErrorData>(data, [](ErrorData*) { --live_error_copies; }));
}

void emit_report(int level, int sqlstate, std::string_view message, std::string_view hint) {
  const char* server_message = printable(message);
  const char* server_hint = hint.empty() ? nullptr : printable(hint);
  ereport(level, (errcode(sqlstate), errmsg_internal("%s", server_message),
                  server_hint != nullptr ? errhint("%s", server_hint) : 0));
}

// Static, because the frame that raises it is left by longjmp.
struct PendingError {
  ErrorData* server_error = nullptr;
  int sqlstate = 0;
  std::string message;
  std::string hint;
} pending_error;

void describe_current_exception() {
  pending_error = {};
  try {
    throw;
  } catch (const ServerError& error) {
    pending_error.server_error = error.data();
  } catch (const Error& error) {
    pending_error = {nullptr, sqlstate_of(error), message_of(error), error.hint};
  } catch (const std::bad_alloc&) {
    pending_error = {nullptr, ERRCODE_OUT_OF_MEMORY, "out of memory", {}};
  } catch (const std::length_error&) {
    pending_error = {nullptr, ERRCODE_PROGRAM_LIMIT_EXCEEDED, "a value is too long", {}};
  } catch (const std::exception& error) {
    pending_error = {nullptr, ERRCODE_INTERNAL_ERROR, error.what(), {}};
  } catch (...) {
    pending_error = {nullptr, ERRCODE_INTERNAL_ERROR, "unknown exception", {}};
  }
}

void keep_current_exception() noexcept {
  try {
    describe_current_exception();
  } catch (const std::bad_alloc&) {
    pending_error.sqlstate = ERRCODE_OUT_OF_MEMORY;
    pending_error.message = "out of memory";  // short enough to need no allocation
  }
}

}  // namespace

void detail::catch_server_errors(Thunk thunk, void* closure) {
  sigjmp_buf* const outer_handler = PG_exception_stack;
  ErrorContextCallback* const outer_callbacks = error_context_stack;
  MemoryContext const caller = CurrentMemoryContext;
  sigjmp_buf handler;
  if (sigsetjmp(handler, 0) != 0) {
    PG_exception_stack = outer_handler;
    error_context_stack = outer_callbacks;
    MemoryContextSwitchTo(caller);
    throw take_server_error();
  }
  PG_exception_stack = &handler;
  try {
    thunk(closure);
  } catch (...) {
    PG_exception_stack = outer_handler;
    error_context_stack = outer_callbacks;
    throw;
  }
  PG_exception_stack = outer_handler;
}

void detail::catch_exceptions(Thunk thunk, void* closure) {
  try {
    thunk(closure);
    return;
  } catch (...) {
    keep_current_exception();
  }
  if (pending_error.server_error != nullptr) {
    ReThrowError(pending_error.server_error);
  }
  emit_report(ERROR, pending_error.sqlstate, pending_error.message, pending_error.hint);
}

void fail_sql(int sqlstate, std::string_view message, std::string_view hint) {
  report(ERROR, sqlstate, message, hint);
  pg_unreachable();
}

void report(int level, int sqlstate, std::string_view message, std::string_view hint) {
  call_pg([&] { emit_report(level, sqlstate, message, hint); });
}

}  // namespace xmlrox::pg
