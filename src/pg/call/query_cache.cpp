#include "pg/call/query_cache.hpp"

#include "engine/query_cache.hpp"

namespace xmlrox::pg {

std::shared_ptr<const Query> compiled_query(std::string_view text, const CompileOptions& options) {
  // Never destroyed: at exit, what its queries refer to may be gone already.
  static QueryCache& cache = *new QueryCache();
  return cache.compile(text, options);
}

}  // namespace xmlrox::pg
