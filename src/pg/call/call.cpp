#include "pg/call/call.hpp"

#include "pg/call/json_arguments.hpp"
#include "pg/call/query_cache.hpp"
#include "pg/call/traps.hpp"
#include "pg/guard.hpp"
#include "pg/schema/stored_resources.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/timestamp.h"
}

namespace xmlrox::pg {
namespace {

// The clock of SQL's current_timestamp, which keeps a query stable.
void set_clock(Environment& environment) {
  const TimestampTz now = GetCurrentTransactionStartTimestamp();
  int seconds_west = 0;
  call_pg([&] {
    pg_tm fields{};
    fsec_t fraction = 0;
    timestamp2tm(now, &seconds_west, &fields, &fraction, nullptr, nullptr);
  });
  constexpr int kMaxZoneMinutes = 14 * MINS_PER_HOUR;
  environment.now_microseconds = now + (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * USECS_PER_DAY;
  environment.timezone_minutes =
      std::clamp(-seconds_west / SECS_PER_MINUTE, -kMaxZoneMinutes, kMaxZoneMinutes);
}

}  // namespace

Call::Call(Signature signature, OpenCollections& collections)
    : signature_(signature), collections_(collections), options_(signature.compile_options()) {
  if (!signature.is_immutable()) {
    options_.resources = users_resources();
    environment_.catalog = this;
    environment_.trace = [](std::string_view message) {
      report(NOTICE, ERRCODE_SUCCESSFUL_COMPLETION, message);
    };
    set_clock(environment_);
  }
}

void Call::bind_query(const NullableDatum* arguments) {
  if (signature_.kind == CallKind::Nodes) {
    return;
  }
  const Datum namespaces = arguments[signature_.namespaces_position()].value;
  if (const std::string_view bytes = bytes_of(namespaces); bytes != namespaces_argument_) {
    query_ = nullptr;
    options_.namespaces = read_namespaces(namespaces);
    namespaces_argument_ = bytes;
  }
  const Datum variables = arguments[signature_.variables_position()].value;
  const std::string_view variable_bytes = bytes_of(variables);
  const bool has_new_variables = variable_bytes != variables_argument_;
  if (has_new_variables) {
    bind_variables(variables);
    variables_argument_ = variable_bytes;
  }
  const std::string_view text = bytes_of(arguments[signature_.text_position()].value);
  if (query_ == nullptr || text != text_argument_) {
    compile(text);
  } else if (query_->traits().reads_resources) {
    query_ = compiled_query(text_, options_);  // a call site may outlast its statement
    note_needs();
    return;
  } else if (!has_new_variables) {
    return;
  }
  warn_of_ordered_text(*query_, environment_);
}

void Call::compile(std::string_view text) {
  query_ = nullptr;
  text_argument_ = text;
  text_ = to_utf8(text);
  std::shared_ptr<const Query> query = compiled_query(text_, options_);
  if (const std::string& function = query->traits().unstable_function;
      signature_.is_immutable() && !function.empty()) {
    fail(ErrorKind::Unsupported, "an immutable call cannot use " + function + "()",
         "Pass its value in the variables argument, or use xmlrox.xquery.");
  }
  query_ = std::move(query);
  note_needs();
}

void Call::note_needs() {
  query_needs_ = {query_->is_slow_to_walk(), query_->traits().may_reach_document_node};
}

void Call::bind_variables(Datum json) {
  environment_.variables = read_variables(json);
  const auto name_of = [](const auto& variable) -> const std::string& { return variable.first; };
  if (!std::ranges::equal(options_.variables, environment_.variables, {}, {}, name_of)) {
    query_ = nullptr;
    options_.variables.clear();
    std::ranges::transform(environment_.variables, std::back_inserter(options_.variables), name_of);
  }
}

void Call::bind_source(const NullableDatum* arguments) {
  source_ = {};
  ++source_serial_;
  stored_ = nullptr;
  if (signature_.reads_collection()) {
    stored_ = &collections_.open(signature_.source, arguments[0].value);
    source_.collection = &stored_->collection();
  } else if (signature_.source == SourceKind::Node) {
    bind_node(node_of(arguments[0].value));
  } else if (signature_.reads_value()) {
    source_.node = value_.open(
        signature_, arguments[0].value,
        {query_needs_.is_slow_to_walk || column_needs_.is_slow_to_walk,
         query_needs_.may_reach_document_node || column_needs_.may_reach_document_node});
  }
}

void Call::bind_node(const NodeValue& node) {
  const StoredNode found = collections_.require_node(node);
  stored_ = &collections_.open(node.collection);
  source_.node = Node(*found.segment, found.pre);
}

const Collection* Call::open_collection(std::string_view name) {
  return collections_.open_collection(name);
}

std::optional<StoredNode> Call::find_document(const Collection& collection, std::string_view uri) {
  return collections_.find_document(collection, uri);
}

std::string Call::source_name() {
  return stored_ == nullptr ? "" : collection_name(stored_->id()).value_or("");
}

// A node's collection counts as the source too.
std::optional<Node> Call::document(std::string_view uri, const Collection* /*source*/) {
  return Catalog::document(uri, stored_ == nullptr ? nullptr : &stored_->collection());
}

}  // namespace xmlrox::pg
