// The plan of a query: an immutable tree of operators, each of which runs on a batch of rows.
#pragma once

#include <vector>

#include "eval/predicates.hpp"
#include "graph/path_plan.hpp"
#include "syntax/shapes.hpp"

namespace xmlrox {

// A row's focus is kept as three variables.
inline constexpr Slot kFocusItem = kNoSlot - 1;
inline constexpr Slot kFocusPosition = kNoSlot - 2;
inline constexpr Slot kFocusSize = kNoSlot - 3;

// Beside each: its subclass, if any, and its inputs.
enum class Op : std::uint8_t {
  Literal,
  Variable,
  Global,
  Focus,  // `.`, position() or last()
  Root,
  Documents,   // fn:collection: its argument, if any
  Evaluator,   // EvaluatorPlan. The plain evaluator runs the expression, a row at a time
  Memo,        // what a loop does not change, once for each distinct binding
  PerValue,    // a function of one text, once for each distinct one: the function, the text
  PerPath,     // a function of a node's names, once for each path: the function, the node
  Operator,    // needs the values of all the expression's children, which are its inputs
  Call,        // of a built-in: arguments
  Compare,     // left, right
  Count,       // operand
  Union,       // terms
  Limit,       // fn:subsequence: arguments
  Sequence,    // members
  And,         // tests
  Or,          // tests
  Not,         // test
  Boolean,     // test
  Exists,      // operand
  SemiJoin,    // GraphPlan, whose output is its start: that start, and the same as a test
  If,          // test, then, else
  Switch,      // operand, then each case's operands and result
  Typeswitch,  // operand, results
  Try,         // body
  UserCall,    // arguments
  Element,     // or document: the constructor's children
  Flwor,       // clauses, result
  Pipeline,    // a start, then the operators below

  // These take the value of the pipeline so far.
  Graph,      // GraphPlan
  Filter,     // tests
  Position,   // PositionPlan: the predicate, and its bound if it has one
  ValueJoin,  // JoinPlan: its tests, in written order
  Each,  // EachPlan. The operator `/`: its right side, or for a Step the operators from one context
  Map,   // the operator `!`: its right side

  // Clauses.
  For,      // input, and perhaps a ValueJoin that narrows it
  Let,      // value
  Where,    // WherePlan: test
  Counter,  // CounterPlan
  Window,
  Sort,       // keys
  Group,      // GroupPlan: keys
  GraphJoin,  // GraphJoinPlan: the clauses that it stands for
};

struct Plan {
  Plan() = default;
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;
  virtual ~Plan() = default;

  template <typename T>
  const T& as() const {
    return static_cast<const T&>(*this);
  }
  const Plan& input(std::size_t index) const { return *inputs[index]; }
  std::span<const Plan* const> inputs_from(std::size_t index) const {
    return std::span(inputs).subspan(index);
  }
  const Facts& facts() const { return expr->facts; }

  Op op = Op::Literal;
  std::uint32_t id = 0;  // for the state that a run keeps beside the tree
  const Expr* expr = nullptr;
  std::vector<const Plan*> inputs;
  bool builds_elements = false;  // some of its items come straight from an Element
  bool is_light = false;    // a row takes a few words of memory, beside the lists that rows share
  bool feeds_join = false;  // in a pipeline: its result is kept while its input stays
};

using Plans = std::vector<const Plan*>;
using PlanSpan = std::span<const Plan* const>;

struct EvaluatorPlan final : Plan {
  const char* reason = "";
};

// `key op probe`, where only the key depends on the item.
struct JoinKey {
  const CompareExpr* comparison;
  const Plan* key;
  const Plan* probe;
  CompareOp op;
};

struct JoinPlan final : Plan {
  Slot anchor = kFocusItem;  // the variable that stands for the item
  std::vector<JoinKey> keys;
  bool needs_all_keys = true;       // or else any
  std::vector<Slot> key_variables;  // beside the anchor
  Plans residual;                   // the tests that the keys don't settle
};

struct GraphPlan final : Plan {
  std::vector<const Expr*> steps;
  std::vector<Slot> variables;
  PathPlan path;
  // The same steps as operators that keep the written order and take a value for each row's
  // variables. When there are none, the evaluator walks the steps.
  Plans stepwise;
  // If `stepwise` has a ValueJoin: the step whose nodes that would index.
  const StepExpr* joined_step = nullptr;
  bool looks_up_variable = false;      // through the value index
  bool searches_for_variable = false;  // as `contains text` does
  bool is_cut = false;                 // a Position follows

  // Whether one run can tell the results of each context.
  bool can_group() const { return path.is_downward || (steps.size() == 1 && path.is_one_graph()); }
};

struct EachPlan final : Plan {
  bool is_last = false;  // in its path
  // For a Step: the steps that it stands for. The inputs before `first_for_each` take all of a
  // row's contexts at once, and then each node's parent is its context.
  std::vector<const Expr*> steps;
  std::size_t first_for_each = 0;
};

struct PositionPlan final : Plan {
  std::optional<PositionBound> bound;
  bool is_reversed = false;
};

struct WherePlan final : Plan {
  Slot focus = kNoSlot;  // the variable that is the test's context item, if any
};

struct GroupPlan final : Plan {
  // Of the variables that are used after it, by whether anything but their length is.
  std::vector<Slot> held;
  std::vector<Slot> counted;
};

struct CounterPlan final : Plan {
  std::uint64_t limit = UINT64_MAX;  // no later tuple passes the next clause
};

// For clauses and the conditions between them, as one graph.
struct GraphJoinPlan final : Plan {
  // The vertices reached from a start have its index as their owner.
  struct Start {
    const Plan* plan;
    VertexId vertex;
    bool is_input;  // a for clause takes its nodes as they come, where a step would sort them
  };

  JoinGraph graph;
  std::vector<Start> starts;
  std::vector<const Binding*> variables;
  std::vector<VertexId> outputs;  // one for each variable
  Plans residual;                 // Where clauses
};

}  // namespace xmlrox
