// The operators of xmlrox.node, which read no storage.
#include "pg/node_value.hpp"

#include <new>

extern "C" {
#include "common/hashfn.h"
}

namespace xmlrox::pg {
namespace {

// Post and level only tell a forged value from the real one.
int compare_node_arguments(FunctionCallInfo fcinfo) {
  const auto key = [&](int argument) {
    const NodeValue& node = node_of(PG_GETARG_DATUM(argument));
    return std::tie(node.collection, node.document, node.pre, node.post, node.level);
  };
  const std::strong_ordering order = key(0) <=> key(1);
  return static_cast<int>(std::is_gt(order)) - static_cast<int>(std::is_lt(order));
}

bool is_above(const NodeValue& upper, const NodeValue& lower) {
  return upper.collection == lower.collection && upper.document == lower.document &&
         upper.pre < lower.pre && upper.post > lower.post;
}

const unsigned char* node_bytes(FunctionCallInfo fcinfo) {
  return reinterpret_cast<const unsigned char*>(PG_GETARG_POINTER(0));
}

// Without the collection, whose OID a restore changes.
std::uint64_t hash_address(FunctionCallInfo fcinfo, std::uint64_t seed) {
  const NodeAddress address = node_of(PG_GETARG_DATUM(0)).address();
  const std::array<std::int64_t, 2> key = {address.document, address.pre};
  return hash_bytes_extended(reinterpret_cast<const unsigned char*>(key.data()), sizeof key, seed);
}

}  // namespace

Datum make_node(Oid collection, const NodeAddress& address) {
  void* memory = palloc_extended(sizeof(NodeValue), MCXT_ALLOC_NO_OOM);
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
  new (memory) NodeValue{address.document, collection, address.pre, address.post, address.level};
  return PointerGetDatum(memory);
}

// These can't fail, so they need no guard.
#define XMLROX_NODE_OPERATOR(name, result) \
  extern "C" {                             \
  PG_FUNCTION_INFO_V1(name);               \
  Datum name(PG_FUNCTION_ARGS) {           \
    return result;                         \
  }                                        \
  }

XMLROX_NODE_OPERATOR(xmlrox_node_cmp, Int32GetDatum(compare_node_arguments(fcinfo)))
XMLROX_NODE_OPERATOR(xmlrox_node_eq, BoolGetDatum(compare_node_arguments(fcinfo) == 0))
XMLROX_NODE_OPERATOR(xmlrox_node_ne, BoolGetDatum(compare_node_arguments(fcinfo) != 0))
XMLROX_NODE_OPERATOR(xmlrox_node_lt, BoolGetDatum(compare_node_arguments(fcinfo) < 0))
XMLROX_NODE_OPERATOR(xmlrox_node_le, BoolGetDatum(compare_node_arguments(fcinfo) <= 0))
XMLROX_NODE_OPERATOR(xmlrox_node_gt, BoolGetDatum(compare_node_arguments(fcinfo) > 0))
XMLROX_NODE_OPERATOR(xmlrox_node_ge, BoolGetDatum(compare_node_arguments(fcinfo) >= 0))
XMLROX_NODE_OPERATOR(xmlrox_node_hash, hash_any(node_bytes(fcinfo), sizeof(NodeValue)))
XMLROX_NODE_OPERATOR(xmlrox_node_hash_extended,
                     hash_any_extended(node_bytes(fcinfo), sizeof(NodeValue), PG_GETARG_INT64(1)))
XMLROX_NODE_OPERATOR(xmlrox_node_address_hash,
                     UInt32GetDatum(static_cast<std::uint32_t>(hash_address(fcinfo, 0))))
XMLROX_NODE_OPERATOR(xmlrox_node_address_hash_extended,
                     UInt64GetDatum(hash_address(fcinfo, PG_GETARG_INT64(1))))
XMLROX_NODE_OPERATOR(xmlrox_is_ancestor, BoolGetDatum(is_above(node_of(PG_GETARG_DATUM(0)),
                                                               node_of(PG_GETARG_DATUM(1)))))
XMLROX_NODE_OPERATOR(xmlrox_is_parent, BoolGetDatum(is_above(node_of(PG_GETARG_DATUM(0)),
                                                             node_of(PG_GETARG_DATUM(1))) &&
                                                    node_of(PG_GETARG_DATUM(0)).level + 1 ==
                                                        node_of(PG_GETARG_DATUM(1)).level))

}  // namespace xmlrox::pg
