// C++ objects and memory contexts.
#pragma once

#include <memory>
#include <utility>

#include "pg/guard.hpp"

namespace xmlrox::pg {

// Set before a fatal error that may stop their code halfway through a change.
inline bool are_owned_objects_abandoned = false;

// An object that is destroyed when `context` is reset or deleted. That may be in an abort, before
// or after the server has released pins and locks, so its destructor must not call the server.
template <typename T, typename... Arguments>
T* make_owned(MemoryContext context, Arguments&&... arguments) {
  auto object = std::make_unique<T>(std::forward<Arguments>(arguments)...);
  call_pg([&] {
    auto* callback = static_cast<MemoryContextCallback*>(
        MemoryContextAlloc(context, sizeof(MemoryContextCallback)));
    callback->func = [](void* owned) {
      if (!are_owned_objects_abandoned) {
        delete static_cast<T*>(owned);
      }
    };
    callback->arg = object.get();
    MemoryContextRegisterResetCallback(context, callback);
  });
  return object.release();
}

// The state of one call site of an SQL function, made on its first call.
template <typename T>
T& call_site_state(FunctionCallInfo fcinfo) {
  if (fcinfo->flinfo->fn_extra == nullptr) {
    fcinfo->flinfo->fn_extra = make_owned<T>(fcinfo->flinfo->fn_mcxt);
  }
  return *static_cast<T*>(fcinfo->flinfo->fn_extra);
}

class ContextSwitch {
 public:
  explicit ContextSwitch(MemoryContext context) : outer_(MemoryContextSwitchTo(context)) {}
  ContextSwitch(const ContextSwitch&) = delete;
  ContextSwitch& operator=(const ContextSwitch&) = delete;
  ~ContextSwitch() { MemoryContextSwitchTo(outer_); }

 private:
  MemoryContext outer_;
};

// A new memory context that is current, and exists, for the length of a scope.
class ScratchContext {
 public:
  ScratchContext()
      : own_(call_pg([] {
          return AllocSetContextCreate(CurrentMemoryContext, "xmlrox row", ALLOCSET_SMALL_SIZES);
        })),
        outer_(MemoryContextSwitchTo(own_)) {}
  ScratchContext(const ScratchContext&) = delete;
  ScratchContext& operator=(const ScratchContext&) = delete;

  // After an error the server may still point into it, until the abort deletes its parent.
  ~ScratchContext() {
    MemoryContextSwitchTo(outer_);
    if (std::uncaught_exceptions() == 0) {
      MemoryContextDelete(own_);
    }
  }

 private:
  MemoryContext own_;
  MemoryContext outer_;
};

}  // namespace xmlrox::pg
