#include "eval/windows.hpp"

namespace xmlrox {
namespace {

class WindowCutter {
 public:
  WindowCutter(Evaluator& evaluator, const WindowExpr& clause, const Focus& focus)
      : evaluator_(evaluator),
        clause_(clause),
        focus_(focus),
        items_(evaluator.evaluate(clause.child(0), focus)) {}

  bool run(TupleVisitor visit) {
    const std::size_t size = items_.size();
    const bool has_end = clause_.children.size() > 2;
    for (std::size_t first = find(WindowExpr::kStart, 0); first < size;) {
      // Without an end condition, a window lasts until the next one starts.
      const std::size_t last =
          has_end ? find(WindowExpr::kEnd, first) : find(WindowExpr::kStart, first + 1) - 1;
      if (last < size || !clause_.needs_end) {
        bind_edge(WindowExpr::kStart, first);
        bind_edge(WindowExpr::kEnd, std::min(last, size - 1));
        bind_variable(evaluator_, clause_.variable(), items_.slice(first, last - first + 1));
        if (!visit()) {
          return false;
        }
      }
      first = find(WindowExpr::kStart, (clause_.is_sliding ? first : last) + 1);
    }
    return true;
  }

 private:
  // The first index from `index` on where the condition of an edge holds, or else the size.
  std::size_t find(std::size_t edge, std::size_t index) {
    const Expr& condition = clause_.child(edge == WindowExpr::kStart ? 1 : 2);
    for (; index < items_.size(); ++index) {
      bind_edge(edge, index);
      if (evaluator_.test(condition, focus_)) {
        return index;
      }
    }
    return items_.size();
  }

  void bind_edge(std::size_t edge, std::size_t index) {
    const auto variables = std::span(clause_.variables).subspan(edge);
    bind_variable(evaluator_, variables[0], items_.slice(index, 1));
    bind_variable(evaluator_, variables[1], Item::from_size(index + 1));
    bind_variable(evaluator_, variables[2], index == 0 ? Sequence() : items_.slice(index - 1, 1));
    bind_variable(evaluator_, variables[3], items_.slice(index + 1, 1));
  }

  Evaluator& evaluator_;
  const WindowExpr& clause_;
  const Focus& focus_;
  Sequence items_;
};

}  // namespace

bool for_each_window(Evaluator& evaluator, const WindowExpr& clause, const Focus& focus,
                     TupleVisitor visit) {
  return WindowCutter(evaluator, clause, focus).run(visit);
}

}  // namespace xmlrox
