// A path compiled for evaluation a set at a time. It points into the module it came from.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "graph/join_graph.hpp"
#include "join/path_set.hpp"

namespace xmlrox {

// How an expression names the node that it is about: as the context item, or as a variable.
struct Anchor {
  Slot variable = kNoSlot;

  bool is(const Expr& expr) const;
  bool is_used_by(const Expr& expr) const;
};

// One join graph, from given nodes at vertex 0 to its output. Positions are counted only on
// complete sets, so a positional predicate ends a stage.
struct Stage {
  JoinGraph graph;
  VertexId output = 0;

  // Applied to each context's own nodes on `axis`, the first being positional. Unless the axis is
  // child or attribute, the graph is that one step.
  Axis axis = Axis::Child;
  std::span<const Expr* const> positional;
};

struct PathPlan {
  std::vector<Stage> stages;
  bool is_downward = true;                 // every result lies inside its context
  std::optional<std::uint32_t> depth = 0;  // below its context, if that is the same for all

  bool is_one_graph() const { return stages.size() == 1 && stages[0].positional.empty(); }
};

// A value that is computed for all nodes of a set at once.
struct Operand {
  enum class Kind : std::uint8_t {
    Constant,
    Nodes,       // path
    AtMostOne,   // path, under zero-or-one()
    ExactlyOne,  // path
    Count,       // path
    Sum,         // path
    Number,      // path, under XPath 1.0's number()
    Arithmetic,  // two parts
    Negate,      // one part
  };

  bool is_numeric() const { return kind >= Kind::Count; }

  Kind kind = Kind::Constant;
  const Expr* expr = nullptr;
  PathPlan path;
  std::vector<Operand> parts;
};

// A filter on a vertex that edges and value conditions cannot express.
struct Predicate {
  enum class Kind : std::uint8_t {
    And,             // parts
    Or,              // parts
    Not,             // one part
    Exists,          // path; when it is one graph, its output is vertex 0
    CompareNumbers,  // two operands
    CompareStrings,  // two operands
    MatchStrings,    // two operands of contains, starts-with or ends-with
    Invariant,       // the same for all nodes of a document
    PerDocument,     // one part, whose constants depend on the document
    PerNode,         // left to the plain evaluator
  };

  Kind kind = Kind::PerNode;
  const Expr* expr = nullptr;
  Anchor anchor;
  std::vector<Predicate> parts;
  PathPlan path;
  std::vector<Operand> operands;
};

// How many of the first `steps` a plan can take.
std::size_t plannable_steps(std::span<const Expr* const> steps);

// The steps of `expr`, if it is the anchor or a path from it that a plan can take whole.
std::optional<std::span<const Expr* const>> steps_from(const Anchor& anchor, const Expr& expr);

bool has_positional_step(std::span<const Expr* const> steps);

// The paths that the steps can lead to from a document, whatever their predicates.
PathSet paths_reached(const Summary& summary, std::span<const Expr* const> steps);

class GraphBuilder {
 public:
  GraphBuilder(JoinGraph& graph, Language language) : graph_(graph), language_(language) {}

  // The steps may not be positional. Returns the vertex that they end at.
  VertexId add_steps(VertexId from, std::span<const Expr* const> steps);
  VertexId add_step(VertexId from, const StepExpr& step, std::span<const Expr* const> predicates);

  // Keeps the nodes for which `expr` has a true effective boolean value. Its other variables are
  // read when the graph runs.
  void add_predicate(VertexId vertex, const Expr& expr, const Anchor& anchor);

 private:
  JoinGraph& graph_;
  Language language_;
};

// A condition, if given, applies to the path's results.
PathPlan plan_path(std::span<const Expr* const> steps, Language language,
                   std::optional<ValueCondition> condition = {});

// `path op constant`, whichever way round it is written.
struct PathComparison {
  std::span<const Expr* const> steps;
  ValueCondition condition;
};
std::optional<PathComparison> as_path_comparison(const Expr& expr, const Anchor& anchor);

// The argument of exists() or boolean() when it is nodes; else `expr` itself.
const Expr& without_existence_call(const Expr& expr);

Predicate plan_predicate(const Expr& expr, const Anchor& anchor, Language language);

std::vector<PlanNote> describe(const PathPlan& plan);

}  // namespace xmlrox
