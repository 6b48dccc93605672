#pragma once

#include <compare>

#include "xdm/compare.hpp"

namespace xmlrox {

// Unordered values, such as NaN, satisfy only NotEqual.
inline bool satisfies(CompareOp op, std::partial_ordering order) {
  switch (op) {
    case CompareOp::Equal:
      return std::is_eq(order);
    case CompareOp::NotEqual:
      return !std::is_eq(order);
    case CompareOp::Less:
      return std::is_lt(order);
    case CompareOp::LessOrEqual:
      return std::is_lteq(order);
    case CompareOp::Greater:
      return std::is_gt(order);
    case CompareOp::GreaterOrEqual:
      break;
  }
  return std::is_gteq(order);
}

// The operator that holds for the same operands in the other order.
inline CompareOp mirrored(CompareOp op) {
  switch (op) {
    case CompareOp::Less:
      return CompareOp::Greater;
    case CompareOp::LessOrEqual:
      return CompareOp::GreaterOrEqual;
    case CompareOp::Greater:
      return CompareOp::Less;
    case CompareOp::GreaterOrEqual:
      return CompareOp::LessOrEqual;
    default:
      return op;
  }
}

}  // namespace xmlrox
