#include "pg/guard.hpp"

#include <new>
#include <stdexcept>

#include "base/spill_file.hpp"
#include "pg/server_host.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg {
namespace {

// Copies of server errors must outlive any context that unwinding deletes.
MemoryContext error_copies = nullptr;

// May itself raise an error, for lack of memory.
ErrorData* copy_server_error() {
  if (error_copies == nullptr) {
    error_copies = AllocSetContextCreate(TopMemoryContext, "xmlrox errors", ALLOCSET_SMALL_SIZES);
  } else if (ServerError::alive == 0) {
    MemoryContextReset(error_copies);
  }
  MemoryContextSwitchTo(error_copies);
  return CopyErrorData();
}

void emit_report(int level, int sqlstate, std::string_view message, std::string_view hint,
                 std::string_view detail) {
  const char* server_message = printable(message);
  const char* server_hint = hint.empty() ? nullptr : printable(hint);
  const char* server_detail = detail.empty() ? nullptr : printable(detail);
  ereport(level, (errcode(sqlstate), errmsg_internal("%s", server_message),
                  server_detail != nullptr ? errdetail_internal("%s", server_detail) : 0,
                  server_hint != nullptr ? errhint("%s", server_hint) : 0));
}

// Static, because the frame that raises it is left by longjmp.
struct PendingError {
  ErrorData* server_error = nullptr;
  int sqlstate = 0;
  std::string message;
  std::string hint = {};
  std::string detail = {};
} pending_error;

void describe_current_exception() {
  pending_error = {};
  try {
    throw;
  } catch (const ServerError& error) {
    pending_error.server_error = error.data();
  } catch (const Error& error) {
    pending_error = {nullptr, sqlstate_of(error), message_of(error), error.hint, error.detail};
  } catch (const MemoryLimitExceeded& error) {
    pending_error = {nullptr, ERRCODE_OUT_OF_MEMORY, error.what()};
  } catch (const std::bad_alloc&) {
    pending_error = {nullptr, ERRCODE_OUT_OF_MEMORY, "out of memory"};
  } catch (const std::length_error&) {
    pending_error = {nullptr, ERRCODE_PROGRAM_LIMIT_EXCEEDED, "a value is too long"};
  } catch (const std::exception& error) {
    pending_error = {nullptr, ERRCODE_INTERNAL_ERROR, error.what()};
  } catch (...) {
    pending_error = {nullptr, ERRCODE_INTERNAL_ERROR, "unknown exception"};
  }
}

void keep_current_exception() noexcept {
  const AccountScope unlimited(nullptr);
  forget_spill_failure();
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
  volatile bool has_failed = false;
  if (sigsetjmp(handler, 0) != 0) {
    // An error in copying the first one comes back here, and must not jump over the caller.
    const bool is_second = has_failed;
    has_failed = true;
    PG_exception_stack = &handler;
    error_context_stack = nullptr;
    ErrorData* const copy = is_second ? nullptr : copy_server_error();
    PG_exception_stack = outer_handler;
    error_context_stack = outer_callbacks;
    MemoryContextSwitchTo(caller);
    FlushErrorState();
    if (copy == nullptr) {
      throw std::bad_alloc();
    }
    throw ServerError(copy);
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
    const AccountScope charged(&statement_account());
    const SpillFileReuse reuse;
    thunk(closure);
    check_spill_files();
    return;
  } catch (...) {
    keep_current_exception();
  }
  if (pending_error.server_error != nullptr) {
    ReThrowError(pending_error.server_error);
  }
  emit_report(ERROR, pending_error.sqlstate, pending_error.message, pending_error.hint,
              pending_error.detail);
}

void fail_sql(int sqlstate, std::string_view message, std::string_view hint) {
  report(ERROR, sqlstate, message, hint);
  pg_unreachable();
}

void report(int level, int sqlstate, std::string_view message, std::string_view hint,
            std::string_view detail) {
  call_pg([&] { emit_report(level, sqlstate, message, hint, detail); });
}

}  // namespace xmlrox::pg
