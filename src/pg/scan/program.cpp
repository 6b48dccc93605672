// Each array becomes a bytea constant, which the server can copy and send to parallel workers.
#include "pg/scan/program.hpp"

extern "C" {
#include "catalog/pg_type.h"
}

namespace xmlrox::pg::plan {
namespace {

// Past the length word, and aligned for any element.
constexpr std::size_t kPackedArrayOffset = MAXALIGN(VARHDRSZ);

template <typename T>
Const* pack_array(std::span<const T> elements) {
  static_assert(std::is_trivially_copyable_v<T>);
  const std::size_t size = kPackedArrayOffset + elements.size_bytes();
  auto* bytes = static_cast<char*>(palloc0(size));
  SET_VARSIZE(bytes, size);
  std::ranges::copy(elements, reinterpret_cast<T*>(bytes + kPackedArrayOffset));
  return makeConst(BYTEAOID, -1, InvalidOid, -1, PointerGetDatum(bytes), false, false);
}

template <typename T>
std::span<const T> unpack_array(const List* encoded, int position) {
  const char* bytes = DatumGetPointer(list_nth_node(Const, encoded, position)->constvalue);
  return {reinterpret_cast<const T*>(bytes + kPackedArrayOffset),
          (VARSIZE(bytes) - kPackedArrayOffset) / sizeof(T)};
}

}  // namespace

List* encode_program(const ScanProgram& program) {
  List* encoded = NIL;
  for (Const* array : {pack_array(std::span(&program.mode, 1)), pack_array(program.members),
                       pack_array(program.conditions), pack_array(program.columns),
                       pack_array(program.declared_types), pack_array(program.functions)}) {
    encoded = lappend(encoded, array);
  }
  return encoded;
}

ScanProgram decode_program(const List* encoded) {
  return {unpack_array<ScanMode>(encoded, 0).front(), unpack_array<ScanMember>(encoded, 1),
          unpack_array<JoinCondition>(encoded, 2),    unpack_array<ScanColumn>(encoded, 3),
          unpack_array<ColumnType>(encoded, 4),       unpack_array<Oid>(encoded, 5)};
}

List* arguments_of(const ScanMember& member, const List* expressions) {
  return list_truncate(list_copy_tail(expressions, member.first_argument),
                       member.signature.argument_count());
}

}  // namespace xmlrox::pg::plan
