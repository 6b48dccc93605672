#include "pg/scan/scan_run.hpp"

#include "base/error.hpp"
#include "pg/guard.hpp"
#include "pg/settings.hpp"
#include "pg/text.hpp"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/array.h"
}

namespace xmlrox::pg::plan {
namespace {

bool reads_only_xml(const ScanProgram& program) {
  const ScanMember& member = program.members.front();
  return program.columns.size() == 1 && member.filter(Field::Value) == kNone &&
         member.filter(Field::Uri) == kNone &&
         field_of(member.signature.kind, program.columns.front().column) == Field::Xml;
}

// Without the nulls, which equal nothing.
ValueList texts_of(Datum operand, bool is_array) {
  if (!is_array) {
    return {std::string(comparable_text(operand))};
  }
  Datum* elements = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  call_pg([&] {
    deconstruct_array(DatumGetArrayTypeP(operand), TEXTOID, -1, false, TYPALIGN_INT, &elements,
                      &nulls, &count);
  });
  std::set<std::string_view> texts;
  for (int i = 0; i < count; ++i) {
    check_interrupts();
    if (!nulls[i]) {
      texts.insert(comparable_text(elements[i]));
    }
  }
  return {texts.begin(), texts.end()};
}

// False when no row can pass.
bool set_filter(Field field, const NullableDatum& operand, bool is_array, RowFilters& filters) {
  if (operand.isnull) {
    return false;
  }
  switch (field) {
    case Field::Node:
      filters.node = node_of(operand.value);
      return true;
    case Field::Uri:
      return !filters.uris.emplace(texts_of(operand.value, is_array)).empty();
    case Field::Name:  // it is NULL for a node without one
      return !filters.name.emplace(comparable_text(operand.value)).empty();
    default:
      return !filters.values.emplace(texts_of(operand.value, is_array)).empty();
  }
}

// False when the call has no rows; the functions are strict.
bool read_input(const ScanMember& member, const NullableDatum* values, ReaderInput& input) {
  input.arguments = values + member.first_argument;
  bool has_rows = std::none_of(input.arguments, input.arguments + member.signature.argument_count(),
                               [](const NullableDatum& argument) { return argument.isnull; });
  for (std::size_t i = 0; has_rows && i < kFilterFields.size(); ++i) {
    has_rows = member.filters[i] == kNone || set_filter(kFilterFields[i], values[member.filters[i]],
                                                        member.filter_is_array[i], input.filters);
  }
  if (member.comparisons != kNone) {
    input.filters.columns = pathindex::decode_filters(bytes_of(values[member.comparisons].value));
  }
  return has_rows;
}

}  // namespace

ScanRun::ScanRun(const ScanProgram& program, bool analyze, TupleTableSlot* slot, QualTest passes)
    : program_(program),
      slot_(slot),
      passes_(std::move(passes)),
      reader_(make_scan_reader()),
      inputs_(program.members.size()) {
  options_.analyze = analyze;
  options_.wants_first_rows = program.mode.wants_first_rows;
  options_.only_serializes = reads_only_xml(program);
  const bool has_qual = std::ranges::any_of(program.columns, &ScanColumn::feeds_qual);
  for (std::size_t i = 0; i < program.columns.size(); ++i) {
    const ScanColumn& column = program.columns[i];
    if (column.is_output || column.feeds_qual) {
      (has_qual && !column.feeds_qual ? late_columns_ : early_columns_).push_back({column, i});
    }
    store(i, kNullDatum);
  }
}

std::unique_ptr<Reader> ScanRun::make_scan_reader() {
  if (!program_.mode.is_join) {
    return make_reader(program_.members.front().signature, program_.declared_types);
  }
  std::vector<JoinedCall> calls;
  for (const ScanMember& member : program_.members) {
    const auto index = static_cast<int>(calls.size());
    JoinedCall& call = calls.emplace_back();
    call.signature = member.signature;
    call.label = to_utf8(member.label.data());
    if (member.context != kNone) {
      call.context = member.context;
    }
    if (member.qual != kNone) {
      call.keeps = [this, index](StoredNode node) { return keeps_node(index, node); };
    }
  }
  return make_join_reader(calls, {program_.conditions.begin(), program_.conditions.end()});
}

bool ScanRun::keeps_node(int member, StoredNode node) {
  const ScanMember& call = program_.members[member];
  for (std::size_t i = 0; i < program_.columns.size(); ++i) {
    const ScanColumn& column = program_.columns[i];
    if (column.member == member && column.feeds_member_qual) {
      const Field field = field_of(call.signature.kind, column.column).value_or(Field::Value);
      store(i, qual_fields_.get(field, node));
    }
  }
  return passes_(call.qual);
}

void ScanRun::start(const NullableDatum* values) {
  rows_ = 0;
  has_counted_ = false;
  qual_fields_.reset();
  is_empty_ = false;
  for (std::size_t i = 0; !is_empty_ && i < inputs_.size(); ++i) {
    is_empty_ = !read_input(program_.members[i], values, inputs_[i]);
  }
  if (!is_empty_) {
    options_.settings = current_settings();
    reader_->start(inputs_, options_);
  }
}

bool ScanRun::fetch() {
  if (program_.mode.counts) {
    if (std::exchange(has_counted_, true)) {
      return false;
    }
    const std::uint64_t count = is_empty_ ? 0 : reader_->count();
    if (options_.team != nullptr && !options_.team->collects()) {
      return false;
    }
    if (count > PG_INT64_MAX) {
      fail_query("FOAR0002", "the count is out of range for type bigint");
    }
    rows_ = static_cast<std::int64_t>(count);
  } else if (is_empty_ || !reader_->next()) {
    return false;
  } else {
    ++rows_;
  }
  fill(early_columns_);
  return true;
}

void ScanRun::fill(const std::vector<SlotColumn>& columns) {
  for (const auto& [source, position] : columns) {
    store(position, source.column == ScanColumn::kRowCount
                        ? not_null(Int64GetDatum(rows_))
                        : reader_->column(source.member, source.column));
  }
}

}  // namespace xmlrox::pg::plan
