#include "pg/call/query_cache.hpp"

#include <list>

#include "base/memory.hpp"

namespace xmlrox::pg {
namespace {

constexpr std::size_t kMaxCachedQueries = 256;

// A compiled query's size follows that of its text.
constexpr std::size_t kMaxCachedKeyBytes = std::size_t{1} << 18;

// SQL text holds no zero byte, so that ends each part.
std::string cache_key(std::string_view text, const CompileOptions& options) {
  std::string key(1, static_cast<char>(options.language));
  key.append(text).push_back('\0');
  for (const auto& [prefix, uri] : options.namespaces) {
    key.append("n").append(prefix).append(1, '\0').append(uri).push_back('\0');
  }
  for (const std::string& name : options.variables) {
    key.append("v").append(name).push_back('\0');
  }
  return key;
}

class QueryCache {
 public:
  std::shared_ptr<const Query> find(std::string_view key) {
    const auto found = index_.find(key);
    if (found == index_.end()) {
      return nullptr;
    }
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->query;
  }

  void add(std::string key, std::shared_ptr<const Query> query) {
    if (key.size() > kMaxCachedKeyBytes) {
      return;
    }
    while (entries_.size() >= kMaxCachedQueries || key_bytes_ + key.size() > kMaxCachedKeyBytes) {
      key_bytes_ -= entries_.back().key.size();
      index_.erase(entries_.back().key);
      entries_.pop_back();
    }
    // Whatever can fail comes before any change.
    std::list<Entry> entry;
    entry.push_front({std::move(key), std::move(query)});
    index_.emplace(entry.front().key, entry.begin());
    key_bytes_ += entry.front().key.size();
    entries_.splice(entries_.begin(), entry);
  }

 private:
  struct Entry {
    std::string key;
    std::shared_ptr<const Query> query;
  };

  std::list<Entry> entries_;  // the most recently used first
  std::unordered_map<std::string_view, std::list<Entry>::iterator> index_;
  std::size_t key_bytes_ = 0;
};

}  // namespace

std::shared_ptr<const Query> compiled_query(std::string_view text, const CompileOptions& options) {
  // Never destroyed: at exit, what its queries refer to may be gone already.
  static QueryCache& cache = *new QueryCache();
  std::string key = cache_key(text, options);
  std::shared_ptr<const Query> query = cache.find(key);
  if (query == nullptr) {
    const SeparateAccount of_cache;
    query = Query::compile(text, options);
    cache.add(std::move(key), query);
  }
  return query;
}

}  // namespace xmlrox::pg
