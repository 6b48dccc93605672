// What several files of functions do with their arguments.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "eval/functions/definition.hpp"
#include "xdm/function_item.hpp"

namespace xmlrox {

// The rules under the collation that an argument names, or the default ones if it is left out.
class CollationArgument {
 public:
  CollationArgument(CallContext& context, Arguments arguments, std::size_t index);

  const CompareRules& rules() const { return rules_; }
  const Collation* collation() const { return rules_.collation; }

 private:
  CompareRules rules_;
  std::shared_ptr<const Collation> named_;
};

// The first argument, or the context item if there are no arguments.
Sequence argument_or_context(CallContext& context, Arguments arguments);

// The node at `index`, or the context node if that argument is left out. Absent for ().
Item node_argument(CallContext& context, Arguments arguments, std::size_t index = 0);

// The positions from round(start) and before round(start) + round(length), counted from zero.
struct Window {
  std::size_t offset;
  std::size_t count;
};
Window window_argument(Arguments arguments, std::size_t size);

template <typename... Values>
Sequence call_function(const Sequence& function, Values&&... values) {
  std::array<Sequence, sizeof...(Values)> arguments = {Sequence(std::forward<Values>(values))...};
  return function.front().function().call(arguments);
}

std::vector<Sequence> members_of(const Array& array);

// For fn:sort and array:sort, whose second and third arguments are the collation and the key.
std::vector<Sequence> sorted_by_key(CallContext& context, Arguments arguments,
                                    std::vector<Sequence> values);

// The elements in the document of `node` that have one of the white-space-separated ids.
Sequence elements_with_ids(const Item& node, const Sequence& ids);

}  // namespace xmlrox
