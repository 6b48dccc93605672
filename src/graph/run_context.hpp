// What all the graphs of one query share while it runs.
#pragma once

#include <chrono>
#include <span>
#include <string>
#include <vector>

#include "base/callback.hpp"
#include "base/plan_note.hpp"
#include "graph/path_plan.hpp"
#include "join/pair_join.hpp"
#include "join/skipper.hpp"

namespace xmlrox {

class GraphRun;

// Thrown when a value met at run time is beyond an operator. As after a query error, the work is
// then done again in the written order, so a reordered plan raises no error that the query would
// not.
struct Declined : std::exception {};

// Evaluates the expressions in a graph, for one binding of their variables.
class GraphExpressions {
 public:
  virtual ~GraphExpressions() = default;

  virtual const Module& module() const = 0;
  virtual Sequence constant(const Expr& expr) = 0;
  virtual bool holds_for(const Expr& filter, const Item& node) = 0;
  virtual Selection select(const Expr& filter, const NodeSet& nodes) = 0;
  // For a condition that no ValueTest can express.
  virtual Selection select(const ValueCondition& condition, const NodeSet& nodes) = 0;
  // The nodes that pass the stage's positional predicates in at least one of their groups.
  virtual NodeSet keep_positions(const Stage& stage, NodeSet nodes, const Pairs& groups) = 0;
};

struct ScopePart {
  const Segment* segment;
  std::span<const PreRange> live;
};

// Where a vertex's nodes come from, and who evaluates its expressions. Vertices that a structural
// edge joins have the same parts.
struct GraphOwner {
  // All of one segment.
  static GraphOwner of(const Segment& segment, GraphExpressions* expressions);

  std::vector<ScopePart> parts;
  GraphExpressions* expressions = nullptr;  // may be null when there are none
};

struct RunContext {
  // Executes edges in the order of its choice; those that it leaves are executed as written.
  using Order = void (*)(GraphRun& run);

  RunContext(const Settings& run_settings, Order edge_order, bool analyzes)
      : settings(run_settings), order(edge_order) {
    joins.mode = settings.join_mode;
    open_note = analyzes ? &notes : nullptr;
  }
  RunContext(const RunContext&) = delete;
  RunContext& operator=(const RunContext&) = delete;

  Settings settings;
  Order order;
  JoinContext joins;
  PlanNote notes;
  double sampling_milliseconds = 0;  // so far, if analyzing
  PlanNote* open_note;               // null unless analyzing
};

// Adds to the note of this kind and text under the open one, and is the open one while it lives.
// It does nothing unless the run is analyzed, so its text comes from a function.
class Recording {
 public:
  template <typename Text>
  Recording(RunContext& context, const char* kind, Text text)
      : context_(context), outer_(context.open_note) {
    if (outer_ != nullptr) {
      open(kind, text());
    }
  }
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;
  ~Recording() { context_.open_note = outer_; }

  bool is_on() const { return outer_ != nullptr; }
  void count(const char* fact, double amount);
  void say(const char* fact, std::string text);
  void add_time(const char* fact, double milliseconds);
  double add_time(const char* fact);  // since it began, which it returns
  double milliseconds() const;

 private:
  void open(const char* kind, const std::string& text);

  RunContext& context_;
  PlanNote* outer_;
  PlanNote* note_ = nullptr;
  std::chrono::steady_clock::time_point start_;
};

// Adds `notes` to `sums`, summing the facts of those with the same kind and text.
void add_notes(const std::vector<PlanNote>& notes, std::vector<PlanNote>& sums);

// Runs `fast`, and says whether it came to its end rather than declining or raising a query error.
bool attempt(Callback<void()> fast);

// How many attempts in this process did not.
std::uint64_t failed_attempts();

}  // namespace xmlrox
