#pragma once

#include "eval/evaluator.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

// Builds one tree: nested constructors and copied nodes stream into it.
Sequence construct_node(Evaluator& evaluator, const ConstructorExpr& expr, const Focus& focus);

// Any node but an element or a document, from the values of all the constructor's children.
Sequence construct_leaf(const ConstructorExpr& expr, std::span<const Sequence> operands);

void write_attribute(const QName& name, std::string_view value, NodeSink& sink);

}  // namespace xmlrox
