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

}  // namespace
}  // namespace xmlrox::fuzz
