#pragma once

#include "graph/path_run.hpp"

namespace xmlrox {

// Evaluates the operands of a predicate for all nodes of a set at once, column by column.
class Operands {
 public:
  Operands(const NodeSet& contexts, const GraphOwner& owner, RunContext& context)
      : contexts_(contexts), owner_(owner), context_(context) {}

  Selection compare_numbers(const Predicate& predicate);
  Selection compare_strings(const Predicate& predicate);
  Selection match_strings(const Predicate& predicate);

  // One for each context; NaN stands for an empty value too.
  using Numbers = WorkArray<double>;
  Numbers numbers(const Operand& operand);

 private:
  struct NumberGroups;
  class Strings;

  NodeGroups groups(const Operand& operand);
  NodeGroups single_groups(const Operand& operand);
  Numbers numbers_of(const NodeSet& nodes);
  NumberGroups number_groups(const Operand& operand);

  const NodeSet& contexts_;
  const GraphOwner& owner_;
  RunContext& context_;
};

}  // namespace xmlrox
