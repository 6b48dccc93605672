#include "base/lru_cache.hpp"

#include <gtest/gtest.h>

namespace xmlrox {
namespace {

std::string kept_keys(LruCache<char, int>& cache) {
  std::string keys;
  for (const char key : std::string("abcd")) {
    if (cache.find(key) != nullptr) {
      keys += key;
    }
  }
  return keys;
}

TEST(LruCache, DropsWhatWasUsedLongestAgo) {
  LruCache<char, int> cache(2, 100);
  cache.add('a', 1, 1);
  cache.add('b', 2, 1);
  cache.add('a', 9, 100);
  EXPECT_EQ(*cache.find('a'), 1);
  cache.add('c', 3, 1);
  EXPECT_EQ(kept_keys(cache), "ac");
}

TEST(LruCache, KeepsWithinItsBytesExceptForTheNewest) {
  LruCache<char, int> cache(10, 100);
  cache.add('a', 1, 60);
  cache.add('b', 2, 40);
  EXPECT_EQ(kept_keys(cache), "ab");
  cache.add('c', 3, 60);
  EXPECT_EQ(kept_keys(cache), "bc");
  cache.add('d', 4, 500);
  EXPECT_EQ(kept_keys(cache), "d");
}

}  // namespace
}  // namespace xmlrox
