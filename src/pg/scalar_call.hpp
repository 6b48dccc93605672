// What the SQL functions that give one value for a source keep from row to row.
#pragma once

#include "fulltext/snippet.hpp"
#include "pg/call/call.hpp"
#include "pg/call/namespace_advice.hpp"
#include "pg/owned.hpp"
#include "pg/reader/converter.hpp"
#include "pg/settings.hpp"

extern "C" {
#include "access/parallel.h"
#include "tcop/pquery.h"
}

namespace xmlrox::pg {

struct ScalarCall {
  explicit ScalarCall(Signature signature) : call(signature, collections) {}

  OpenCollections collections;
  Call call;
  RunOptions options;
  NamespaceAdvice advice;
  std::optional<Converter> converter;
  JsonConverter json;
  std::unique_ptr<SnippetMaker> snippets;
  const Query* checked_for_traps = nullptr;
  std::string scratch;
};

// PL/pgSQL keeps a call site beyond its statement, where open relations would block a DROP.
inline bool ends_with_statement(FunctionCallInfo fcinfo) {
  return IsParallelWorker() || (ActivePortal != nullptr &&
                                fcinfo->flinfo->fn_mcxt->parent == ActivePortal->portalContext);
}

template <typename Describe, typename Evaluate>
Datum at_call_site(FunctionCallInfo fcinfo, const Describe& describe, const Evaluate& evaluate) {
  auto& kept = call_site_state<std::unique_ptr<ScalarCall>>(fcinfo);
  // Taken out while it runs, so that an error leaves nothing half done behind.
  std::unique_ptr<ScalarCall> site = std::move(kept);
  if (site == nullptr) {
    site = std::make_unique<ScalarCall>(call_pg(describe));
  }
  const bool may_open_collections = !site->call.signature().is_immutable();
  if (may_open_collections) {
    site->collections.refresh();
  }
  const Datum result = naming_refused_node([&] { return evaluate(*site); });
  if (may_open_collections && !ends_with_statement(fcinfo)) {
    site->collections.release();
  }
  kept = std::move(site);
  return result;
}

template <typename Evaluate>
Datum run_scalar_call(CallKind kind, FunctionCallInfo fcinfo, const Evaluate& evaluate) {
  return at_call_site(
      fcinfo, [&] { return signature_of(kind, fcinfo->flinfo->fn_oid); },
      [&](ScalarCall& site) {
        site.call.bind(fcinfo->args);
        site.options.settings = current_settings();
        return evaluate(site);
      });
}

}  // namespace xmlrox::pg
