// Values of xmlrox.doc compare and hash as their Canonical XML does.
#include "pg/doc/doc_value.hpp"
#include "pg/guard.hpp"
#include "xdm/canonical.hpp"

namespace xmlrox::pg {
namespace {

int compare_docs(FunctionCallInfo fcinfo) {
  const Detoasted left(PG_GETARG_DATUM(0));
  const Detoasted right(PG_GETARG_DATUM(1));
  if (left.bytes() == right.bytes()) {
    return 0;
  }
  const PackedTree one(left.bytes());
  const PackedTree other(right.bytes());
  return compare_canonical(one, one.top(), other, other.top());
}

std::uint64_t hash_doc(Datum doc, std::uint64_t seed) {
  const Detoasted plain(doc);
  const PackedTree tree(plain.bytes());
  return hash_canonical(tree, tree.top(), seed);
}

}  // namespace

XMLROX_FUNCTION(xmlrox_doc_eq) {
  PG_RETURN_BOOL(compare_docs(fcinfo) == 0);
}

XMLROX_FUNCTION(xmlrox_doc_ne) {
  PG_RETURN_BOOL(compare_docs(fcinfo) != 0);
}

XMLROX_FUNCTION(xmlrox_doc_lt) {
  PG_RETURN_BOOL(compare_docs(fcinfo) < 0);
}

XMLROX_FUNCTION(xmlrox_doc_le) {
  PG_RETURN_BOOL(compare_docs(fcinfo) <= 0);
}

XMLROX_FUNCTION(xmlrox_doc_gt) {
  PG_RETURN_BOOL(compare_docs(fcinfo) > 0);
}

XMLROX_FUNCTION(xmlrox_doc_ge) {
  PG_RETURN_BOOL(compare_docs(fcinfo) >= 0);
}

XMLROX_FUNCTION(xmlrox_doc_cmp) {
  PG_RETURN_INT32(compare_docs(fcinfo));
}

XMLROX_FUNCTION(xmlrox_doc_hash) {
  PG_RETURN_UINT32(static_cast<std::uint32_t>(hash_doc(PG_GETARG_DATUM(0), 0)));
}

XMLROX_FUNCTION(xmlrox_doc_hash_extended) {
  PG_RETURN_UINT64(hash_doc(PG_GETARG_DATUM(0), PG_GETARG_INT64(1)));
}

}  // namespace xmlrox::pg
