// The plain evaluator. It walks trees an item at a time, and defines every answer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "eval/environment.hpp"
#include "eval/frame.hpp"
#include "syntax/module.hpp"

namespace xmlrox {

class PathAccelerator;

// An error in the value of a global variable, which no `try` around a use of it may catch.
class InitializerError final : public Error {
 public:
  explicit InitializerError(const Error& error) : Error(error) {}
};

// Raises XPTY0004 unless `value` has the declared type of `variable`, if it has one.
void check_declared_type(const Binding& variable, const Sequence& value);

struct Focus {
  const Item* item = nullptr;  // borrowed; null when absent
  std::size_t position = 1;
  std::size_t size = 1;  // may be wrong for an expression that does not use it

  // With no item: `/`, `.` and relative paths start at every document of the source.
  bool is_source = false;
};

// One evaluation of a module, or several with different context items. What it is given must
// outlive it, and it must outlive any call of a function item that it has made.
class Evaluator {
 public:
  // `source` is the default collection. It and `accelerator` may be null.
  Evaluator(const Module& module, const Environment& environment, const Collection* source,
            PathAccelerator* accelerator);
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  ~Evaluator();

  // The focus for the module's body, valid until the next call. An absent `context` stands for the
  // documents of the source, or else for the declared context item.
  Focus start(Item context = {});

  // These take any expression of the running function, or of the body, but a Step or a clause.
  Sequence evaluate(const Expr& expr, const Focus& focus);
  bool test(const Expr& expr, const Focus& focus);  // the effective boolean value
  bool keeps(const Expr& predicate, const Focus& focus);
  bool exists(const Expr& expr, const Focus& focus);
  std::uint64_t count(const Expr& expr, const Focus& focus);

  const Sequence& variable(Slot slot) const { return frame_->variables[slot].value; }

  // Does not check a declared type.
  void bind(Slot slot, Sequence value) { frame_->variables[slot] = {std::move(value), ++clock_}; }

  // Grows with every binding, and is never the same in two frames: while the versions of an
  // expression's free variables stay, so do their values.
  std::uint64_t version(Slot slot) const { return frame_->variables[slot].version; }

  const Module& module() const { return module_; }
  const Environment& environment() const { return environment_; }
  const Collection* source() const { return source_; }
  const CompareRules& compare_rules() const { return rules_; }

  // The rest serves the parts of the evaluator.

  // Null unless the accelerator wants to be offered `expr`.
  PathAccelerator* accelerator_for(const Expr& expr) {
    return accelerator_ == nullptr || interests_[expr.id] == Interest::No ? nullptr
                                                                          : ask_accelerator(expr);
  }

  // Raises XPDY0002 when there is none.
  const Item& context_item(const Focus& focus) {
    return focus.item != nullptr ? *focus.item : only_source_document(focus);
  }
  const Sequence& source_documents();

  // The up-to-date memo of an expression that has one.
  Memo& memo(const Expr& expr, const Focus& focus);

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

  // Makes a frame the running one for as long as it lives.
  class Activation {
   public:
    Activation(Evaluator& evaluator, const Body& body)
        : evaluator_(evaluator), frame_(body), caller_(std::exchange(evaluator.frame_, &frame_)) {}
    Activation(const Activation&) = delete;
    Activation& operator=(const Activation&) = delete;
    ~Activation() { evaluator_.frame_ = caller_; }

   private:
    Evaluator& evaluator_;
    Frame frame_;
    Frame* caller_;
  };

 private:
  enum class Interest : std::uint8_t { Unknown, No, Yes };

  struct GlobalValue {
    std::optional<Sequence> value;
    bool is_pending = false;
  };

  Sequence compute(const Expr& expr, const Focus& focus);
  Sequence dispatch(const Expr& expr, const Focus& focus);
  bool decide(const Expr& expr, const Focus& focus);
  bool search(const Expr& expr, const Focus& focus);
  Sequence call_intrinsic(const CallExpr& call, const Focus& focus);
  const Sequence& global(Slot index);
  Sequence initialize(const Global& global);
  const Item& only_source_document(const Focus& focus);
  PathAccelerator* ask_accelerator(const Expr& expr);
  void locate(Error& error, std::uint32_t offset) const;

  const Module& module_;
  const Environment& environment_;
  const Collection* source_;
  PathAccelerator* accelerator_;
  CompareRules rules_;

  Frame main_frame_;
  Frame* frame_ = &main_frame_;
  std::uint64_t clock_ = 0;
  std::vector<GlobalValue> globals_;
  std::vector<Interest> interests_;
  Item initial_item_;
  Focus initial_focus_;
  std::optional<Sequence> source_documents_;
};

}  // namespace xmlrox
