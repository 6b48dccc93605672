// Rows of variable bindings, which an operator works on all at once.
#pragma once

#include "eval/evaluator.hpp"
#include "exec/column.hpp"
#include "plan/plan.hpp"

namespace xmlrox {

// Never empty. A batch that is made from another reads the other's variables, which must outlive
// it.
class Batch {
 public:
  // The rows of a call of a body, with no variable and no focus yet.
  Batch(std::size_t rows, std::size_t call_depth)
      : size_(rows), root_(this), call_depth_(call_depth) {}
  // A row for each of `parent_rows`, which may repeat.
  Batch(Batch& parent, Selection parent_rows)
      : size_(parent_rows.size()),
        parent_(&parent),
        root_(parent.root_),
        parent_rows_(std::move(parent_rows)),
        call_depth_(parent.call_depth_) {}
  Batch(Batch& parent, std::size_t row)
      : Batch(parent, Selection(1, static_cast<std::uint32_t>(row))) {}
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;
  ~Batch() = default;

  std::size_t size() const { return size_; }
  std::size_t call_depth() const { return call_depth_; }

  // An absent focus is an empty sequence.
  Column get(Slot slot);
  void bind(Slot slot, Column values);
  void bind_focus(const Focus& focus, const Collection* source);
  bool is_uniform(std::span<const Slot> slots);

  // For each row, the one of `ancestor` that it comes from.
  Selection rows_in(const Batch& ancestor) const;

  // Where the evaluator keeps the variables of this call.
  Frame& frame(const Body& body);

 private:
  std::size_t size_;
  Batch* parent_ = nullptr;
  Batch* root_;
  Selection parent_rows_;
  std::size_t call_depth_;
  std::vector<std::pair<Slot, Column>> variables_;  // its own, and those read from the parent
  std::unique_ptr<Frame> frame_;
};

}  // namespace xmlrox
