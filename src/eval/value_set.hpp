#pragma once

#include <memory>
#include <optional>

#include "syntax/module.hpp"

namespace xmlrox {

// The right side of a general comparison, made ready for many left sides.
class ValueSet {
 public:
  virtual ~ValueSet() = default;

  // Null when no index suits these values and this operator.
  static std::shared_ptr<const ValueSet> build(const Sequence& values, CompareOp op,
                                               const Module& module);

  // Nothing when the types of `left` call for the general rules.
  virtual std::optional<bool> matches(const Sequence& left) const = 0;
};

}  // namespace xmlrox
