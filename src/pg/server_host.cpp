#include "pg/server_host.hpp"

#include <fcntl.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/host.hpp"
#include "base/spill_file.hpp"
#include "pg/guard.hpp"
#include "pg/owned.hpp"
#include "pg/settings.hpp"

extern "C" {
#include "access/xact.h"
#include "commands/tablespace.h"
#include "executor/nodeHash.h"
#include "storage/fd.h"
#include "tcop/pquery.h"
#include "tsearch/ts_public.h"
#include "utils/wait_event.h"
}

namespace xmlrox::pg {
namespace {

struct ContextAccount {
  static void close(void* self) { static_cast<ContextAccount*>(self)->~ContextAccount(); }

  MemoryContextCallback callback = {close, this, nullptr};
  MemoryAccount account;
};

const MemoryAccount& account_of(MemoryContext context) {
  for (const auto* callback = context->reset_cbs; callback != nullptr; callback = callback->next) {
    if (callback->func == ContextAccount::close) {
      return static_cast<ContextAccount*>(callback->arg)->account;
    }
  }
  void* memory = MemoryContextAllocExtended(context, sizeof(ContextAccount), MCXT_ALLOC_NO_OOM);
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
  auto* opened = new (memory) ContextAccount();
  MemoryContextRegisterResetCallback(context, &opened->callback);
  return opened->account;
}

// glibc's free() shrinks the heap only from its end, so one live block there would keep all of a
// large query's memory in an idle connection.
void return_freed_memory(XactEvent /*event*/, void* /*argument*/) {
#ifdef __GLIBC__
  constexpr std::size_t kKeptBytes = std::size_t{16} << 20;
  if (take_peak_memory() > kKeptBytes) {
    malloc_trim(0);
  }
#endif
}

std::size_t live_spill_bytes = 0;

// The server checks temp_file_limit and keeps its statistics when a temporary file grows, so one
// byte is written where this file would end if it followed all the other live ones.
void charge_temporary_file(File file, std::size_t bytes) {
  char last = 0;
  const auto end = static_cast<off_t>(live_spill_bytes + std::max<std::size_t>(bytes, 1));
  if (FileWrite(file, &last, 1, end - 1, PG_WAIT_EXTENSION) != 1 ||
      FileTruncate(file, static_cast<off_t>(bytes), PG_WAIT_EXTENSION) != 0) {
    ereport(ERROR, (errcode_for_file_access(), errmsg("could not extend a temporary file: %m")));
  }
}

int open_server_spill_file(std::size_t bytes) {
  PrepareTempTablespaces();
  const File file = OpenTemporaryFile(false);
  charge_temporary_file(file, bytes);
  errno = bytes == 0 ? 0 : posix_fallocate(FileGetRawDesc(file), 0, static_cast<off_t>(bytes));
  const int descriptor = errno == 0 ? fcntl(FileGetRawDesc(file), F_DUPFD_CLOEXEC, 0) : -1;
  if (descriptor < 0) {
    ereport(ERROR, (errcode_for_file_access(), errmsg("could not reserve a temporary file: %m")));
  }
  FileClose(file);
  live_spill_bytes += bytes;
  return descriptor;
}

// The fault is in a plain read of ours, so the server's own state is sound, and ending this
// connection spares the others a restart.
void end_connection_for_lost_spill() {
  are_owned_objects_abandoned = true;
  ereport(FATAL, (errcode(ERRCODE_IO_ERROR), errmsg("could not read from a temporary file"),
                  errhint("The disk that holds temporary files is failing.")));
}

// The lists of PostgreSQL's own text search, which are in UTF-8.
std::string server_stop_words(const std::string& language) {
  std::string words;
  if (!std::ranges::all_of(language, [](char byte) { return byte >= 'a' && byte <= 'z'; })) {
    return words;
  }
  const char* path = call_pg([&] { return get_tsearch_config_filename(language.c_str(), "stop"); });
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path, "re"), std::fclose);
  for (int byte = 0; file != nullptr && (byte = std::fgetc(file.get())) != EOF;) {
    words += static_cast<char>(byte);
  }
  return words;
}

}  // namespace

const MemoryAccount& statement_account() {
  if (ActivePortal != nullptr) {
    return account_of(ActivePortal->portalContext);
  }
  return account_of(TopTransactionContext != nullptr ? TopTransactionContext : TopMemoryContext);
}

void install_server_host() {
  host.interrupt_pending = &InterruptPending;
  host.process_interrupts = [] {
    check_spill_files();
    call_pg([] { CHECK_FOR_INTERRUPTS(); });
  };
  host.check_stack = [] {
    if (stack_is_too_deep()) {
      call_pg([] { check_stack_depth(); });
    }
  };
  host.memory_limit = query_memory_limit;
  RegisterXactCallback(return_freed_memory, nullptr);
  host.work_memory = [] { return get_hash_memory_limit(); };
  host.open_spill_file = [](std::size_t bytes) {
    return call_pg([&] { return open_server_spill_file(bytes); });
  };
  host.release_spill_file = [](std::size_t bytes) { live_spill_bytes -= bytes; };
  host.on_spill_unwritable = [] { InterruptPending = 1; };
  host.on_spill_lost = end_connection_for_lost_spill;
  host.stop_words = server_stop_words;
}

}  // namespace xmlrox::pg
