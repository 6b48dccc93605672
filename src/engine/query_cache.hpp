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

  // A query is compiled anew once a resource that it imports may have changed.
  // Neither the text nor the options may hold a zero byte.
  std::shared_ptr<const Query> compile(std::string_view text, const CompileOptions& options);

 private:
  struct Entry {
    std::shared_ptr<const Query> query;
    std::shared_ptr<const ResourceLog> imports;  // null if it has none
  };

  LruCache<std::string, Entry> queries_;
};

}  // namespace xmlrox
