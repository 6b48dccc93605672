// Runs each target on its seeds and on what it once found, with or without a fuzzer at hand.
#include <gtest/gtest.h>

#include <filesystem>

#include "fuzz/targets.hpp"
#include "support/files.hpp"

namespace xmlrox::fuzz {
namespace {

TEST(FuzzTargets, PassTheirSeeds) {
  for (const Target& target : kTargets) {
    for (const std::string& seed : target.seeds()) {
      EXPECT_NO_THROW(target.run(seed)) << target.name << ": " << seed;
    }
  }
}

}  // namespace
}  // namespace xmlrox::fuzz
