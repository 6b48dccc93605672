#pragma once

#include <cstddef>
#include <forward_list>
#include <memory>

#include "storage/node.hpp"

namespace xmlrox {

// One copy of each name, which stays where it is. A pool of a few names allocates nothing else.
class NamePool {
 public:
  NamePool();
  ~NamePool();

  const Name* intern(const NameView& name);

  // Makes look-ups quick from now on, as happens by itself once there are many names.
  void build_index();

  // About what the names take up.
  std::size_t bytes() const { return bytes_; }

 private:
  struct Index;

  const Name* find_or_add(const NameView& name);
  const Name* add(const NameView& name);

  std::forward_list<Name> names_;
  std::unique_ptr<Index> index_;
  std::size_t bytes_ = 0;
};

}  // namespace xmlrox
