#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/query.hpp"

namespace xmlrox::test {

// A line for each note: its kind, its text and its counts.
inline std::string plan_text(const std::vector<PlanNote>& notes) {
  std::string text;
  for (const PlanNote& note : notes) {
    text += note.kind + " " + note.text;
    for (const auto& [name, value] : note.facts) {
      if (const auto* count = std::get_if<std::int64_t>(&value)) {
        text += "; " + name + "=" + std::to_string(*count);
      }
    }
    text += "\n" + plan_text(note.children);
  }
  return text;
}

// What EXPLAIN ANALYZE would show.
inline std::string executed_plan(std::string_view query, const Source& source,
                                 const Settings& settings, Language language = Language::XQuery) {
  RunOptions options;
  options.settings = settings;
  options.analyze = true;
  const Environment environment;
  const auto compiled = Query::compile(query, {language, {}, {}, {}});
  const auto rows = compiled->run(source, environment, options);
  while (rows->next()) {
  }
  std::vector<PlanNote> notes;
  rows->explain(notes);
  return plan_text(notes);
}

inline Settings eager_settings(Optimizer optimizer = Optimizer::Rox) {
  Settings settings;
  settings.optimizer = optimizer;
  settings.uses_cost_thresholds = false;
  return settings;
}

}  // namespace xmlrox::test
