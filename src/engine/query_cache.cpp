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
  key.push_back(options.resources != nullptr ? 'r' : '-');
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
  if (const Entry* known = queries_.find(key)) {
    if (known->imports == nullptr || known->imports->agrees_with(*options.resources)) {
      return known->query;
    }
    queries_.remove(key);
  }
  const SeparateAccount of_cache;
  CompileOptions own = options;
  std::shared_ptr<ResourceLog> imports;
  if (options.resources != nullptr) {
    own.resources = imports = std::make_shared<ResourceLog>(*options.resources);
  }
  std::shared_ptr<const Query> query = Query::compile(text, own);
  if (imports != nullptr) {
    imports->close();
  }
  if (key.size() <= kMaxCachedKeyBytes) {
    const bool has_imports = query->traits().reads_resources;
    // Its libraries may be large, but a few such queries must fit.
    const std::size_t bytes = key.size() + (has_imports ? kMaxCachedKeyBytes / 32 : 0);
    queries_.add(key, {query, has_imports ? imports : nullptr}, bytes);
  }
  return query;
}

}  // namespace xmlrox
