#pragma once

#include <cstdint>

namespace xmlrox {

enum class Optimizer : std::uint8_t {
  Rox,
  AsWritten,
  Off,
  Exhaustive,
  SemiExhaustive,
  Exponential,
  Polynomial,
  EsStart,
  Branches,
  Simple,
};

enum class PostOptimization : std::uint8_t { None, A, B, C, D };

enum class JoinMode : std::uint8_t { Hybrid, History, LookAhead, Scan, Probe };

enum class HolisticJoins : std::uint8_t { Auto, On, Off };

// How a query runs. None of these changes its answer.
struct Settings {
  Optimizer optimizer = Optimizer::Rox;
  PostOptimization post_optimization = PostOptimization::None;
  JoinMode join_mode = JoinMode::Hybrid;
  HolisticJoins holistic_joins = HolisticJoins::Auto;
  std::uint32_t sample_size = 100;

  std::uint64_t disabled_rules = 0;  // a RuleSet of rewrite/rules.hpp
  // Work in proportion to the data: no sampling where any order is cheap, and no join graph for a
  // few nodes. Tests turn it off, so that small documents take the paths of large ones.
  bool uses_cost_thresholds = true;
};

}  // namespace xmlrox
