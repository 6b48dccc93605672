// XmlRoxNodeIndex: keeps the rows of any plan, and on each rescan returns those for which a call of
// is_parent or is_ancestor holds. One argument comes from the row, the other from parameters.
#pragma once

#include "pg/scan/server_nodes.hpp"
#include "storage/structural_index.hpp"

namespace xmlrox::pg::plan {

// `relatives` says what the rows of `input` are to the node from the parameters.
CustomScan* make_node_index(Plan* input, FuncExpr* condition, StructuralIndex::Relatives relatives);

// Lets a parallel worker read plans that hold one.
void register_node_index();

}  // namespace xmlrox::pg::plan
