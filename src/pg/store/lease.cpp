#include "pg/store/lease.hpp"

#include "storage/block_store.hpp"

extern "C" {
#include "access/xact.h"
}

namespace xmlrox::pg {

Lease::Holding* Lease::all_holdings = nullptr;

void Lease::acquire() {
  static bool is_listening = false;
  if (!is_listening) {
    RegisterResourceReleaseCallback(on_owner_release, nullptr);
    is_listening = true;
  }
  // Under the transaction until nothing more can fail.
  MemoryContext memory =
      AllocSetContextCreate(TopTransactionContext, "xmlrox lease", ALLOCSET_DEFAULT_SIZES);
  auto* holding = static_cast<Holding*>(MemoryContextAlloc(memory, sizeof(Holding)));
  ResourceOwner sentinel = ResourceOwnerCreate(CurrentResourceOwner, "xmlrox sentinel");
  ResourceOwner owner = ResourceOwnerCreate(nullptr, "xmlrox lease");
  MemoryContextSetParent(memory, TopMemoryContext);
  *holding = {memory, owner, sentinel, nullptr, this, all_holdings};
  all_holdings = holding;
  holding_ = holding;
}

void Lease::release() noexcept {
  if (holding_ == nullptr) {
    return;
  }
  // After a server error the pages may still be locked: the abort unlocks them, then calls back.
  if (std::uncaught_exceptions() > 0 || !IsTransactionState()) {
    std::exchange(holding_, nullptr)->lease = nullptr;
    return;
  }
  ResourceOwnerDelete(holding_->sentinel);
  discard(holding_);
}

void Lease::discard(Holding* holding) {
  Holding** link = &all_holdings;
  while (*link != holding) {
    link = &(*link)->next;
  }
  *link = holding->next;
  forget_fetches();
  if (holding->lease != nullptr) {
    holding->lease->holding_ = nullptr;
  }
  for (const ResourceReleasePhase phase :
       {RESOURCE_RELEASE_BEFORE_LOCKS, RESOURCE_RELEASE_LOCKS, RESOURCE_RELEASE_AFTER_LOCKS}) {
    ResourceOwnerRelease(holding->owner, phase, /*isCommit=*/false, /*isTopLevel=*/false);
  }
  ResourceOwnerDelete(holding->owner);
  MemoryContextDelete(holding->memory);
}

// The owner being released is the current one.
void Lease::on_owner_release(ResourceReleasePhase phase, bool /*is_commit*/, bool /*is_top_level*/,
                             void* /*argument*/) {
  if (phase != RESOURCE_RELEASE_BEFORE_LOCKS) {
    return;
  }
  for (Holding* holding = all_holdings; holding != nullptr; holding = holding->next) {
    if (holding->sentinel == CurrentResourceOwner) {
      discard(holding);
      return;
    }
  }
}

}  // namespace xmlrox::pg
