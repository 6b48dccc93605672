#include "engine/named_columns.hpp"

#include "xdm/node_place.hpp"
#include "xdm/serialize.hpp"
#include "xdm/text.hpp"

namespace xmlrox {

NamedColumns::NamedColumns(std::vector<std::string> names)
    : names_(std::move(names)), found_(names_.size()) {
  for (const std::string& name : names_) {
    append_folded_name(name, folded_names_.emplace_back());
    first_alike_.push_back(std::ranges::find(folded_names_, folded_names_.back()) -
                           folded_names_.begin());
  }
}

std::size_t NamedColumns::column_named(const std::string& local) {
  constexpr std::size_t kMostKeptNames = 4096;
  if (const auto known = columns_by_local_.find(local); known != columns_by_local_.end()) {
    return known->second;
  }
  if (columns_by_local_.size() == kMostKeptNames) {
    columns_by_local_.clear();
  }
  scratch_.clear();
  append_folded_name(local, scratch_);
  const auto column = std::ranges::find(folded_names_, scratch_);
  return columns_by_local_[local] =
             column == folded_names_.end() ? kNoColumn : column - folded_names_.begin();
}

void NamedColumns::read_row(const Node& row) {
  row_ = row;
  std::ranges::for_each(found_, &std::vector<Pre>::clear);
  const Tree& tree = row.tree();
  const Pre last = tree.node(row.pre()).last;
  for (Pre child = row.pre() + 1; child <= last;) {
    check_interrupts();
    const NodeInfo info = tree.node(child);
    if (info.kind == NodeKind::Element || info.kind == NodeKind::Attribute) {
      if (const std::size_t column = column_named(info.name->local); column != kNoColumn) {
        found_[column].push_back(child);
      }
    }
    child = info.last + 1;
  }
}

Rows& NamedColumns::nodes_of(std::size_t column, bool takes_repeats) {
  nodes_ = found_[first_alike_[column]];
  place_ = 0;
  for (std::size_t index = 1; index < nodes_.size(); ++index) {
    check_interrupts();
    const Node first = row_.node().at(nodes_[0]);
    const Node other = row_.node().at(nodes_[index]);
    const bool is_repeat = other.kind() == first.kind() &&
                           other.name().local == first.name().local &&
                           other.name().uri == first.name().uri;
    if (!is_repeat || !takes_repeats) {
      Error error(ErrorKind::Query, "column \"" + names_[column] + "\" has two candidates");
      error.code = "FORG0003";
      error.detail = "They are " + describe_place(first) + " and " + describe_place(other) + ".";
      error.hint = is_repeat
                       ? "Declare the column as an array, or give paths in the columns argument."
                       : "Give paths in the columns argument.";
      throw std::move(error);
    }
  }
  return *this;
}

std::optional<StoredNode> NamedColumns::stored_node() {
  const Segment* segment = row_.tree().as_segment();
  return segment != nullptr ? std::optional(StoredNode{segment, current()}) : std::nullopt;
}

std::optional<NodeAddress> NamedColumns::address() {
  const std::optional<StoredNode> node = stored_node();
  return node ? std::optional(node->segment->address(node->pre)) : std::nullopt;
}

void NamedColumns::serialize(std::string& out) {
  serialize_node(row_.tree(), current(), out);
}

}  // namespace xmlrox
