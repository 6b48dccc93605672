#pragma once

#include <memory>
#include <optional>

#include "pg/call/call.hpp"
#include "pg/tables/json_nodes.hpp"

namespace xmlrox::pg {

// Makes jsonb of nodes, in one shape for all those of a collection or of a value.
class JsonConverter {
 public:
  // From the `options` argument of as_jsonb, a jsonb value.
  void set_options(Datum options);

  // `call` is bound to the source that the node is from.
  Datum convert(const Node& node, const Call& call);

 private:
  const JsonShape* shape_around(const Node& node, const Call& call, JsonNodes& nodes);

  std::unique_ptr<JsonNodes> nodes_;
  std::string options_argument_;
  JsonShape listed_;
  JsonShape of_source_;
  std::optional<std::uint64_t> source_serial_;  // of that collection or value; a call has one kind
};

// Whether a jsonb column reads the item's text as JSON, and does not convert the item itself.
bool holds_json_text(const Item& item);

}  // namespace xmlrox::pg
