// Code that works on the server's trees lives in namespace xmlrox::pg::plan. There these names mean
// the server's types, as its macros expect, and the core's are spelt xmlrox::Query and so on.
#pragma once

#include <algorithm>
#include <type_traits>

#include "pg/postgres.hpp"

extern "C" {
#include "nodes/extensible.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "optimizer/paths.h"
}

namespace xmlrox::pg::plan {

using ::Expr;
using ::List;
using ::Node;
using ::Path;
using ::Plan;
using ::Query;

// The pointers in a list, for a range-based for. The list must not grow meanwhile.
template <typename T>
class ListOf {
 public:
  struct Iterator {
    T* operator*() const { return static_cast<T*>(lfirst(cell)); }
    void operator++() { ++cell; }
    bool operator==(const Iterator&) const = default;

    const ListCell* cell;
  };

  explicit ListOf(const List* list) : list_(list) {}

  Iterator begin() const { return {list_head(list_)}; }
  Iterator end() const { return {list_ == NIL ? nullptr : list_head(list_) + list_->length}; }

 private:
  const List* list_;
};

template <typename T>
Node* as_node(T* node) {
  return reinterpret_cast<Node*>(node);
}

// Null unless `node` has this tag.
template <typename T>
T* node_if(NodeTag tag, void* node) {
  return node != nullptr && nodeTag(node) == tag ? static_cast<T*>(node) : nullptr;
}

// A growing array in the current memory context. It has no destructor, so a server error may jump
// over it. Copies share their elements.
template <typename T>
class PallocArray {
 public:
  void push_back(const T& element) {
    if (size_ == capacity_) {
      capacity_ = std::max<std::size_t>(4, capacity_ * 2);
      // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer
      auto* grown = static_cast<T*>(palloc0(capacity_ * sizeof(T)));
      std::copy_n(elements_, size_, grown);
      elements_ = grown;
    }
    elements_[size_++] = element;
  }

  std::size_t size() const { return size_; }
  T& operator[](std::size_t index) const { return elements_[index]; }
  T* begin() const { return elements_; }
  T* end() const { return elements_ + size_; }

 private:
  static_assert(std::is_trivially_copyable_v<T>);

  T* elements_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace xmlrox::pg::plan
