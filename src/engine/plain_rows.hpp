#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "engine/query.hpp"
#include "eval/evaluator.hpp"

namespace xmlrox {

// The rows of a query as the evaluator gives them.
class PlainRows : public Rows {
 public:
  PlainRows(std::shared_ptr<const Module> module, const Source& source,
            const Environment& environment, RunOptions options);

  bool next() override;
  Item item() override { return current_; }
  std::string_view value() override;
  std::optional<StoredNode> stored_node() override;
  std::optional<NodeAddress> address() override;
  void serialize(std::string& out) override;
  std::uint64_t count() override;
  void explain(std::vector<PlanNote>& notes) const override;

  // Instead of `next`: whether the effective boolean value is true for any context.
  bool is_true();

 private:
  bool has_context() const { return next_context_ < contexts_.size(); }
  Focus take_context();
  Sequence evaluate_next();
  bool next_item();

  std::shared_ptr<const Module> module_;
  RunOptions options_;
  std::optional<Evaluator> evaluator_;  // never empty

  std::vector<Item> contexts_;  // an absent item stands for the whole source, or for none
  std::size_t position_;
  std::size_t size_;
  std::size_t next_context_ = 0;
  Sequence items_;
  std::size_t next_item_ = 0;
  Item current_;
  std::string scratch_;
};

PlanNote describe_plain_evaluation();

}  // namespace xmlrox
