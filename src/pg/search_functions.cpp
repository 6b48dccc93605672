// The two halves of xmlrox.search: the ranked nodes, and the snippet of one.
#include "engine/ranked_search.hpp"
#include "fulltext/web_query.hpp"
#include "pg/scalar_call.hpp"
#include "pg/schema/collection_settings.hpp"
#include "pg/store/layout.hpp"
#include "pg/text.hpp"

extern "C" {
#include "funcapi.h"
}

namespace xmlrox::pg {
namespace {

// Its arguments are those of xpath, and then the words.
class RankedCall {
 public:
  Datum next_row(FunctionCallInfo fcinfo) {
    auto* result = reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo);
    if (result == nullptr || result->type != T_ReturnSetInfo) {
      fail_sql(ERRCODE_FEATURE_NOT_SUPPORTED,
               "set-valued function called in context that cannot accept a set");
    }
    if (!search_) {
      start(fcinfo, *result);
    }
    if (const std::optional<RankedSearch::Hit> hit = search_ ? search_->next() : std::nullopt) {
      result->isDone = ExprMultipleResult;
      return row_of(*hit);
    }
    call_pg([&] { UnregisterExprContextCallback(result->econtext, stop, PointerGetDatum(this)); });
    stop(PointerGetDatum(this));
    result->isDone = ExprEndResult;
    PG_RETURN_NULL();
  }

 private:
  // The executor calls this on a rescan, and when it ends before the last row.
  static void stop(Datum self) {
    auto& call = *reinterpret_cast<RankedCall*>(DatumGetPointer(self));
    call.search_.reset();
    call.collections_.release();
  }

  void start(FunctionCallInfo fcinfo, const ReturnSetInfo& result) {
    if (description_ == nullptr) {
      const ContextSwitch in_query(fcinfo->flinfo->fn_mcxt);
      call_pg([&] {
        get_call_result_type(fcinfo, nullptr, &description_);
        description_ = BlessTupleDesc(description_);
      });
    }
    collections_.refresh();
    call_.bind(fcinfo->args);
    const Oid schema = call_pg([&] { return schema_of_collection(call_.stored()->id()); });
    language_ = text_index_language(schema).value_or(std::string(kDefaultLanguage));
    const auto query = std::make_shared<TextQuery>(
        parse_web_query(utf8_of(PG_GETARG_DATUM(call_.signature().argument_count())), language_));
    RunOptions options;
    options.settings = current_settings();
    if (!search_.emplace(*call_.run(options), query, options.settings.uses_cost_thresholds)
             .had_rows()) {
      advice_.after_no_rows(call_, call_.source(), options);
    }
    call_pg([&] { RegisterExprContextCallback(result.econtext, stop, PointerGetDatum(this)); });
  }

  Datum row_of(const RankedSearch::Hit& hit) const {
    const auto [segment, pre] = hit.node;
    std::array values = {make_text(segment->document_uri(pre)),
                         make_node(static_cast<Oid>(segment->origin()), segment->address(pre)),
                         Float8GetDatum(hit.rank), make_text(language_)};
    std::array<bool, values.size()> nulls{};
    return call_pg([&] {
      return HeapTupleGetDatum(heap_form_tuple(description_, values.data(), nulls.data()));
    });
  }

  OpenCollections collections_;
  Call call_{{CallKind::XPath, SourceKind::CollectionName}, collections_};
  NamespaceAdvice advice_;
  TupleDesc description_ = nullptr;
  std::string language_;
  std::optional<RankedSearch> search_;
};

}  // namespace

XMLROX_FUNCTION(xmlrox_ranked) {
  return naming_refused_node([&] { return call_site_state<RankedCall>(fcinfo).next_row(fcinfo); });
}

XMLROX_FUNCTION(xmlrox_snippet) {
  const auto describe = [] { return Signature{CallKind::Value, SourceKind::Node}; };
  return at_call_site(fcinfo, describe, [&](ScalarCall& site) {
    const std::string_view words = utf8_of(PG_GETARG_DATUM(1));
    const std::string language =
        language_of_tag(utf8_of(PG_GETARG_DATUM(2))).value_or(std::string(kNoLanguage));
    if (site.snippets == nullptr || !site.snippets->is_for(words, language)) {
      site.snippets = std::make_unique<SnippetMaker>(words, language);
    }
    const StoredNode node = site.collections.require_node(node_of(PG_GETARG_DATUM(0)));
    return make_text(site.snippets->snippet_of(*node.segment, node.pre));
  });
}

}  // namespace xmlrox::pg
