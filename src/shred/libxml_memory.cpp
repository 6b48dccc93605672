#include "shred/libxml_memory.hpp"

#include <libxml/xmlmemory.h>

#include <new>
#include <unordered_map>

#include "base/memory.hpp"

namespace xmlrox {

class LibxmlMemory::Meter {
 public:
  Meter() {
    xmlMemGet(&outer_free, &outer_malloc, &outer_realloc, &outer_strdup);
    xmlMemSetup(on_free, on_malloc, on_realloc, outer_strdup);
    active = this;
  }
  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;
  ~Meter() {
    active = nullptr;
    xmlMemSetup(outer_free, outer_malloc, outer_realloc, outer_strdup);
  }

  void charge() { charge_.set(bytes_); }

  // Another extension's threads may use libxml2 meanwhile.
  static inline thread_local Meter* active = nullptr;

 private:
  static constexpr std::size_t kOverhead = 80;  // malloc's, and the entry in `sizes_`

  static void* on_malloc(std::size_t bytes) { return note(outer_malloc(bytes), bytes); }

  static void* on_realloc(void* old_block, std::size_t bytes) {
    forget(old_block);
    return note(outer_realloc(old_block, bytes), bytes);
  }

  static void on_free(void* block) {
    forget(block);
    outer_free(block);
  }

  static void* note(void* block, std::size_t bytes) noexcept {
    if (active != nullptr && block != nullptr) {
      const AccountScope unlimited(nullptr);
      active->bytes_ += bytes + kOverhead;
      try {
        active->sizes_[block] = bytes + kOverhead;
      } catch (const std::bad_alloc&) {  // it stays charged until the parse ends
      }
    }
    return block;
  }

  // A block may be older than the meter.
  static void forget(void* block) noexcept {
    if (active != nullptr) {
      if (const auto entry = active->sizes_.extract(block)) {
        active->bytes_ -= entry.mapped();
      }
    }
  }

  static inline xmlFreeFunc outer_free = nullptr;
  static inline xmlMallocFunc outer_malloc = nullptr;
  static inline xmlReallocFunc outer_realloc = nullptr;
  static inline xmlStrdupFunc outer_strdup = nullptr;

  std::unordered_map<void*, std::size_t> sizes_;
  std::size_t bytes_ = 0;
  MemoryCharge charge_;
};

LibxmlMemory::LibxmlMemory() = default;
LibxmlMemory::~LibxmlMemory() = default;

void LibxmlMemory::charge() {
  if (Meter::active != nullptr) {  // perhaps that of an enclosing parse
    Meter::active->charge();
  } else {
    meter_ = std::make_unique<Meter>();
  }
}

}  // namespace xmlrox
