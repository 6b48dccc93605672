#pragma once

#include "eval/evaluator.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

// Builds one tree: nested constructors and copied nodes stream into it.
Sequence construct_node(Evaluator& evaluator, const ConstructorExpr& expr, const Focus& focus);

inline bool is_element_constructor(const Expr& expr) {
  return expr.kind == ExprKind::Constructor &&
         expr.as<ConstructorExpr>().node_kind == NodeKind::Element;
}

// Sends the element that `expr` constructs to `sink`, without building a tree.
void write_element(Evaluator& evaluator, const Expr& expr, const Focus& focus, NodeSink& sink);

}  // namespace xmlrox
