#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/lru_cache.hpp"
#include "engine/query.hpp"

namespace xmlrox {

// The few hundred queries that were used last. They count against no query's memory.
class QueryCache {
 public:
  QueryCache();

  // Neither the text nor the options may hold a zero byte.
  std::shared_ptr<const Query> compile(std::string_view text, const CompileOptions& options);

 private:
  LruCache<std::string, std::shared_ptr<const Query>> queries_;
};

}  // namespace xmlrox
