#pragma once

#include "pg/store/tables.hpp"
#include "schema/document_validator.hpp"

namespace xmlrox::pg {

// What each document of a collection or a column must be valid against. As a foreign key does, it
// reads with the privileges of the owner.
struct RequiredSchemas {
  RequiredSchemas(const std::vector<std::string>& names, Oid owner);

  // By its latest setting `schema`, whatever the snapshot, as for a constraint.
  static RequiredSchemas of_collection(Tables& tables);

  std::unique_ptr<DocumentValidator> validator(NodeSink* next = nullptr) const {
    return std::make_unique<DocumentValidator>(schemas, *resources, Wanted::FirstError, next);
  }

  std::shared_ptr<Resources> resources;
  Schemas schemas;
};

}  // namespace xmlrox::pg
