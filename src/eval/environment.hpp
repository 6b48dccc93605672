// What a host gives to one run of a query.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "storage/collection.hpp"
#include "xdm/resources.hpp"
#include "xdm/sequence.hpp"

namespace xmlrox {

// The only way from a query to data other than its source.
class Catalog {
 public:
  virtual ~Catalog() = default;

  // Null when there is none; throws when the caller may not read it. One name always gives one
  // object, the source's own if it names the source, which outlives the run and its items.
  virtual const Collection* open_collection(std::string_view name) = 0;

  virtual std::optional<StoredNode> find_document(const Collection& collection,
                                                  std::string_view uri) = 0;

  // fn:doc: `uri` in the source, which may be null, or else `collection/uri`.
  virtual std::optional<Node> document(std::string_view uri, const Collection* source);

  // fn:collection: the documents of the collection of this name.
  virtual std::optional<Sequence> collection(std::string_view name);

  // Null when the query may read none.
  virtual std::shared_ptr<Resources> resources() { return nullptr; }

  // Of the source's collection; empty if it has none.
  virtual std::string source_name() { return {}; }

  // As CompileOptions::module_locations, for a module that is loaded while the query runs.
  virtual std::multimap<std::string, std::string> module_locations() { return {}; }
};

struct Environment {
  // By the names of CompileOptions::variables.
  std::map<std::string, Sequence, std::less<>> variables;

  // Null when the query may read its source alone.
  Catalog* catalog = nullptr;

  std::int64_t now_microseconds = 0;  // since 1970-01-01T00:00:00Z
  std::int32_t timezone_minutes = 0;  // east of UTC

  // Hears fn:trace. May be empty.
  std::function<void(std::string_view message)> trace;
};

// The live documents of a collection, in order.
Sequence documents_of(const Collection& collection);

}  // namespace xmlrox
