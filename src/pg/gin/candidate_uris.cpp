#include "pg/gin/candidate_uris.hpp"

#include "engine/narrowing.hpp"
#include "estimate/estimate.hpp"
#include "pg/call/query_cache.hpp"
#include "pg/gin/question.hpp"
#include "pg/owned.hpp"
#include "pg/planner/recognition.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/scan/readable_collections.hpp"
#include "pg/settings.hpp"
#include "pg/text.hpp"

extern "C" {
#include "catalog/pg_collation.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

Datum xmlrox_document_content(PG_FUNCTION_ARGS);
}

namespace xmlrox::pg {
namespace {

struct DocumentSearch {
  // It finds every document if the question has an error, which the call then reports.
  DocumentSearch(Datum question, const Collection& collection) {
    try {
      const std::optional<pathindex::PathQuestion> asked = read_question(question);
      prepare(asked ? pathindex::analyse_path(*asked) : pathindex::Requirement::any_of({}),
              collection);
    } catch (const Error&) {
      prepare(pathindex::Requirement::always(), collection);
    }
  }

  void prepare(const pathindex::Requirement& requirement, const Collection& collection) {
    NarrowedQuery narrowed = narrow_documents(requirement, collection);
    query = compiled_query(narrowed.text, narrowed.options);
    environment.variables = std::move(narrowed.variables);
    rules_out_any = !requirement.is_always();
  }

  std::shared_ptr<const Query> query;
  Environment environment;
  bool rules_out_any = false;
};

ArrayType* find_uris(const Collection& collection, Datum question) {
  const DocumentSearch search(question, collection);
  RunOptions options;
  options.settings = current_settings();
  Source source;
  source.collection = &collection;
  ArrayBuildState* uris =
      call_pg([] { return initArrayResult(TEXTOID, CurrentMemoryContext, true); });
  for (const auto documents = search.query->run(source, search.environment, options);
       documents->next();) {
    const StoredNode root = documents->stored_node().value();
    const Datum uri = make_text(root.segment->document_uri(root.pre));
    call_pg([&] {
      accumArrayResult(uris, uri, false, TEXTOID, CurrentMemoryContext);
      pfree(DatumGetPointer(uri));
    });
  }
  return call_pg([&] { return DatumGetArrayTypeP(makeArrayResult(uris, CurrentMemoryContext)); });
}

// A scan that starts again, or that tests a row again, asks the same question.
struct CandidatesSite {
  std::unique_ptr<StoredCollection> collection;
  std::string question;
  std::string uris;  // an array
};

}  // namespace

XMLROX_FUNCTION(xmlrox_candidate_uris) {
  auto& site = call_site_state<CandidatesSite>(fcinfo);
  const std::string_view question = bytes_of(PG_GETARG_DATUM(1));
  if (site.collection == nullptr || site.collection->id() != PG_GETARG_OID(0) ||
      !site.collection->is_current()) {
    site = {StoredCollection::open(PG_GETARG_OID(0)), {}, {}};
  }
  if (question != site.question) {
    warn_of_traps_in(PG_GETARG_DATUM(1));
    ArrayType* uris = find_uris(site.collection->collection(), PG_GETARG_DATUM(1));
    site.uris.assign(reinterpret_cast<const char*>(uris), VARSIZE(uris));
    site.question = question;
    pfree(uris);
    site.collection->release();
  }
  return make_varlena(std::string_view(site.uris).substr(VARHDRSZ));
}

namespace plan {
namespace {

// For arguments that are known only when the query runs.
constexpr double kUnknownCandidateShare = 0.001;

// The search costs far less than the calls on all documents, so it is made even if it seems to rule
// out few. Only the memory for its uris sets a limit.
constexpr double kLargestCandidateShare = 0.5;
constexpr double kMostCandidates = 1'000'000;

// Nothing if the user may not read the collection, or the search is of no use.
std::optional<double> share_of_candidates(const Collection* collection, const Const* question) {
  if (collection == nullptr) {
    return std::nullopt;
  }
  if (question == nullptr) {
    return kUnknownCandidateShare;
  }
  const DocumentSearch search(question->constvalue, *collection);
  const double candidates = search.query->estimate(collection, search.environment).rows;
  if (!search.rules_out_any || candidates > kMostCandidates) {
    return std::nullopt;
  }
  double documents = 1;
  for (std::size_t index = 0; index < collection->segment_count(); ++index) {
    documents += static_cast<double>(collection->facts(index).documents);
  }
  return std::min(candidates / documents, kLargestCandidateShare);
}

// Then the scan has one row, or is one of many that are started for a row each.
bool is_looked_up_by_uri(const RelOptInfo* rel, AttrNumber uri) {
  for (const RestrictInfo* restriction : ListOf<RestrictInfo>(rel->baserestrictinfo)) {
    const auto* test = node_if<OpExpr>(T_OpExpr, restriction->clause);
    for (Node* side :
         ListOf<Node>(test != nullptr && test->opno == TextEqualOperator ? test->args : NIL)) {
      if (const Var* column = as_column(side); column != nullptr && column->varattno == uri) {
        return true;
      }
    }
  }
  return false;
}

}  // namespace

bool may_be_table_of_uris(const RangeTblEntry& entry) {
  return entry.rtekind == RTE_RELATION && !entry.inh &&
         std::string_view(get_rel_name(entry.relid)) == "uris";
}

std::optional<UriCondition> uri_condition(PlannerInfo* root, const RelOptInfo* rel,
                                          const PathCall& call) {
  const RangeTblEntry& table = *root->simple_rte_array[rel->relid];
  const FuncExpr* content = as_call_of(xmlrox_document_content, call.document);
  if (content == nullptr || !may_be_table_of_uris(table) || !ActiveSnapshotSet() ||
      current_settings().optimizer == Optimizer::Off) {
    return std::nullopt;
  }
  const std::optional<Datum> collection = constant_argument(content->args, 0);
  const Var* id = as_column(lsecond(content->args));
  const AttrNumber uri = get_attnum(table.relid, "uri");
  const Oid schema = get_func_namespace(content->funcid);
  const Oid function = find_callable(schema, "candidate_uris",
                                     std::array<Oid, 2>{REGCLASSOID, question_type(schema)});
  if (!collection ||
      get_rel_namespace(DatumGetObjectId(*collection)) != get_rel_namespace(table.relid) ||
      id == nullptr || id->varno != static_cast<int>(rel->relid) ||
      id->varattno != get_attnum(table.relid, "id") || get_atttype(table.relid, uri) != TEXTOID ||
      is_looked_up_by_uri(rel, uri) || !OidIsValid(function)) {
    return std::nullopt;
  }
  Node* question = question_of(root, schema, call);
  root->glob->dependsOnRole = true;
  const auto* known = node_if<Const>(T_Const, estimate_expression_value(root, question));
  const std::optional<double> share = call_cpp([&] {
    ReadableCollections collections;
    const std::optional<double> found = share_of_candidates(
        collections.open_source({CallKind::Nodes, SourceKind::CollectionId}, content->args), known);
    collections.release();
    return found;
  });
  if (!share) {
    return std::nullopt;
  }
  ScalarArrayOpExpr* clause = makeNode(ScalarArrayOpExpr);
  clause->opno = TextEqualOperator;
  clause->opfuncid = F_TEXTEQ;
  clause->useOr = true;
  clause->inputcollid = C_COLLATION_OID;
  clause->args = lappend(
      lappend(NIL, makeVar(id->varno, uri, TEXTOID, -1, C_COLLATION_OID, 0)),
      makeFuncExpr(function, TEXTARRAYOID, lappend(lappend(NIL, linitial(content->args)), question),
                   DEFAULT_COLLATION_OID, InvalidOid, COERCE_EXPLICIT_CALL));
  clause->location = -1;
  return UriCondition{reinterpret_cast<Expr*>(clause), *share};
}

}  // namespace plan
}  // namespace xmlrox::pg
