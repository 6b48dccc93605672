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
  EXPECT_EQ(choose_small_segments(sizes_in_percent({1, 2, 4, 8})), Places{});
  EXPECT_EQ(choose_small_segments(sizes_in_percent({9, 2, 1, 4, 1})), (Places{2, 4, 1, 3}));
  EXPECT_EQ(choose_small_segments(sizes_in_percent({40, 40, 40})), (Places{0, 1}));
  EXPECT_EQ(choose_small_segments(sizes_in_percent({30, 30, 51})), (Places{0, 1}));
  EXPECT_EQ(choose_small_segments({}), Places{});
}

TEST(MergePolicy, LooksFurtherBackEverMoreRarely) {
  EXPECT_EQ(merge_window_start(1000, 1007), std::nullopt);
  EXPECT_EQ(merge_window_start(999, 1000), 968);
  EXPECT_EQ(merge_window_start(1007, 1008), 944);
  EXPECT_EQ(merge_window_start(1023, 1024), 0);
}

TEST(MergePolicy, PurgesAfterManyNodesOrAnyPatternOfDocuments) {
  EXPECT_FALSE(is_purge_due(1, 10));
  EXPECT_TRUE(is_purge_due(1, 20000));
  for (const DocumentId stride : {1, 2, 256}) {
    int purges = 0;
    for (DocumentId i = 0; i < 25600; ++i) {
      purges += is_purge_due(1 + i * stride, 1) ? 1 : 0;
    }
    EXPECT_NEAR(purges, 100, 40) << stride;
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
