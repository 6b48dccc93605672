#include "join/skipper.hpp"

#include <gtest/gtest.h>

#include "join/ranks.hpp"
#include "unit/join/model.hpp"

namespace xmlrox::test {
namespace {

constexpr std::size_t kThreshold = 10;
constexpr std::size_t kShort = kThreshold;
constexpr std::size_t kLong = 100 * kThreshold;

// For each gap: s if it was scanned, p if it was probed, m if it was probed after a vain scan, and
// a capital if the mode looked ahead first.
std::string moves_over(JoinMode mode, const std::vector<std::size_t>& gaps) {
  JoinContext context{mode};
  Skipper skipper(context, kThreshold);
  std::string moves;
  std::size_t position = 0;
  for (const std::size_t gap : gaps) {
    const JoinContext before = context;
    std::vector<std::size_t> asked;
    const std::size_t from = std::exchange(position, position + gap);
    const auto is_before = [&](std::size_t i) { return asked.emplace_back(i) < position; };
    EXPECT_EQ(skipper.advance(from, SIZE_MAX / 2, is_before), position);
    const bool has_probed = context.probes > before.probes;
    const char move = !has_probed ? 's' : (context.skipped - before.skipped < gap - 1 ? 'm' : 'p');
    moves += asked.at(1) == from + kThreshold ? static_cast<char>(move - 'a' + 'A') : move;
    EXPECT_LE(asked.size(), has_probed ? 3 * kThreshold : gap + 2);
  }
  return moves;
}

TEST(Skipper, ModesDecideAsDescribed) {
  const std::vector<std::size_t> gaps = {kLong, kShort, kShort, kLong, kLong, kShort + 1, kShort};
  EXPECT_EQ(moves_over(JoinMode::Scan, gaps), "sssssss");
  EXPECT_EQ(moves_over(JoinMode::Probe, gaps), "ppppppp");
  EXPECT_EQ(moves_over(JoinMode::History, gaps), "ppsmppp");
  EXPECT_EQ(moves_over(JoinMode::LookAhead, gaps), "PSSPPPS");
  EXPECT_EQ(moves_over(JoinMode::Hybrid, gaps), "PSSPPPS");
}

TEST(Skipper, HybridStopsLookingAheadWhileGapsStayShort) {
  std::vector<std::size_t> gaps(40, kShort);
  gaps.insert(gaps.end(), {kLong, kShort, kLong});
  EXPECT_EQ(moves_over(JoinMode::Hybrid, gaps), repeated("S", 32) + repeated("s", 8) + "mSP");
}

TEST(Skipper, FindsEveryPositionWithinItsBounds) {
  constexpr std::size_t kEnd = 4 * kThreshold;
  for (const JoinMode mode : kJoinModes) {
    JoinContext context{mode};
    Skipper skipper(context, kThreshold);
    for (std::size_t from = 0; from <= kEnd; ++from) {
      for (std::size_t goal = from; goal <= kEnd; ++goal) {
        const auto is_before = [&](std::size_t i) {
          EXPECT_TRUE(from <= i && i < kEnd) << i;
          return i < goal;
        };
        ASSERT_EQ(skipper.advance(from, kEnd, is_before), goal);
      }
    }
  }
}

TEST(Ranking, IsChosenOnlyForListsThatInterleaveIrregularly) {
  const auto ranks = [](std::size_t lowers, std::size_t in_step) {
    const double rate = TurnRate().look_ahead(1000, [&](std::size_t k) { return k < in_step; });
    return is_worth_ranking(JoinMode::Hybrid, 1000, lowers, kArrayMergeCosts, rate);
  };
  EXPECT_TRUE(ranks(2000, 1));
  EXPECT_FALSE(ranks(1000, 1000));
  EXPECT_FALSE(ranks(20'000, 1));
}

}  // namespace
}  // namespace xmlrox::test
