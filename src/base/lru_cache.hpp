#pragma once

#include <cstddef>
#include <list>
#include <map>
#include <utility>

namespace xmlrox {

// Keeps the values that were used last, within a number of entries and of bytes. The newest stays
// whatever its size.
template <typename Key, typename Value>
class LruCache {
 public:
  LruCache(std::size_t max_entries, std::size_t max_bytes)
      : max_entries_(max_entries), max_bytes_(max_bytes) {}

  // Null when it is absent, and otherwise valid until the next `add`.
  const Value* find(const Key& key) {
    const auto found = entries_.find(key);
    if (found == entries_.end()) {
      return nullptr;
    }
    by_age_.splice(by_age_.end(), by_age_, found->second.age);
    return &found->second.value;
  }

  // Changes nothing if the key is there, or if memory runs out.
  void add(Key key, Value value, std::size_t bytes) {
    Ages newest(1);
    const auto [added, is_new] =
        entries_.try_emplace(std::move(key), Entry{std::move(value), bytes, newest.begin()});
    if (!is_new) {
      return;
    }
    newest.front() = &added->first;
    by_age_.splice(by_age_.end(), newest);
    bytes_ += bytes;
    while (entries_.size() > 1 && (entries_.size() > max_entries_ || bytes_ > max_bytes_)) {
      remove(*by_age_.front());
    }
  }

  void remove(const Key& key) {
    if (const auto found = entries_.find(key); found != entries_.end()) {
      bytes_ -= found->second.bytes;
      by_age_.erase(found->second.age);
      entries_.erase(found);
    }
  }

 private:
  using Ages = std::list<const Key*>;

  struct Entry {
    Value value;
    std::size_t bytes;
    typename Ages::iterator age;
  };

  std::size_t max_entries_;
  std::size_t max_bytes_;
  std::map<Key, Entry> entries_;
  Ages by_age_;  // the oldest first
  std::size_t bytes_ = 0;
};

}  // namespace xmlrox
