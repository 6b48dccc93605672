// The two halves of copy ... modify.
#pragma once

#include <vector>

#include "syntax/module.hpp"

namespace xmlrox {

Sequence copy_node(const Sequence& source, const Prolog& prolog);

// The updates, and then the copies that they may change.
Sequence modify_copies(std::vector<Sequence> operands, const Module& module);

}  // namespace xmlrox
