// The arguments of the SQL functions that manage a collection.
#pragma once

#include <initializer_list>
#include <string>

#include "pg/guard.hpp"
#include "pg/store/stored_collection.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg {

// A strict function would do nothing for a null, and not say so.
inline void refuse_null_arguments(FunctionCallInfo fcinfo,
                                  std::initializer_list<const char*> names) {
  for (int index = 0; const char* name : names) {
    if (PG_ARGISNULL(index++)) {
      fail_sql(ERRCODE_NULL_VALUE_NOT_ALLOWED, std::string(name).append(" must not be null"));
    }
  }
}

// The collection that the first argument names, locked.
inline Oid named_collection(FunctionCallInfo fcinfo, Access access) {
  return require_collection(utf8_of(PG_GETARG_DATUM(0)), access);
}

}  // namespace xmlrox::pg
