#include "engine/query_cache.hpp"

#include "base/memory.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMaxCachedQueries = 256;

// A compiled query's size follows that of its text.
constexpr std::size_t kMaxCachedKeyBytes = std::size_t{1} << 18;

std::string cache_key(std::string_view text, const CompileOptions& options) {
  std::string key(1, static_cast<char>(options.language));
  key.push_back(options.is_path ? 'p' : (options.may_update ? 'u' : 'q'));
  key.append(text).append(1, '\0').append(options.base_uri).push_back('\0');
  for (const auto& [prefix, uri] : options.namespaces) {
    key.append("n").append(prefix).append(1, '\0').append(uri).push_back('\0');
  }
  for (const std::string& name : options.variables) {
    key.append("v").append(name).push_back('\0');
  }
  return key;
}

}  // namespace

QueryCache::QueryCache() : queries_(kMaxCachedQueries, kMaxCachedKeyBytes) {}

std::shared_ptr<const Query> QueryCache::compile(std::string_view text,
                                                 const CompileOptions& options) {
  const std::string key = cache_key(text, options);
  if (const auto* known = queries_.find(key)) {
    return *known;
  }
  const SeparateAccount of_cache;
  std::shared_ptr<const Query> query = Query::compile(text, options);
  if (key.size() <= kMaxCachedKeyBytes) {
    queries_.add(key, query, key.size());
  }
  return query;
}

}  // namespace xmlrox
