// Runs the targets without libFuzzer, so that every build of the tests tries them.
#include <gtest/gtest.h>

#include "fuzz/targets.hpp"
#include "support/random_xml.hpp"

namespace xmlrox::fuzz {
namespace {

TEST(FuzzTargets, PassTheirSeeds) {
  for (const Target& target : kTargets) {
    for (const std::string& seed : target.seeds()) {
      EXPECT_NO_THROW(target.run(seed)) << target.name << ": " << seed;
    }
  }
}

TEST(FuzzTargets, SurviveRandomEditsOfBlocks) {
  const auto [first, end] = test::seed_range(20);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    std::string edits(10, '\0');
    std::ranges::generate(edits, [&] { return static_cast<char>(random.below(256)); });
    EXPECT_NO_THROW(run_blocks(edits)) << "seed " << seed;
  }
}

TEST(FuzzTargets, SurviveRandomEditsOfPackedTrees) {
  const std::vector<std::string> seeds = packed_seeds();
  const auto [first, end] = test::seed_range(600);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    std::string bytes = seeds[random.below(seeds.size())];
    bytes[random.below(bytes.size())] =
        static_cast<char>(random.below(random.chance(70) ? 16 : 256));
    bytes.resize(random.chance(10) ? random.below(bytes.size()) : bytes.size());
    EXPECT_NO_THROW(run_packed(bytes)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace xmlrox::fuzz
