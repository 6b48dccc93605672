// The planner support function of the set-returning functions. Being called at all, it loads the
// library before paths are built, so the hooks work in a connection's first query.
#include "pg/call/open_collections.hpp"
#include "pg/guard.hpp"
#include "pg/planner/recognition.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/text.hpp"

extern "C" {
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg::plan {
namespace {

constexpr double kUnknownRows = -1;

// The estimate is the reader's business alone, so it goes when the role or the privileges change.
void depend_on_collection(PlannerGlobal* global, Oid collection) {
  global->dependsOnRole = true;
  if (list_member_oid(global->relationOids, collection)) {
    return;
  }
  const std::vector<Oid> relations = collection_relations(collection);
  call_pg([&] {
    for (const Oid relation : relations) {
      global->relationOids = lappend_oid(global->relationOids, relation);
    }
  });
}

double count_stored_nodes(const Collection& collection) {
  double nodes = 0;
  for (std::size_t i = 0; i < collection.segment_count(); ++i) {
    nodes += static_cast<double>(collection.facts(i).nodes);
  }
  return nodes;
}

double estimate_from_summary(PlannerGlobal* global, Signature signature, const List* arguments) {
  const std::optional<Datum> source = constant_argument(arguments, 0);
  const auto query = source ? constant_query(signature, arguments) : nullptr;
  if (!source || (query == nullptr && signature.kind != CallKind::Nodes)) {
    return kUnknownRows;
  }
  const Oid id = signature.source == SourceKind::CollectionId ? DatumGetObjectId(*source)
                                                              : find_collection(utf8_of(*source));
  if (!OidIsValid(id) || !may_read_collection(id)) {
    return kUnknownRows;
  }
  depend_on_collection(global, id);
  const StoredCollection& stored = open_for_planning(id);
  const double rows = query == nullptr ? count_stored_nodes(stored.collection())
                                       : query->estimate_rows(stored.collection());
  stored.release();
  return rows;
}

bool estimate_call_rows(SupportRequestRows& request) {
  const auto* call = node_if<FuncExpr>(T_FuncExpr, request.node);
  const std::optional<Signature> signature = recognise_call(request.funcid);
  if (request.root == nullptr || call == nullptr || !signature || !signature->reads_collection() ||
      list_length(call->args) != signature->argument_count() || !ActiveSnapshotSet()) {
    return false;
  }
  List* arguments = NIL;
  for (Node* argument : ListOf<Node>(call->args)) {
    arguments = lappend(arguments, IsA(argument, Const)
                                       ? argument
                                       : estimate_expression_value(request.root, argument));
  }
  request.rows =
      call_cpp([&] { return estimate_from_summary(request.root->glob, *signature, arguments); });
  return request.rows >= 0;
}

}  // namespace

extern "C" {
PG_FUNCTION_INFO_V1(xmlrox_planner_support);

Datum xmlrox_planner_support(PG_FUNCTION_ARGS) {
  auto* request = node_if<SupportRequestRows>(T_SupportRequestRows, PG_GETARG_POINTER(0));
  PG_RETURN_POINTER(request != nullptr && estimate_call_rows(*request) ? request : nullptr);
}
}

}  // namespace xmlrox::pg::plan
