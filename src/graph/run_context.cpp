#include "graph/run_context.hpp"

#include <algorithm>
#include <cmath>

namespace xmlrox {
namespace {

std::uint64_t attempts_that_failed = 0;

PlanNote& note_for(std::vector<PlanNote>& notes, const std::string& kind, const std::string& text) {
  const auto found = std::find_if(notes.begin(), notes.end(), [&](const PlanNote& note) {
    return note.kind == kind && note.text == text;
  });
  if (found != notes.end()) {
    return *found;
  }
  // GCC 12 cleans up a braced temporary out of its scope when memory runs out halfway.
  PlanNote note;
  note.kind = kind;
  note.text = text;
  return notes.emplace_back(std::move(note));
}

void add_fact(PlanNote& note, const std::string& name, const PlanNote::Value& value) {
  const auto fact = std::find_if(note.facts.begin(), note.facts.end(),
                                 [&](const auto& other) { return other.first == name; });
  if (fact == note.facts.end()) {
    note.facts.emplace_back(name, value);
  } else if (auto* count = std::get_if<std::int64_t>(&fact->second)) {
    *count += std::get<std::int64_t>(value);
  } else if (auto* time = std::get_if<double>(&fact->second)) {
    *time += std::get<double>(value);
  } else if (auto& text = std::get<std::string>(fact->second);
             text.find(std::get<std::string>(value)) == std::string::npos) {
    text += ", " + std::get<std::string>(value);
  }
}

}  // namespace

GraphOwner GraphOwner::of(const Segment& segment, GraphExpressions* expressions) {
  static constexpr PreRange kEverything = {0, kNoPre - 1};
  return {{{&segment, {&kEverything, 1}}}, expressions};
}

void Recording::open(const char* kind, const std::string& text) {
  note_ = context_.open_note = &note_for(outer_->children, kind, text);
  start_ = std::chrono::steady_clock::now();
}

void Recording::count(const char* fact, double amount) {
  if (is_on()) {
    add_fact(*note_, fact, std::int64_t{std::llround(std::min(amount, 1e15))});
  }
}

void Recording::say(const char* fact, std::string text) {
  if (is_on()) {
    add_fact(*note_, fact, std::move(text));
  }
}

void Recording::add_time(const char* fact, double milliseconds) {
  if (is_on()) {
    add_fact(*note_, fact, milliseconds);
  }
}

double Recording::add_time(const char* fact) {
  const double elapsed = milliseconds();
  add_time(fact, elapsed);
  return elapsed;
}

double Recording::milliseconds() const {
  using Milliseconds = std::chrono::duration<double, std::milli>;
  return is_on() ? Milliseconds(std::chrono::steady_clock::now() - start_).count() : 0;
}

void add_notes(const std::vector<PlanNote>& notes, std::vector<PlanNote>& sums) {
  for (const PlanNote& note : notes) {
    PlanNote& sum = note_for(sums, note.kind, note.text);
    for (const auto& [name, value] : note.facts) {
      add_fact(sum, name, value);
    }
    add_notes(note.children, sum.children);
  }
}

bool attempt(Callback<void()> fast) {
  try {
    fast();
    return true;
  } catch (const Declined&) {
    ++attempts_that_failed;
  } catch (const Error& error) {
    if (error.kind != ErrorKind::Query) {
      throw;
    }
    ++attempts_that_failed;
  }
  return false;
}

std::uint64_t failed_attempts() {
  return attempts_that_failed;
}

}  // namespace xmlrox
