#pragma once

#include <cstddef>
#include <memory>

namespace xmlrox {

// Charges what libxml2 allocates during one parse. Its allocator belongs to the whole process, so
// this stands before it only while it lives, and passes every call on unchanged.
class LibxmlMemory {
 public:
  LibxmlMemory();
  LibxmlMemory(const LibxmlMemory&) = delete;
  LibxmlMemory& operator=(const LibxmlMemory&) = delete;
  ~LibxmlMemory();

  // The first call starts the counting, and each later one charges what is held by then. Call it
  // where an exception may be thrown: libxml2 does not survive every allocation that is refused.
  void charge();

 private:
  class Meter;
  std::unique_ptr<Meter> meter_;
};

}  // namespace xmlrox
