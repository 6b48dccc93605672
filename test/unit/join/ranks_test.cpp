#include "join/ranks.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "join/node_set.hpp"

namespace xmlrox::test {
namespace {

using Positions = std::vector<std::uint32_t>;

// Lengths on both sides of each multiple of eight, at any density, across the sign bit too.
struct RandomLists {
  explicit RandomLists(unsigned seed) {
    std::mt19937 random(seed);
    const auto below = [&](std::uint32_t bound) { return static_cast<Pre>(random() % bound); };
    const Pre start = seed % 2 == 0 ? 0 : 0x7FFFFF00;
    const Pre gap = 1 + below(30);
    const Pre length = 1 + below(30);
    for (Pre count = below(70), next = start; count > 0; --count) {
      firsts.push_back(next + below(gap));
      lasts.push_back(firsts.back() + below(length));
      ranges.push_back({firsts.back(), lasts.back()});
      next = lasts.back() + 1;
    }
    const Pre step = 1 + below(60);
    for (Pre count = below(140), next = start; count > 0; --count) {
      pres.push_back(next + below(step));
      next = pres.back() + 1;
    }
  }

  Intervals intervals() const { return {firsts.data(), lasts.data(), firsts.size()}; }

  std::vector<Pre> firsts;
  std::vector<Pre> lasts;
  std::vector<PreRange> ranges;
  std::vector<Pre> pres;
};

constexpr unsigned kListSeeds = 3000;
constexpr std::uint32_t kFirstPosition = 5;

template <typename Holds>
Positions positions_where(std::size_t size, Holds holds) {
  Positions positions;
  for (std::uint32_t i = 0; i < size; ++i) {
    if (holds(i)) {
      positions.push_back(kFirstPosition + i);
    }
  }
  return positions;
}

// With no more room than the kernels are promised.
template <typename Select>
Positions positions_from(std::size_t size, Select select) {
  Positions positions(size);
  positions.resize(static_cast<std::size_t>(select(positions.data()) - positions.data()));
  return positions;
}

TEST(Ranking, CountsTheKeysUpToEachProbe) {
  for (unsigned seed = 0; seed < kListSeeds; ++seed) {
    const RandomLists lists(seed);
    Positions expected(lists.pres.size());
    std::ranges::transform(lists.pres, expected.begin(), [&](Pre pre) {
      return std::ranges::upper_bound(lists.firsts, pre) - lists.firsts.begin();
    });
    Positions ranks(lists.pres.size());
    rank_among(lists.firsts, lists.pres, ranks.data());
    ASSERT_EQ(ranks, expected) << seed;
  }
}

TEST(Ranking, SelectsEitherSideOfAContainment) {
  for (unsigned seed = 0; seed < kListSeeds; ++seed) {
    const RandomLists lists(seed);
    const auto is_in = [](Pre pre, PreRange range) {
      return range.first <= pre && pre <= range.last;
    };
    const Positions containing = positions_where(lists.ranges.size(), [&](std::size_t i) {
      return std::ranges::any_of(lists.pres, [&](Pre pre) { return is_in(pre, lists.ranges[i]); });
    });
    const Positions contained = positions_where(lists.pres.size(), [&](std::size_t i) {
      return std::ranges::any_of(lists.ranges,
                                 [&](PreRange range) { return is_in(lists.pres[i], range); });
    });
    const auto select_ranges = [&](std::uint32_t* out) {
      return select_containing(lists.intervals(), lists.pres, kFirstPosition, out);
    };
    const auto select_pres = [&](auto containers) {
      return positions_from(lists.pres.size(), [&](std::uint32_t* out) {
        return select_contained(lists.pres, containers, kFirstPosition, out);
      });
    };
    ASSERT_EQ(positions_from(lists.ranges.size(), select_ranges), containing) << seed;
    ASSERT_EQ(select_pres(lists.intervals()), contained) << seed;
    ASSERT_EQ(select_pres(std::span(lists.ranges)), contained) << seed;
  }
}

TEST(Ranking, ComplementsASelectionOfAnyLength) {
  for (std::size_t size = 0; size < 40; ++size) {
    const Selection left = complement(select_where(size, [](auto i) { return i % 3 == 1; }), size);
    const Selection expected = select_where(size, [](auto i) { return i % 3 != 1; });
    EXPECT_TRUE(std::ranges::equal(left, expected)) << size;
  }
}

}  // namespace
}  // namespace xmlrox::test
