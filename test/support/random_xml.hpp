// Seeded documents and XPath 1.0 expressions over one small vocabulary, so that they often match.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <string>

namespace xmlrox::test {

// SplitMix64: the same numbers on every platform.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::size_t below(std::size_t bound);
  bool chance(std::size_t percent) { return below(100) < percent; }
  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  std::uint64_t state_;
};

// Elements a, b, c and d, attributes x, y and z, some of them in a namespace.
std::string random_document(Random& random, std::size_t elements);

struct RandomXPath {
  std::string text;
  // libxml2 leaves an element's descendants out of the following axis of its attributes.
  bool may_follow_attribute = false;
};

RandomXPath random_xpath(Random& random);

// The prefixes that the expressions use.
std::map<std::string, std::string> random_xpath_namespaces();

// The seeds from XMLROX_FIRST_SEED (default 1), XMLROX_SEEDS of them (default `usual_count`).
struct SeedRange {
  std::uint64_t first;
  std::uint64_t end;
};
SeedRange seed_range(std::uint64_t usual_count);

}  // namespace xmlrox::test
