// libFuzzer's entry points. XMLROX_FUZZ_TARGET names the target, and its seeds are written into
// the folder XMLROX_FUZZ_SEEDS if that is set.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "fuzz/targets.hpp"

namespace xmlrox::fuzz {
namespace {

const Target* chosen_target = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* name = std::getenv("XMLROX_FUZZ_TARGET");
  chosen_target = std::ranges::find(kTargets, name == nullptr ? "" : name, &Target::name);
  if (chosen_target == kTargets.end()) {
    std::cerr << "XMLROX_FUZZ_TARGET names no target of test/fuzz/targets.hpp\n";
    std::exit(2);
  }
  if (const char* folder = std::getenv("XMLROX_FUZZ_SEEDS")) {
    int number = 0;
    for (const std::string& seed : chosen_target->seeds()) {
      std::ofstream(std::string(folder) + "/seed-" + std::to_string(++number)) << seed;
    }
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  chosen_target->run({bytes, size});
  return 0;
}

}  // namespace xmlrox::fuzz
