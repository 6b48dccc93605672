#pragma once

#include <chrono>

#include "pg/guard.hpp"

namespace xmlrox::pg {

// Lets a long call tell the client every few seconds how far it has come.
class NoticeClock {
 public:
  template <typename Describe>
  void report_if_due(const Describe& describe) {
    if (Clock::now() >= due_) {
      due_ = Clock::now() + kInterval;
      report(NOTICE, ERRCODE_SUCCESSFUL_COMPLETION, describe());
    }
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::seconds kInterval{5};

  Clock::time_point due_ = Clock::now() + kInterval;
};

}  // namespace xmlrox::pg
