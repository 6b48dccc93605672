#include "pg/call/signature.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
}

namespace xmlrox::pg {

SourceKind source_kind_of(Oid function) {
  Oid* types = nullptr;
  int count = 0;
  get_func_signature(function, &types, &count);
  const Oid type = types[0];
  pfree(types);
  switch (type) {
    case TEXTOID:
      return SourceKind::CollectionName;
    case REGCLASSOID:
      return SourceKind::CollectionId;
    case XMLOID:
      return SourceKind::Xml;
    default:
      return get_typlen(type) < 0 ? SourceKind::Doc : SourceKind::Node;
  }
}

Signature signature_of(CallKind kind, Oid function) {
  const bool has_source =
      get_func_nargs(function) >= Signature{kind, SourceKind::Node}.argument_count();
  return {kind, has_source ? source_kind_of(function) : SourceKind::None};
}

}  // namespace xmlrox::pg
