// The SQL functions that give one value for a source.
#include "fulltext/plain_text.hpp"
#include "pg/call/traps.hpp"
#include "pg/reader/fields.hpp"
#include "pg/scalar_call.hpp"
#include "pg/text.hpp"
#include "xdm/canonical.hpp"

extern "C" {
#include "nodes/nodeFuncs.h"
}

namespace xmlrox::pg {
namespace {

// For the functions that take no path.
template <typename Convert>
Datum convert_source(FunctionCallInfo fcinfo, const Convert& convert) {
  const auto describe = [&] {
    return Signature{CallKind::Value, source_kind_of(fcinfo->flinfo->fn_oid)};
  };
  return at_call_site(fcinfo, describe, [&](ScalarCall& site) {
    site.call.bind_source(fcinfo->args);
    return convert(site, site.call.source().node.value());
  });
}

void check_for_traps(ScalarCall& site) {
  const Call& call = site.call;
  if (call.source().collection != nullptr &&
      std::exchange(site.checked_for_traps, call.query().get()) != call.query().get()) {
    warn_of_first_document(*call.query(), *call.source().collection);
  }
}

// Passes the first item to `of_node` if a short walk finds it, or else the rows to `of_items`.
template <typename OfNode, typename OfItems>
std::optional<NullableDatum> read_first(ScalarCall& site, bool may_walk, const OfNode& of_node,
                                        const OfItems& of_items) {
  const Call& call = site.call;
  check_for_traps(site);
  if (const std::optional<Pre> first =
          may_walk ? call.query()->walk_to_first(call.source(), site.options) : std::nullopt) {
    if (*first != kNoPre) {
      return of_node(call.source().node.value().at(*first));
    }
  } else if (const std::unique_ptr<Rows> rows = call.run(site.options); rows->next()) {
    return of_items(*rows);
  }
  site.advice.after_no_rows(call, call.source(), site.options);
  return std::nullopt;
}

Datum as_result(FunctionCallInfo fcinfo, NullableDatum result) {
  fcinfo->isnull = result.isnull;
  return result.value;
}

// With its modifier, as in NULL::numeric(10, 2).
ColumnType wanted_type(FunctionCallInfo fcinfo, int position) {
  const auto* call = reinterpret_cast<const FuncExpr*>(fcinfo->flinfo->fn_expr);
  if (call == nullptr || call->xpr.type != T_FuncExpr) {
    fail_sql(ERRCODE_FEATURE_NOT_SUPPORTED, "could not determine the type for xmlrox.value_as");
  }
  const auto* sample = static_cast<const ::Node*>(list_nth(call->args, position));
  return call_pg([&] { return ColumnType{exprType(sample), exprTypmod(sample), {}}; });
}

}  // namespace

XMLROX_FUNCTION(xmlrox_value) {
  return run_scalar_call(CallKind::Value, fcinfo, [&](ScalarCall& site) {
    site.options.wants_first_rows = true;
    const auto of_node = [&](const Node& node) {
      return not_null(make_text(node.value(site.scratch)));
    };
    const auto of_items = [](Rows& rows) { return not_null(make_text(rows.value())); };
    return as_result(fcinfo, read_first(site, true, of_node, of_items).value_or(kNullDatum));
  });
}

// It is not strict, since its type comes as a null.
XMLROX_FUNCTION(xmlrox_value_as) {
  constexpr int kTypePosition = 2;
  for (int position = 0; position < PG_NARGS(); ++position) {
    if (position != kTypePosition && PG_ARGISNULL(position)) {
      PG_RETURN_NULL();
    }
  }
  return run_scalar_call(CallKind::ValueAs, fcinfo, [&](ScalarCall& site) {
    if (!site.converter) {
      const ContextSwitch in_call_site(fcinfo->flinfo->fn_mcxt);
      site.converter.emplace(wanted_type(fcinfo, kTypePosition), site.call, site.call.source(),
                             nullptr);
    }
    Converter& converter = *site.converter;
    site.options.wants_first_rows = !converter.is_array();
    const std::optional<NullableDatum> value = read_first(
        site, converter.needs_first_node_only(),
        [&](const Node& node) { return converter.of_node(node); },
        [&](Rows& rows) {
          return converter.of_items(rows, site.call.query()->traits().constructs);
        });
    return as_result(fcinfo, value ? *value : converter.of_nothing());
  });
}

XMLROX_FUNCTION(xmlrox_exists) {
  return run_scalar_call(CallKind::Exists, fcinfo, [](ScalarCall& site) {
    const Call& call = site.call;
    const bool is_true = call.query()->exists(call.source(), call.environment(), site.options);
    if (!is_true) {
      site.advice.after_false(call, site.options);
    }
    return BoolGetDatum(is_true);
  });
}

XMLROX_FUNCTION(xmlrox_node_exists) {
  const auto describe = [] { return Signature{CallKind::Exists, SourceKind::Node}; };
  return at_call_site(fcinfo, describe, [&](ScalarCall& site) {
    return BoolGetDatum(site.collections.find_node(node_of(PG_GETARG_DATUM(0))).has_value());
  });
}

XMLROX_FUNCTION(xmlrox_canonical) {
  return convert_source(fcinfo, [](ScalarCall& /*site*/, const Node& node) {
    return make_text(canonical_xml(node.tree(), node.pre()));
  });
}

XMLROX_FUNCTION(xmlrox_plain_text) {
  return convert_source(fcinfo, [](ScalarCall& /*site*/, const Node& node) {
    return make_text(plain_text(node.tree(), node.pre()));
  });
}

XMLROX_FUNCTION(xmlrox_as_jsonb) {
  return convert_source(fcinfo, [&](ScalarCall& site, const Node& node) {
    site.json.set_options(PG_GETARG_DATUM(1));
    return site.json.convert(node, site.call);
  });
}

}  // namespace xmlrox::pg
