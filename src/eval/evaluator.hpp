// The plain evaluator. It walks trees an item at a time, and defines every answer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "eval/environment.hpp"
#include "eval/frame.hpp"
#include "eval/functions/call_context.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

// An error in the value of a global variable, which no `try` around a use of it may catch.
class InitializerError final : public Error {
 public:
  explicit InitializerError(const Error& error) : Error(error) {}
};

// Raises XPTY0004 unless `value` has the declared type of `variable`, if it has one.
void check_declared_type(const Binding& variable, const Sequence& value);

class LoadedModule;

struct Focus {
  const Item* item = nullptr;  // borrowed; null when absent
  std::size_t position = 1;
  std::size_t size = 1;  // may be wrong for an expression that does not use it

  // With no item: `/`, `.` and relative paths start at every document of the source.
  bool is_source = false;
};

// Runs the expressions that are marked `has_subplan`, with the variables as they are bound now.
class Subplans {
 public:
  virtual ~Subplans() = default;
  virtual Sequence evaluate(const Expr& expr, const Focus& focus) = 0;
  virtual bool exists(const Expr& expr, const Focus& focus) = 0;
};

// One evaluation of a module, or several with different context items. What it is given must
// outlive it, and it must outlive any call of a function item that it has made.
class Evaluator {
 public:
  // `source` is the default collection. It may be null.
  Evaluator(const Module& module, const Environment& environment, const Collection* source);
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  ~Evaluator();

  // The focus for the module's body, valid until the next call. An absent `context` stands for the
  // documents of the source, or else for the declared context item.
  Focus start(Item context = {}, std::size_t position = 1, std::size_t size = 1);

  // These take any expression of the running function, or of the body, but a Step or a clause.
  Sequence evaluate(const Expr& expr, const Focus& focus);
  bool test(const Expr& expr, const Focus& focus);  // the effective boolean value
  bool keeps(const Expr& predicate, const Focus& focus);
  bool exists(const Expr& expr, const Focus& focus);
  // As `evaluate`, but it leaves only the parts of `expr` to subplans.
  Sequence evaluate_itself(const Expr& expr, const Focus& focus);

  // Null for none. Returns the ones that it had.
  Subplans* use_subplans(Subplans* subplans) { return std::exchange(subplans_, subplans); }
  bool has_subplan(const Expr& expr) const { return expr.has_subplan && subplans_ != nullptr; }
  const Sequence& global(Slot index);

  const Sequence& variable(Slot slot) const { return frame_->variables[slot].value; }

  // Does not check a declared type.
  void bind(Slot slot, Sequence value) { frame_->variables[slot] = {std::move(value), ++clock_}; }

  const Module& module() const { return module_; }
  const Environment& environment() const { return environment_; }
  const Collection* source() const { return source_; }
  bool starts_at_source() const { return initial_focus_.is_source; }
  CompareRules compare_rules(const Expr& expr) const {
    return {
        module_.compares_codepoints ? nullptr : module_.prolog_at(expr.offset).default_collation,
        environment_.timezone_minutes};
  }

  // The rest serves the parts of the evaluator.

  // Raises XPDY0002 when there is none.
  const Item& context_item(const Focus& focus) {
    return focus.item != nullptr ? *focus.item : only_source_document(focus);
  }
  const Sequence& source_documents();

  // Does some of the work of `expr`: an error that has no position yet gets that of `expr`.
  template <typename Work>
  auto at(const Expr& expr, const Work& work) const {
    check_stack();
    check_interrupts();
    try {
      return work();
    } catch (Error& error) {
      locate(error, expr.offset);
      throw;
    }
  }

  // What fn:load-xquery-module has made, which its function items need.
  std::vector<std::shared_ptr<LoadedModule>>& loaded_modules() { return loaded_modules_; }

  SiblingIndexes& sibling_indexes() { return sibling_indexes_; }

  // Makes a frame the running one for as long as it lives.
  class Activation {
   public:
    Activation(Evaluator& evaluator, Frame& frame)
        : evaluator_(evaluator), caller_(std::exchange(evaluator.frame_, &frame)) {}
    Activation(const Activation&) = delete;
    Activation& operator=(const Activation&) = delete;
    ~Activation() { evaluator_.frame_ = caller_; }

   private:
    Evaluator& evaluator_;
    Frame* caller_;
  };

 private:
  struct GlobalValue {
    std::optional<Sequence> value;
    bool is_pending = false;
  };

  Sequence compute(const Expr& expr, const Focus& focus);
  Sequence dispatch(const Expr& expr, const Focus& focus);
  bool decide(const Expr& expr, const Focus& focus);
  bool search(const Expr& expr, const Focus& focus);
  const Sequence& remembered(const Expr& expr, const Focus& focus);
  Sequence initialize(const Global& global);
  const Item& only_source_document(const Focus& focus);
  template <typename Work>
  auto blaming_nodes(const Expr& expr, const Focus& focus, const Work& work);
  bool blame_operand(const Expr& expr, const Focus& focus, Error& error);
  void locate(Error& error, std::uint32_t offset) const;

  const Module& module_;
  const Environment& environment_;
  const Collection* source_;
  Subplans* subplans_ = nullptr;

  std::vector<std::shared_ptr<LoadedModule>> loaded_modules_;
  Frame main_frame_;
  Frame* frame_ = &main_frame_;
  std::uint64_t clock_ = 0;
  std::vector<GlobalValue> globals_;
  Item initial_item_;
  Focus initial_focus_;
  std::optional<Sequence> source_documents_;
  SiblingIndexes sibling_indexes_;
};

}  // namespace xmlrox
