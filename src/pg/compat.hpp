// Every difference between PostgreSQL 15, 16, 17 and 18. These may raise server errors.
#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include "catalog/pg_namespace.h"
#include "catalog/pg_proc.h"
#include "utils/acl.h"
}

#if PG_VERSION_NUM < 150000
#error "xmlrox needs PostgreSQL 15 or later"
#endif

namespace xmlrox::pg {

inline AclResult schema_aclcheck(Oid schema, Oid role, AclMode mode) {
#if PG_VERSION_NUM >= 160000
  return object_aclcheck(NamespaceRelationId, schema, role, mode);
#else
  return pg_namespace_aclcheck(schema, role, mode);
#endif
}

inline AclResult function_aclcheck(Oid function, Oid role, AclMode mode) {
#if PG_VERSION_NUM >= 160000
  return object_aclcheck(ProcedureRelationId, function, role, mode);
#else
  return pg_proc_aclcheck(function, role, mode);
#endif
}

}  // namespace xmlrox::pg
