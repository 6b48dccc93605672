// The values of updating expressions.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "syntax/ast.hpp"
#include "xdm/function_item.hpp"

namespace xmlrox {

// What one evaluation of an updating expression asks for, checked as far as it can be by itself.
// It travels as a function item that no query can get hold of.
class PendingUpdate final : public FunctionItem {
 public:
  PendingUpdate(UpdateAction own_action, std::uint32_t own_offset)
      : action(own_action), offset(own_offset) {}

  static const PendingUpdate& of(const Item& item) {
    return dynamic_cast<const PendingUpdate&>(item.function());
  }

  const Signature& signature() const override;
  Sequence call(std::span<Sequence> /*arguments*/) const override { return {}; }

  UpdateAction action;
  std::uint32_t offset;  // in the query's text
  Sequence targets;      // one, unless it deletes
  Sequence attributes;   // to insert, or to replace one with
  Sequence content;      // nodes and strings; or the one new value, QName or uri
};

Sequence make_update(const UpdateExpr& expr, std::vector<Sequence> operands);
Sequence make_put(const Item& node, std::string_view uri);

[[noreturn]] void fail_update(std::string_view code, std::string message, std::string_view hint);

}  // namespace xmlrox
