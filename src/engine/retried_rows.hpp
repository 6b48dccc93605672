#pragma once

#include <functional>

#include "engine/query.hpp"
#include "graph/run_context.hpp"

namespace xmlrox {

// The rows of a plan that tests conditions early. After an error they go on, from the same row, as
// those of a plan that does not.
class RetriedRows final : public Rows {
 public:
  RetriedRows(std::unique_ptr<Rows> first, std::function<std::unique_ptr<Rows>()> open_second)
      : first_(std::move(first)), open_second_(std::move(open_second)) {}

  bool next() override {
    bool has_row = false;
    if (!second_ && attempt([&] { has_row = first_->next(); })) {
      ++given_;
      return has_row;
    }
    second_ = second_ ? std::move(second_) : open_second_();
    for (; given_ > 0; --given_) {
      second_->next();
    }
    return second_->next();
  }

  std::uint64_t count() override {
    std::uint64_t rows = 0;
    return attempt([&] { rows = first_->count(); }) ? rows : (second_ = open_second_())->count();
  }

  Item item() override { return rows().item(); }
  std::string_view value() override { return rows().value(); }
  std::optional<StoredNode> stored_node() override { return rows().stored_node(); }
  std::optional<NodeAddress> address() override { return rows().address(); }
  void serialize(std::string& out) override { rows().serialize(out); }

  void explain(std::vector<PlanNote>& notes) const override {
    first_->explain(notes);
    if (second_) {
      add_notes({{"Retry", "with the conditions in their written order", {}, {}}}, notes);
      second_->explain(notes);
    }
  }

 private:
  Rows& rows() { return second_ ? *second_ : *first_; }

  std::unique_ptr<Rows> first_;  // its items may be in use still
  std::function<std::unique_ptr<Rows>()> open_second_;
  std::unique_ptr<Rows> second_;
  std::uint64_t given_ = 0;
};

}  // namespace xmlrox
