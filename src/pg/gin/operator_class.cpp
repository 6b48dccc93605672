// The functions that GIN calls, and the operator that says the same without an index.
#include "pg/gin/question.hpp"
#include "pg/owned.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/gin.h"
#include "access/reloptions.h"
}

namespace xmlrox::pg {
namespace {

using pathindex::Indexed;
using pathindex::Key;
using pathindex::KeyBytes;
using pathindex::Patterns;
using pathindex::Probe;
using pathindex::Search;

template <typename T>
T* palloc_zeroed(std::size_t count) {
  return static_cast<T*>(call_pg([&] { return palloc0(count * sizeof(T)); }));
}

template <typename T>
T& output_argument(FunctionCallInfo fcinfo, int position) {
  return *reinterpret_cast<T*>(PG_GETARG_POINTER(position));
}

Datum* key_datums(const std::vector<Key>& keys) {
  auto* datums = palloc_zeroed<Datum>(keys.size());
  auto* bytes = palloc_zeroed<KeyBytes>(keys.size());
  for (std::size_t index = 0; index < keys.size(); ++index) {
    bytes[index] = pathindex::key_bytes(keys[index]);
    datums[index] = PointerGetDatum(&bytes[index]);
  }
  return datums;
}

const Patterns& index_patterns(FunctionCallInfo fcinfo) {
  auto& patterns = call_site_state<std::optional<Patterns>>(fcinfo);
  if (!patterns) {
    patterns = patterns_of(
        call_pg([&] { return PG_HAS_OPCLASS_OPTIONS() ? PG_GET_OPCLASS_OPTIONS() : nullptr; }));
  }
  return *patterns;
}

// GIN keeps a pointer for each probe, and this goes after the last.
struct ScanSearch {
  Search search;
  bool agrees_with_operator;  // which sees all keys, whatever the patterns
};

void check_patterns_option(const char* text) {
  if (text != nullptr) {
    call_cpp([&] { const Patterns checked(to_utf8(text)); });
  }
}

// The search of the operator's last row.
struct OperatorSite {
  std::string question;
  std::optional<Search> search;
};

Datum value_keys(FunctionCallInfo fcinfo, Indexed type) {
  const std::vector<Key> keys = keys_of(PG_GETARG_DATUM(0), index_patterns(fcinfo), type);
  output_argument<int32>(fcinfo, 1) = static_cast<int32>(keys.size());
  PG_RETURN_POINTER(key_datums(keys));
}

Datum query_keys(FunctionCallInfo fcinfo, Indexed type) {
  warn_of_traps_in(PG_GETARG_DATUM(0));
  const Patterns& patterns = index_patterns(fcinfo);
  std::optional<Search> search = search_of(PG_GETARG_DATUM(0), patterns, type);
  output_argument<int32>(fcinfo, 1) = 0;
  if (!search) {
    PG_RETURN_POINTER(nullptr);
  }
  if (!search->rules_out_any()) {
    output_argument<int32>(fcinfo, 6) = GIN_SEARCH_MODE_ALL;
  }
  auto* scan = make_owned<ScanSearch>(CurrentMemoryContext,
                                      ScanSearch{std::move(*search), patterns.holds_everything()});
  const std::vector<Probe>& probes = scan->search.probes();
  auto* is_partial = palloc_zeroed<bool>(probes.size());
  auto* extras = palloc_zeroed<const void*>(probes.size() + 1);
  std::vector<Key> firsts;
  for (std::size_t index = 0; index < probes.size(); ++index) {
    firsts.push_back(probes[index].first());
    is_partial[index] = !probes[index].is_one_key();
    extras[index] = &probes[index];
  }
  extras[probes.size()] = scan;
  output_argument<int32>(fcinfo, 1) = static_cast<int32>(probes.size());
  output_argument<bool*>(fcinfo, 3) = is_partial;
  output_argument<const void**>(fcinfo, 4) = extras;
  PG_RETURN_POINTER(key_datums(firsts));
}

bool keys_may_match(FunctionCallInfo fcinfo, Indexed type) {
  auto& site = call_site_state<OperatorSite>(fcinfo);
  if (const std::string_view question = bytes_of(PG_GETARG_DATUM(1)); question != site.question) {
    site = {std::string(question), search_of(PG_GETARG_DATUM(1), {}, type)};
  }
  return site.search && (!site.search->rules_out_any() ||
                         site.search->admits_keys(keys_of(PG_GETARG_DATUM(0), {}, type)));
}

// It is leakproof: whatever is wrong with an argument, the answer is that it may match. The server
// errors that are dropped are those of encodings and of the stack's depth, which hold nothing.
bool may_match(FunctionCallInfo fcinfo, Indexed type) {
  try {
    return keys_may_match(fcinfo, type);
  } catch (const ServerError& error) {
    const int state = error.data()->sqlerrcode;
    if (!is_any_of(state, ERRCODE_CHARACTER_NOT_IN_REPERTOIRE, ERRCODE_UNTRANSLATABLE_CHARACTER,
                   ERRCODE_STATEMENT_TOO_COMPLEX)) {
      throw;
    }
    return true;
  } catch (const Error&) {
    return true;
  } catch (const std::bad_alloc&) {
    return true;
  }
}

}  // namespace

XMLROX_FUNCTION(xmlrox_path_ops_value_keys) {
  return value_keys(fcinfo, Indexed::Xml);
}

XMLROX_FUNCTION(xmlrox_doc_ops_value_keys) {
  return value_keys(fcinfo, Indexed::Doc);
}

XMLROX_FUNCTION(xmlrox_path_ops_query_keys) {
  return query_keys(fcinfo, Indexed::Xml);
}

XMLROX_FUNCTION(xmlrox_doc_ops_query_keys) {
  return query_keys(fcinfo, Indexed::Doc);
}

// Zero takes the key, a negative number passes over it, and a positive one ends the range.
XMLROX_FUNCTION(xmlrox_path_ops_compare_partial) {
  const Key key = pathindex::read_key(reinterpret_cast<unsigned char*>(PG_GETARG_POINTER(1)));
  const auto& probe = *reinterpret_cast<const Probe*>(PG_GETARG_POINTER(3));
  PG_RETURN_INT32(key > probe.last() ? 1 : probe.accepts(key) ? 0 : -1);
}

XMLROX_FUNCTION(xmlrox_path_ops_consistent) {
  const auto* finds = reinterpret_cast<const GinTernaryValue*>(PG_GETARG_POINTER(0));
  const auto* extras = reinterpret_cast<const void* const*>(PG_GETARG_POINTER(4));
  if (extras == nullptr) {
    PG_RETURN_GIN_TERNARY_VALUE(GIN_FALSE);
  }
  const auto& scan = *static_cast<const ScanSearch*>(extras[PG_GETARG_INT32(3)]);
  if (!scan.search.admits([&](std::size_t probe) { return finds[probe] != GIN_FALSE; })) {
    PG_RETURN_GIN_TERNARY_VALUE(GIN_FALSE);
  }
  const bool is_certain = scan.agrees_with_operator && scan.search.admits([&](std::size_t probe) {
    return finds[probe] == GIN_TRUE;
  });
  PG_RETURN_GIN_TERNARY_VALUE(is_certain ? GIN_TRUE : GIN_MAYBE);
}

// The planner calls this when it opens the index, which loads the library in time for its hook.
XMLROX_FUNCTION(xmlrox_path_ops_options) {
  call_pg([&] {
    auto* options = reinterpret_cast<local_relopts*>(PG_GETARG_POINTER(0));
    init_local_reloptions(options, sizeof(PathOpsOptions));
    add_local_string_reloption(options, "patterns", "the paths of the nodes to index", nullptr,
                               check_patterns_option, nullptr,
                               offsetof(PathOpsOptions, patterns_offset));
  });
  PG_RETURN_VOID();
}

XMLROX_FUNCTION(xmlrox_may_match) {
  PG_RETURN_BOOL(may_match(fcinfo, Indexed::Xml));
}

XMLROX_FUNCTION(xmlrox_doc_may_match) {
  PG_RETURN_BOOL(may_match(fcinfo, Indexed::Doc));
}

}  // namespace xmlrox::pg
