#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/query.hpp"
#include "graph/node_items.hpp"
#include "join/value_reader.hpp"
#include "parallel/sliced_paths.hpp"

namespace xmlrox {

// The results of paths in one slice, straight from their node sets.
class SliceRows final : public Rows {
 public:
  SliceRows(SlicedPaths& paths, std::size_t slice) : paths_(paths), slice_(slice) {}

  bool next() override { return ++row_ < end_ || advance(); }
  Item item() override { return item_at(*nodes_, row_); }
  std::string_view value() override { return values_->value(*nodes_, row_); }
  std::optional<StoredNode> stored_node() override {
    return StoredNode{nodes_->segment, nodes_->pres[row_]};
  }
  std::optional<NodeAddress> address() override { return nodes_->address(row_); }
  void serialize(std::string& out) override;
  std::uint64_t count() override { return paths_.count(slice_); }
  void explain(std::vector<PlanNote>& /*notes*/) const override {}

 private:
  struct Stretch {
    const NodeSet* nodes;
    std::size_t begin;
    std::size_t end;
  };

  bool advance();

  SlicedPaths& paths_;
  std::size_t slice_;
  std::optional<NodeTable> table_;
  std::vector<Stretch> stretches_;
  std::size_t next_stretch_ = 0;
  const NodeSet* nodes_ = nullptr;
  std::unique_ptr<ValueReader> values_;
  std::size_t row_ = 0;
  std::size_t end_ = 0;
};

}  // namespace xmlrox
