#pragma once

#include <cstdint>

#include "base/host.hpp"

namespace xmlrox::test {

struct Cancelled {};

// While it lives, throws Cancelled once the core has looked for a cancel so many times. Unlike a
// clock, that stops a run at the same place each time. It restores all of the host at its end.
class WorkBudget {
 public:
  explicit WorkBudget(std::int64_t looks) {
    static const volatile std::sig_atomic_t pending = 1;
    looks_left = looks;
    host.interrupt_pending = &pending;
    host.process_interrupts = [] { spend(1); };
  }
  WorkBudget(const WorkBudget&) = delete;
  WorkBudget& operator=(const WorkBudget&) = delete;
  ~WorkBudget() { host = usual_; }

  static void spend(std::int64_t looks) {
    if ((looks_left -= looks) <= 0) {
      throw Cancelled();
    }
  }

 private:
  static inline std::int64_t looks_left = 0;
  Host usual_ = host;
};

}  // namespace xmlrox::test
