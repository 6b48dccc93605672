// Pins, open relations and scan memory whose life is that of a C++ object.
#pragma once

#include "pg/guard.hpp"

extern "C" {
#include "utils/resowner.h"
}

namespace xmlrox::pg {

// The server ties a pin to the resource owner that was current when it was taken, but a reader may
// be called under many owners and destroyed after all of them. So a lease has an owner of its own,
// which is emptied in one go: by `release`, or else together with the owner under which the lease
// was first used, at commit as well as at abort. Nothing taken under a lease needs closing.
class Lease {
 public:
  Lease() = default;
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease() { release(); }

  // As call_pg, with the lease's resource owner and memory context current.
  template <typename Body>
  auto call(Body body) {
    const Scope scope(*this);
    return call_pg(body);
  }

  // For use inside `call`: zeroed at first, and again after each release.
  template <typename State>
  State& state() {
    if (holding_->state == nullptr) {
      holding_->state = MemoryContextAllocZero(holding_->memory, sizeof(State));
    }
    return *static_cast<State*>(holding_->state);
  }

  void release() noexcept;

 private:
  // Lives in its own memory context, since it can outlive the lease.
  struct Holding {
    MemoryContext memory;
    ResourceOwner owner;     // has no parent
    ResourceOwner sentinel;  // an empty child of the outer owner, to hear of that one's release
    void* state;
    Lease* lease;
    Holding* next;
  };

  class Scope {
   public:
    explicit Scope(Lease& lease) {
      if (lease.holding_ == nullptr) {
        call_pg([&] { lease.acquire(); });
      }
      CurrentResourceOwner = lease.holding_->owner;
      CurrentMemoryContext = lease.holding_->memory;
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() {
      CurrentResourceOwner = outer_owner_;
      CurrentMemoryContext = outer_memory_;
    }

   private:
    ResourceOwner outer_owner_ = CurrentResourceOwner;
    MemoryContext outer_memory_ = CurrentMemoryContext;
  };

  void acquire();
  static void discard(Holding* holding);
  static void on_owner_release(ResourceReleasePhase phase, bool is_commit, bool is_top_level,
                               void* argument);

  static Holding* all_holdings;
  Holding* holding_ = nullptr;
};

}  // namespace xmlrox::pg
