// The statement that is calling a BEFORE or INSTEAD OF trigger. The server does not pass it, and no
// hook can note it, since the call itself may be what loads this library.
#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include "nodes/execnodes.h"
#include "nodes/plannodes.h"
}

namespace xmlrox::pg {

struct CallingStatement {
  const EState* executor;
  ResultRelInfo* target;
  const ModifyTable* plan;  // null for COPY
};

// Call before switching memory contexts.
CallingStatement statement_calling(FunctionCallInfo trigger_call);

// Whether that is a call of one of the triggers of `target`.
bool is_trigger_of(const ResultRelInfo& target, FunctionCallInfo trigger_call);

}  // namespace xmlrox::pg
