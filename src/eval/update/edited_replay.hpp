#pragma once

#include "eval/update/edit.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

// Sends a subtree to `sink` as the edits leave it, in one pass. Of a document it sends the
// children, and an element declares the namespaces that it inherits. What is put beside `top`, or
// in its place, is left out.
void replay_edited(const Tree& tree, Pre top, Edits edits, const Module& module, NodeSink& sink);

}  // namespace xmlrox
