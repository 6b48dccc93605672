// The columns of a table that have no paths: each reads the attribute or child of its own name,
// whatever the namespace, the letter case, `_` and `-`.
#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "engine/query.hpp"

namespace xmlrox {

class NamedColumns final : private Rows {
 public:
  explicit NamedColumns(std::vector<std::string> names);

  // Finds the nodes of all columns in one pass.
  void read_row(const Node& row);

  // Valid until the next call. Fails if there are two, unless `takes_repeats` and they have one
  // name.
  Rows& nodes_of(std::size_t column, bool takes_repeats);

 private:
  static constexpr std::size_t kNoColumn = SIZE_MAX;

  std::size_t column_named(const std::string& local);

  bool next() override { return ++place_ <= nodes_.size(); }
  Item item() override { return row_.node().at(current()); }
  std::string_view value() override { return row_.tree().value(current(), scratch_); }
  std::optional<StoredNode> stored_node() override;
  std::optional<NodeAddress> address() override;
  void serialize(std::string& out) override;
  std::uint64_t count() override { return nodes_.size(); }
  void explain(std::vector<PlanNote>& /*notes*/) const override {}
  Pre current() const { return nodes_[place_ - 1]; }

  std::vector<std::string> names_;
  std::vector<std::string> folded_names_;
  std::vector<std::size_t> first_alike_;  // for each column, the first with the same folded name
  std::unordered_map<std::string, std::size_t> columns_by_local_;  // of the names met so far
  std::vector<std::vector<Pre>> found_;
  Item row_;
  std::span<const Pre> nodes_;
  std::size_t place_ = 0;
  std::string scratch_;
};

}  // namespace xmlrox
