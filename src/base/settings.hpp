#pragma once

#include <cstdint>

namespace xmlrox {

enum class Optimizer : std::uint8_t { Rox, AsWritten, Off };

enum class JoinMode : std::uint8_t { Hybrid, History, LookAhead, Scan, Probe };

// How a query runs. None of these changes its answer.
struct Settings {
  Optimizer optimizer = Optimizer::Rox;
  JoinMode join_mode = JoinMode::Hybrid;
  std::uint32_t sample_size = 100;
};

}  // namespace xmlrox
