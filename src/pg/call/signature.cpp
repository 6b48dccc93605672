#include "pg/call/signature.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg {

Signature signature_of(CallKind kind, Oid function) {
  Oid* types = nullptr;
  int count = 0;
  get_func_signature(function, &types, &count);
  const Oid first_type = types[0];
  pfree(types);
  if (count < Signature{kind, SourceKind::Node}.argument_count()) {
    return {kind, SourceKind::None};
  }
  switch (first_type) {
    case TEXTOID:
      return {kind, SourceKind::CollectionName};
    case REGCLASSOID:
      return {kind, SourceKind::CollectionId};
    case XMLOID:
      return {kind, SourceKind::Xml};
    default:
      return {kind, SourceKind::Node};
  }
}

}  // namespace xmlrox::pg
