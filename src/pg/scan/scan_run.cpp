#include "pg/scan/scan_run.hpp"

#include "base/error.hpp"
#include "pg/settings.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg::plan {
namespace {

std::unique_ptr<Reader> reader_for(const ScanProgram& program) {
  if (!program.mode.is_join) {
    return make_reader(program.members.front().signature, program.declared_types);
  }
  std::vector<JoinedCall> calls;
  for (const ScanMember& member : program.members) {
    JoinedCall& call = calls.emplace_back();
    call.signature = member.signature;
    call.label = to_utf8(member.label.data());
    if (member.context != kNone) {
      call.context = member.context;
    }
  }
  return make_join_reader(calls, {program.conditions.begin(), program.conditions.end()});
}

bool reads_only_xml(const ScanProgram& program) {
  const ScanMember& member = program.members.front();
  return program.columns.size() == 1 && member.filter(Field::Value) == kNone &&
         member.filter(Field::Uri) == kNone &&
         field_of(member.signature.kind, program.columns.front().column) == Field::Xml;
}

// False when no row can pass.
bool set_filter(Field field, const NullableDatum& operand, RowFilters& filters) {
  if (operand.isnull) {
    return false;
  }
  switch (field) {
    case Field::Node:
      filters.node = node_of(operand.value);
      return true;
    case Field::Uri:
      filters.uri = comparable_text(operand.value);
      return true;
    case Field::Name:  // it is NULL for a node without one
      return !filters.name.emplace(comparable_text(operand.value)).empty();
    default:
      filters.value = comparable_text(operand.value);
      return true;
  }
}

// False when the call has no rows; the functions are strict.
bool read_input(const ScanMember& member, const NullableDatum* values, ReaderInput& input) {
  input.arguments = values + member.first_argument;
  bool has_rows = std::none_of(input.arguments, input.arguments + member.signature.argument_count(),
                               [](const NullableDatum& argument) { return argument.isnull; });
  for (std::size_t i = 0; has_rows && i < kFilterFields.size(); ++i) {
    has_rows = member.filters[i] == kNone ||
               set_filter(kFilterFields[i], values[member.filters[i]], input.filters);
  }
  return has_rows;
}

}  // namespace

ScanRun::ScanRun(const ScanProgram& program, bool analyze)
    : program_(program), reader_(reader_for(program)), inputs_(program.members.size()) {
  options_.analyze = analyze;
  options_.wants_first_rows = program.mode.wants_first_rows;
  options_.only_serializes = reads_only_xml(program);
  const bool has_qual = std::ranges::any_of(program.columns, &ScanColumn::feeds_qual);
  for (std::size_t i = 0; i < program.columns.size(); ++i) {
    const ScanColumn& column = program.columns[i];
    (has_qual && !column.feeds_qual ? late_columns_ : early_columns_).push_back({column, i});
  }
}

void ScanRun::start(const NullableDatum* values) {
  rows_ = 0;
  has_counted_ = false;
  is_empty_ = false;
  for (std::size_t i = 0; !is_empty_ && i < inputs_.size(); ++i) {
    is_empty_ = !read_input(program_.members[i], values, inputs_[i]);
  }
  if (!is_empty_) {
    options_.settings = current_settings();
    reader_->start(inputs_, options_);
  }
}

bool ScanRun::fetch(TupleTableSlot* slot) {
  if (program_.mode.counts) {
    if (std::exchange(has_counted_, true)) {
      return false;
    }
    const std::uint64_t count = is_empty_ ? 0 : reader_->count();
    if (count > PG_INT64_MAX) {
      fail_query("FOAR0002", "the count is out of range for type bigint");
    }
    rows_ = static_cast<std::int64_t>(count);
  } else if (is_empty_ || !reader_->next()) {
    return false;
  } else {
    ++rows_;
  }
  fill(early_columns_, slot);
  return true;
}

void ScanRun::fill(const std::vector<SlotColumn>& columns, TupleTableSlot* slot) {
  for (const auto& [source, position] : columns) {
    const NullableDatum datum = source.column == ScanColumn::kRowCount
                                    ? not_null(Int64GetDatum(rows_))
                                    : reader_->column(source.member, source.column);
    slot->tts_values[position] = datum.value;
    slot->tts_isnull[position] = datum.isnull;
  }
}

}  // namespace xmlrox::pg::plan
