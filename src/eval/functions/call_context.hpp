#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "xdm/compare.hpp"
#include "xdm/date_time.hpp"
#include "xdm/decimal_format.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

// For each depth and name, the node whose place among its siblings was counted last.
using SiblingIndexes = std::map<std::pair<std::size_t, std::string>, std::pair<Node, std::size_t>>;

// The arguments of fn:load-xquery-module.
struct ModuleRequest {
  std::string target_namespace;
  std::vector<std::string> locations;
  Item context_item;
  std::map<std::string, Sequence, std::less<>> variables;  // by Q{uri}name
};

// The static and dynamic context of a call, which the evaluator provides.
class CallContext {
 public:
  virtual ~CallContext() = default;

  // Each raises XPDY0002 when the focus is absent.
  virtual Item context_item() = 0;
  virtual std::size_t context_position() = 0;
  virtual std::size_t context_size() = 0;

  // Empty when absent.
  virtual std::string_view static_base_uri() = 0;
  virtual std::string_view default_collation_uri() = 0;
  // The default collation and the implicit timezone.
  virtual CompareRules compare_rules() = 0;
  // The empty prefix asks for the default element namespace.
  virtual std::optional<std::string> resolve_prefix(std::string_view prefix) = 0;
  // A null `name` asks for the default one, which always exists. Null when not declared.
  virtual const DecimalFormat* decimal_format(const QName* name) = 0;

  // The same throughout a query, and in the implicit timezone.
  virtual DateTime current_date_time() = 0;

  // Uris come as the query wrote them. Nothing when there is no such document or collection;
  // no `uri` asks for the default collection.
  virtual std::optional<Node> document(std::string_view uri) = 0;
  virtual std::optional<Sequence> collection(std::optional<std::string_view> uri) = 0;

  // Beside the calling module or in the source collection, or else `collection/uri`.
  virtual std::optional<std::string> resource_text(std::string_view uri) = 0;
  virtual Item load_module(const ModuleRequest& request) = 0;

  // A built-in, constructor or declared function, bound to this context. Absent if there is none.
  virtual Item lookup_function(const QName& name, std::size_t arity) = 0;

  virtual void trace(std::string_view message) = 0;

  // Lasts as long as the query.
  virtual SiblingIndexes& sibling_indexes() = 0;
};

// What fn:error throws. `code` is the local name for a name in ns::kErrors, else the expanded name.
class RaisedError : public Error {
 public:
  RaisedError(QName error_name, std::string description, Sequence error_value)
      : Error(ErrorKind::Query, std::move(description)),
        name(std::move(error_name)),
        value(std::move(error_value)) {
    code = name.uri == ns::kErrors ? name.local : expanded_name(name);
  }

  QName name;
  Sequence value;
};

}  // namespace xmlrox
