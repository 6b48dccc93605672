#pragma once

#include "eval/evaluator.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

// Builds one tree: nested constructors and copied nodes stream into it.
Sequence construct_node(Evaluator& evaluator, const ConstructorExpr& expr, const Focus& focus);

// Any node but an element or a document, from the values of all the constructor's children.
Sequence construct_leaf(const ConstructorExpr& expr, std::span<const Sequence> operands);

// The value that such a node may have.
std::string_view checked_comment(std::string_view value);
std::string_view checked_instruction(std::string_view value);

void write_attribute(const QName& name, std::string_view value, NodeSink& sink);

}  // namespace xmlrox
