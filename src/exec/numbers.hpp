// Reads a column with at most one number in each row as doubles.
#pragma once

#include "exec/column.hpp"
#include "join/value_test.hpp"

namespace xmlrox {

class Numbers {
 public:
  // What its rows are as doubles: xs:double for untyped nodes, xs:integer if they are exact, and
  // xs:decimal if some are not. Nothing for any other column.
  static std::optional<AtomicType> type_of(const Column& column, std::size_t rows,
                                           NumberRules rules);

  // Where `other` is empty, XQuery does not convert a node. XPath 1.0 takes the first node, or NaN.
  Numbers(const Column& column, const Column& other, std::size_t rows, NumberRules rules);

  double operator[](std::size_t row) const { return values_[row & row_mask_]; }

 private:
  WorkArray<double> converted_;
  const double* values_;
  std::size_t row_mask_;
};

}  // namespace xmlrox
