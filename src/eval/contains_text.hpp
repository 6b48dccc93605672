// `contains text`, by reading the text.
#pragma once

#include <memory>
#include <span>

#include "fulltext/text_query.hpp"
#include "syntax/ast.hpp"

namespace xmlrox {

// The value of a Selection: an item that stands for its query.
Sequence make_text_query(const SelectionExpr& expr, std::span<const Sequence> operands);
const std::shared_ptr<const TextQuery>& text_query_of(const Sequence& value);

// Of a ContainsText or a Score.
Sequence evaluate_text_search(const Expr& expr, std::span<const Sequence> operands);

}  // namespace xmlrox
