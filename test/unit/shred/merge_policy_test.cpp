#include "shred/merge_policy.hpp"

#include <gtest/gtest.h>

#include "shred/segment_builder.hpp"

namespace xmlrox {
namespace {

using Places = std::vector<std::size_t>;

// In hundredths of a full segment.
std::vector<SegmentSize> sizes_in_percent(std::initializer_list<std::int64_t> shares) {
  std::vector<SegmentSize> sizes;
  for (const std::int64_t share : shares) {
    sizes.push_back({share * (kFullSegmentNodes / 100), share, share});
  }
  return sizes;
}

TEST(MergePolicy, MergesUpToTheLastSegmentThatTheSmallerOnesOutweigh) {
  EXPECT_EQ(choose_small_segments(sizes_in_percent({1, 2, 4, 8}), kFullSegment), Places{});
  EXPECT_EQ(choose_small_segments(sizes_in_percent({9, 2, 1, 4, 1}), kFullSegment),
            (Places{2, 4, 1, 3}));
  EXPECT_EQ(choose_small_segments(sizes_in_percent({40, 40, 40}), kFullSegment), (Places{0, 1}));
  EXPECT_EQ(choose_small_segments(sizes_in_percent({30, 30, 51}), kFullSegment), (Places{0, 1}));
  EXPECT_EQ(choose_small_segments({}, kFullSegment), Places{});
}

TEST(MergePolicy, KeepsWithinALimitAndLeavesOutSegmentsOfManyNames) {
  std::vector<SegmentSize> sizes(5, {10'000, 1, 1});
  EXPECT_EQ(choose_small_segments(sizes, kUpkeepInStatement), (Places{0, 1}));
  sizes[1].summary_bytes = 1 << 20;
  EXPECT_EQ(choose_small_segments(sizes, kFullSegment), (Places{0, 2, 3, 4}));
}

TEST(MergePolicy, LooksFurtherBackEverMoreRarely) {
  EXPECT_EQ(merge_window_start(1000, 1007), std::nullopt);
  EXPECT_EQ(merge_window_start(999, 1000), 968);
  EXPECT_EQ(merge_window_start(1007, 1008), 944);
  EXPECT_EQ(merge_window_start(1023, 1024), 0);
}

TEST(MergePolicy, PurgesAfterManyNodesOrAnyPatternOfDocuments) {
  EXPECT_EQ(purge_due(1, 10, 10), Purge::None);
  EXPECT_EQ(purge_due(1, 10, 20000), Purge::All);
  for (const DocumentId stride : {1, 2, 256}) {
    std::map<Purge, int> tiny;
    std::map<Purge, int> large;
    for (DocumentId i = 0; i < 204800; ++i) {
      ++tiny[purge_due(1 + i * stride, 1, 1)];
      ++large[purge_due(1 + i * stride, 8192, 8192)];
    }
    EXPECT_NEAR(tiny[Purge::Small], 800, 120) << stride;
    EXPECT_NEAR(tiny[Purge::All], 100, 40) << stride;
    EXPECT_NEAR(large[Purge::All], 25600, 1000) << stride;
  }
  EXPECT_FALSE(is_largely_dead(100, 24));
  EXPECT_TRUE(is_largely_dead(100, 25));
}

TEST(MergePolicy, CompactsByFirstFitOfWhatIsLive) {
  std::vector<SegmentSize> sizes = sizes_in_percent({60, 70, 30, 20, 100});
  EXPECT_EQ(group_for_compaction(sizes), (std::vector<Places>{{0, 2}, {1, 3}, {4}}));
  sizes[4] = sizes[4].without(sizes[4].nodes / 100 * 95, 95);
  EXPECT_EQ(sizes[4].bytes, 5);
  EXPECT_EQ(group_for_compaction(sizes), (std::vector<Places>{{0, 2, 4}, {1, 3}}));
}

}  // namespace
}  // namespace xmlrox
