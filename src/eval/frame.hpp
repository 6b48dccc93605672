#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "syntax/ast.hpp"

namespace xmlrox {

// The last value of an expression that a loop does not change.
struct Memo {
  Sequence value;
  std::uint64_t version = 0;  // newer than the variables it was made from; zero when unset
  Item root;                  // where its `/` led
};

// The variables of one call.
struct Frame {
  struct Variable {
    Sequence value;
    std::uint64_t version = 0;
  };

  explicit Frame(const Body& body) : variables(body.slots), memos(body.memos) {}

  std::vector<Variable> variables;
  std::vector<Memo> memos;
};

}  // namespace xmlrox
