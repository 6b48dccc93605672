#include "pg/scan/explain_notes.hpp"

#include "pg/guard.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg::plan {
namespace {

constexpr int kMillisecondDigits = 3;

bool is_shown(const PlanNote::Value& fact, const ExplainState* output) {
  return output->timing || !std::holds_alternative<double>(fact);
}

const char* format_fact(const PlanNote::Value& fact) {
  if (const auto* count = std::get_if<std::int64_t>(&fact)) {
    return psprintf(INT64_FORMAT, *count);
  }
  if (const auto* milliseconds = std::get_if<double>(&fact)) {
    return psprintf("%.*f ms", kMillisecondDigits, *milliseconds);
  }
  return printable(std::get<std::string>(fact));
}

void write_note_lines(const std::vector<PlanNote>& notes, ExplainState* output) {
  check_stack_depth();
  for (const PlanNote& note : notes) {
    StringInfo line = makeStringInfo();
    appendStringInfoString(line, printable(note.text));
    const char* separator = line->len == 0 ? "(" : "  (";
    const int text_length = line->len;
    for (const auto& [name, fact] : note.facts) {
      if (is_shown(fact, output)) {
        appendStringInfo(line, "%s%s: %s", std::exchange(separator, ", "), name.c_str(),
                         format_fact(fact));
      }
    }
    appendStringInfoString(line, line->len > text_length ? ")" : "");
    ExplainPropertyText(note.kind.c_str(), line->data, output);
    ++output->indent;
    write_note_lines(note.children, output);
    --output->indent;
  }
}

void write_fact_property(const char* name, const PlanNote::Value& fact, ExplainState* output) {
  if (const auto* count = std::get_if<std::int64_t>(&fact)) {
    ExplainPropertyInteger(name, nullptr, *count, output);
  } else if (const auto* milliseconds = std::get_if<double>(&fact)) {
    ExplainPropertyFloat(name, "ms", *milliseconds, kMillisecondDigits, output);
  } else {
    ExplainPropertyText(name, format_fact(fact), output);
  }
}

void write_note_groups(const std::vector<PlanNote>& notes, ExplainState* output) {
  check_stack_depth();
  if (notes.empty()) {
    return;
  }
  ExplainOpenGroup("Steps", "Steps", false, output);
  for (const PlanNote& note : notes) {
    ExplainOpenGroup("Step", nullptr, true, output);
    ExplainPropertyText("Kind", note.kind.c_str(), output);
    ExplainPropertyText("Text", printable(note.text), output);
    for (const auto& [name, fact] : note.facts) {
      if (is_shown(fact, output)) {
        write_fact_property(name.c_str(), fact, output);
      }
    }
    write_note_groups(note.children, output);
    ExplainCloseGroup("Step", nullptr, true, output);
  }
  ExplainCloseGroup("Steps", "Steps", false, output);
}

}  // namespace

void explain_notes(const std::vector<PlanNote>& notes, ExplainState* output) {
  call_pg([&] {
    if (output->format == EXPLAIN_FORMAT_TEXT) {
      write_note_lines(notes, output);
    } else {
      write_note_groups(notes, output);
    }
  });
}

}  // namespace xmlrox::pg::plan
