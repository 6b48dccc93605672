#include "storage/summary_cache.hpp"

#include <gtest/gtest.h>

#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

TEST(SummaryCache, ReadsASegmentOnceAndTellsItFromAnotherOfItsNumber) {
  auto first = test::build_segments({"<a/>"});
  auto second = test::build_segments({"<b/>"});
  SummaryCache cache;
  const auto summary = cache.read(1, 1, first[0].facts, first[0].blocks);
  MemoryBlocks none;
  EXPECT_EQ(cache.read(1, 1, first[0].facts, none), summary);
  EXPECT_EQ(summary->name_of(1).local, "a");
  EXPECT_EQ(cache.read(1, 1, second[0].facts, second[0].blocks)->name_of(1).local, "b");
}

}  // namespace
}  // namespace xmlrox
