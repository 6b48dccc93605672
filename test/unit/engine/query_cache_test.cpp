#include "engine/query_cache.hpp"

#include <gtest/gtest.h>

namespace xmlrox {
namespace {

TEST(QueryCache, KeepsAQueryForEachTextAndOptions) {
  std::vector<CompileOptions> options(5);
  options[1].language = Language::XQuery;
  options[2].namespaces["p"] = "urn:p";
  options[3].variables = {"p"};
  options[4].base_uri = "urn:p";
  QueryCache cache;
  std::set<std::shared_ptr<const Query>> queries;
  for (int round = 0; round < 2; ++round) {
    for (const CompileOptions& each : options) {
      queries.insert(cache.compile("/a", each));
      queries.insert(cache.compile("/b", each));
    }
  }
  EXPECT_EQ(queries.size(), 2 * options.size());
}

TEST(QueryCache, LetsNoHugeQueryPushOutTheOthers) {
  QueryCache cache;
  const auto small = cache.compile("/a", {});
  const std::string huge = "'" + std::string(300000, 'x') + "'";
  const auto first = cache.compile(huge, {});
  EXPECT_NE(cache.compile(huge, {}), first);
  EXPECT_EQ(cache.compile("/a", {}), small);
}

}  // namespace
}  // namespace xmlrox
