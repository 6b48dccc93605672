// What the planner tells a custom scan to do. Expressions are named by their place in the plan's
// custom_exprs; the rest travels in custom_private.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "parallel/team.hpp"
#include "pg/reader/fields.hpp"
#include "pg/reader/reader.hpp"
#include "pg/scan/server_nodes.hpp"

namespace xmlrox::pg::plan {

inline constexpr int kNone = -1;

// The fields that a reader can filter on by equality.
inline constexpr std::array kFilterFields = {Field::Value, Field::Uri, Field::Name, Field::Node};

inline std::size_t filter_index(Field field) {
  return std::ranges::find(kFilterFields, field) - kFilterFields.begin();
}

struct ScanMember {
  int filter(Field field) const { return filters.at(filter_index(field)); }

  Signature signature;
  int context;                                    // the member whose node is its source, or kNone
  int first_argument;                             // of signature.argument_count()
  std::array<int, kFilterFields.size()> filters;  // what each field must equal, or kNone
  std::array<bool, kFilterFields.size()> filter_is_array;  // then it must equal any element
  int comparisons;  // filters on columns, which the plan's qual tests again; or kNone
  int qual;         // what else its nodes must pass before they are joined, or kNone
  std::array<char, NAMEDATALEN> label;
};

struct ScanColumn {
  static constexpr int kRowCount = -1;  // WITH ORDINALITY, or count(*)

  int member;
  int column;
  bool is_output;  // computed only for rows that pass
  bool feeds_qual;
  bool feeds_member_qual;
};

struct ScanMode {
  bool is_join;  // runs as a JoinQuery, which may have one member
  bool counts;   // returns one row, with count(*)
  bool wants_first_rows;
  int operands;  // the expressions that are evaluated at the start; quals follow them

  // In place of the plan's own qual, which EXPLAIN would show without aliases; or kNone.
  int join_qual;

  Division division;  // of a parallel-aware scan
  bool is_collected;  // then one process returns all the rows, in order
};

struct ScanProgram {
  ScanMode mode;
  std::span<const ScanMember> members;
  std::span<const JoinCondition> conditions;
  std::span<const ScanColumn> columns;         // of the scan tuple
  std::span<const ColumnType> declared_types;  // of a call of `rows`
  std::span<const Oid> functions;              // that the scan stands in for
};

List* encode_program(const ScanProgram& program);

// The result points into `encoded`.
ScanProgram decode_program(const List* encoded);

// The argument expressions of one member.
List* arguments_of(const ScanMember& member, const List* expressions);

}  // namespace xmlrox::pg::plan
