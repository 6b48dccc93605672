/* Preloaded into a server, this makes the system fail as the SQL function `inject` asks. */
#include "postgres.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fmgr.h"

PG_MODULE_MAGIC;

/* As in resource_faults.pl. */
enum Fault { NONE, NO_ROOM, UNWRITABLE, UNREADABLE, NO_MEMORY };

/* Shared by the server's processes, so that a fault reaches a load's worker. */
static struct Plan {
  enum Fault fault;
  int chances_left;
}* plan;

__attribute__((constructor)) static void share_plan(void) {
  plan = mmap(NULL, sizeof *plan, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
}

/* The fault strikes at the chance with that number, and at all later ones. */
PG_FUNCTION_INFO_V1(inject);
Datum inject(PG_FUNCTION_ARGS) {
  plan->fault = (enum Fault)PG_GETARG_INT32(0);
  plan->chances_left = PG_GETARG_INT32(1);
  PG_RETURN_VOID();
}

static bool strikes(enum Fault kind) {
  return plan != NULL && plan->fault == kind && --plan->chances_left <= 0;
}

void* malloc(size_t bytes) {
  static void* (*next)(size_t);
  if (next == NULL) {
    next = dlsym(RTLD_NEXT, "malloc");
  }
  return bytes >= 1000000 && strikes(NO_MEMORY) ? NULL : next(bytes);
}

/* The server reserves and maps files too, and is left alone. */
static bool is_in_xmlrox(void* code) {
  Dl_info caller;
  return dladdr(code, &caller) != 0 && strstr(caller.dli_fname, "xmlrox.so") != NULL;
}

int posix_fallocate(int file, off_t offset, off_t bytes) {
  int (*next)(int, off_t, off_t) = dlsym(RTLD_NEXT, "posix_fallocate");
  const bool fails = is_in_xmlrox(__builtin_return_address(0)) && strikes(NO_ROOM);
  return fails ? ENOSPC : next(file, offset, bytes);
}

/* A file system that finds no block for a page refuses a write to it with SIGBUS, and still lets it
 * be read. Here the page is read-only, and its SIGSEGV goes to the handler of SIGBUS. */
static void raise_as_bus_error(int signal, siginfo_t* info, void* context) {
  struct sigaction action;
  sigaction(SIGBUS, NULL, &action);
  if ((action.sa_flags & SA_SIGINFO) == 0) {
    raise(SIGBUS);
  }
  action.sa_sigaction(SIGBUS, info, context);
}

/* The first pages of a spill work, so that there is something to lose. */
void* mmap(void* address, size_t bytes, int access, int flags, int file, off_t offset) {
  void* (*next)(void*, size_t, int, int, int, off_t) = dlsym(RTLD_NEXT, "mmap");
  char* data = next(address, bytes, access, flags, file, offset);
  const size_t sound = 2 * getpagesize();
  if (file < 0 || data == MAP_FAILED || !is_in_xmlrox(__builtin_return_address(0))) {
    return data;
  }
  if (strikes(UNWRITABLE)) {
    struct sigaction action = {.sa_sigaction = raise_as_bus_error, .sa_flags = SA_SIGINFO};
    sigaction(SIGSEGV, &action, NULL);
    mprotect(data + sound, bytes - sound, PROT_READ);
  } else if (strikes(UNREADABLE) && ftruncate(file, sound) != 0) {
    abort();
  }
  return data;
}
