#include "shred/node_writer.hpp"

#include <algorithm>

#include "base/number.hpp"
#include "shred/same_text.hpp"

namespace xmlrox {
namespace {

// Room in a block is checked for this many nodes at once, until it is nearly full.
constexpr std::size_t kNodesAtOnce = 16;

void put_far_entry(std::string& table, std::size_t node, Pre pre) {
  put_fixed(table, static_cast<std::uint16_t>(node));
  put_fixed(table, pre);
}

}  // namespace

struct NodeWriter::Draft {
  std::size_t nodes = 0;
  std::array<std::array<char, kNodesInView>, 3> columns;  // path, extent, parent
  std::string groups;
  std::size_t values_before_group = 0;
  std::string far_ends;
  std::string far_parents;
  Pre far_parent = kNoPre;
  std::vector<std::size_t> open_ends;
  std::vector<PathId> paths;
  std::uint64_t text_base = 0;
  std::uint64_t text_end = 0;
  std::vector<std::uint32_t> offsets;
};

NodeWriter::NodeWriter(BlockSink& sink, Summary& summary) : sink_(sink), summary_(summary) {
  if (summary_.spaces.empty()) {
    summary_.spaces = {""};
  }
}

void NodeWriter::close(Pre pre) {
  const Pre last = next_pre() - 1;
  if (pre >= first_waiting_) {
    waiting_[pre - first_waiting_].extent = last;
    return;
  }
  const auto entry = std::prev(held_.end());
  HeldBlock& block = entry->second;
  std::memcpy(&block.bytes[block.open_ends.back()], &last, sizeof last);
  block.open_ends.pop_back();
  if (block.open_ends.empty()) {
    sink_.store({BlockTable::Nodes, 0, entry->first}, block.bytes);
    held_.erase(entry);
  }
}

std::uint32_t NodeWriter::find_space(std::string_view value) {
  std::vector<std::string>& spaces = summary_.spaces;
  std::uint8_t& likeliest = last_space_of_length_[value.size()];
  if (is_same_text(spaces[likeliest], value)) {
    return likeliest;
  }
  if (!std::all_of(value.begin(), value.end(), is_xml_space)) {
    return kInText;
  }
  const auto index = std::find(spaces.begin(), spaces.end(), value) - spaces.begin();
  if (index >= NodeBlock::kSpaceCount) {
    return kInText;
  }
  if (index == std::ssize(spaces)) {
    spaces.emplace_back(value);
  }
  likeliest = static_cast<std::uint8_t>(index);
  return likeliest;
}

template <typename Append>
void NodeWriter::add_value(PathId path, Pre parent, std::string_view value, const Append& append) {
  const bool may_be_space =
      value.size() <= kLongestSpace && (value.empty() || is_xml_space(value[0]));
  const std::uint32_t space = may_be_space ? find_space(value) : kInText;
  const std::uint64_t begin = summary_.text_bytes;
  if (space == kInText) {
    append();
  }
  add(path, parent, static_cast<std::uint32_t>(summary_.text_bytes - begin), space);
}

void NodeWriter::add_leaf(PathId path, Pre parent, std::string_view value) {
  add_value(path, parent, value, [&] {
    compressor_.compress(value, [&](std::string_view piece) { append_text(piece); });
  });
}

void NodeWriter::add_stored(PathId path, Pre parent, std::string_view bytes) {
  add_value(path, parent, bytes, [&] { append_text(bytes); });
}

void NodeWriter::append_text(std::string_view text) {
  while (!text.empty()) {
    const std::size_t taken =
        text.copy(&text_tail_[tail_bytes_], summary_.block_bytes - tail_bytes_);
    text.remove_prefix(taken);
    tail_bytes_ += taken;
    summary_.text_bytes += taken;
    if (tail_bytes_ == summary_.block_bytes) {
      store_text_tail();
    }
  }
}

void NodeWriter::store_text_tail() {
  sink_.store({BlockTable::Text, 0, static_cast<std::int64_t>(summary_.text_bytes - tail_bytes_)},
              {text_tail_.data(), tail_bytes_});
  tail_bytes_ = 0;
}

void NodeWriter::finish() {
  write_blocks(0);
  if (tail_bytes_ > 0) {
    store_text_tail();
  }
}

void NodeWriter::write_blocks(std::size_t nodes_to_keep) {
  if (next_pre() >= kNoPre - 2 * kMostWaiting) {
    fail(ErrorKind::LimitExceeded, "the document has more than 4 billion nodes",
         "Split it into several documents.");
  }
  indexes_in_block_.resize(summary_.paths.size(), NodeBlock::kMaxPaths);
  std::size_t next = 0;
  while (waiting_.size() - next > nodes_to_keep) {
    const Pre first = first_waiting_ + static_cast<Pre>(next);
    Draft draft;
    draft.text_base = draft.text_end = waiting_[next].text_begin();
    for (std::size_t count = 1; count > 0; count = count_fitting(draft, next)) {
      for (const std::size_t end = next + count; next < end; ++next) {
        take(draft, waiting_[next], first_waiting_ + static_cast<Pre>(next));
      }
    }
    write_block(draft, first);
  }
  waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(next));
  first_waiting_ += static_cast<Pre>(next);
}

std::size_t NodeWriter::count_fitting(const Draft& draft, std::size_t next) const {
  for (const std::size_t count : {kNodesAtOnce, std::size_t{1}}) {
    if (next + count <= waiting_.size() &&
        fits(draft, count, waiting_[next + count - 1].text_end)) {
      return count;
    }
  }
  return 0;
}

// Assumes the worst of each node: a new path, a value and two far entries. They may start a group.
bool NodeWriter::fits(const Draft& draft, std::size_t count, std::uint64_t text_end) const {
  const std::uint64_t text_span = text_end - draft.text_base;
  const std::size_t bytes =
      NodeBlock::kHeaderBytes + 3 * (draft.nodes + count) + draft.groups.size() + 2 +
      draft.far_ends.size() + draft.far_parents.size() + 2 * count * NodeBlock::kFarEntryBytes +
      column_bytes(draft.paths.size() + count, static_cast<std::uint32_t>(summary_.paths.size())) +
      column_bytes(draft.offsets.size() + count + 1, static_cast<std::uint32_t>(text_span)) +
      kBlockPadding;
  return bytes <= summary_.block_bytes && text_span <= UINT32_MAX &&
         draft.paths.size() + count <= NodeBlock::kMaxPaths && draft.nodes + count <= kNodesInView;
}

inline void NodeWriter::take(Draft& draft, const WaitingNode& node, Pre pre) {
  const std::size_t index = draft.nodes++;
  if (index % NodeBlock::kGroupNodes == 0) {
    draft.values_before_group = draft.offsets.size();
    put_fixed(draft.groups, static_cast<std::uint16_t>(draft.offsets.size()));
  }

  std::uint16_t& path_index = indexes_in_block_[node.path];
  if (path_index == NodeBlock::kMaxPaths) {
    path_index = static_cast<std::uint16_t>(draft.paths.size());
    draft.paths.push_back(node.path);
  }
  draft.columns[0][index] = static_cast<char>(path_index);

  std::size_t extent = node.space;
  if (node.space == kHasChildren) {
    extent = node.extent == kNoPre ? NodeBlock::kFar
                                   : std::min<std::size_t>(node.extent - pre, NodeBlock::kFar);
    if (extent == NodeBlock::kFar) {
      put_far_entry(draft.far_ends, index, node.extent);
    }
    if (node.extent == kNoPre) {
      draft.open_ends.push_back(draft.far_ends.size() - sizeof(Pre));
    }
    if (node.parent == kNoPre && !draft.offsets.empty()) {
      // The document's uri lies between two values, so the first needs an end of its own.
      draft.offsets.push_back(static_cast<std::uint32_t>(draft.text_end - draft.text_base));
    }
  } else if (node.space == kInText) {
    extent = NodeBlock::kSpaceCount + draft.offsets.size() - draft.values_before_group;
    draft.offsets.push_back(static_cast<std::uint32_t>(node.text_begin() - draft.text_base));
    draft.text_end = node.text_end;
  }
  draft.columns[1][index] = static_cast<char>(extent);

  const Pre distance =
      node.parent == kNoPre ? 0 : std::min<Pre>(pre - node.parent, NodeBlock::kFar);
  if (distance == NodeBlock::kFar && node.parent != draft.far_parent) {
    draft.far_parent = node.parent;
    put_far_entry(draft.far_parents, index, node.parent);
  }
  draft.columns[2][index] = static_cast<char>(distance);
}

void NodeWriter::write_block(Draft& draft, Pre first) {
  std::string bytes;
  for (const std::size_t count :
       {draft.nodes, draft.paths.size(), draft.far_ends.size() / NodeBlock::kFarEntryBytes,
        draft.far_parents.size() / NodeBlock::kFarEntryBytes, draft.offsets.size()}) {
    put_fixed(bytes, static_cast<std::uint16_t>(count));
  }
  put_fixed(bytes, draft.text_base);
  for (const auto& column : draft.columns) {
    bytes.append(column.data(), draft.nodes);
  }
  bytes += draft.groups;
  for (std::size_t& position : draft.open_ends) {
    position += bytes.size();
  }
  bytes += draft.far_ends;
  bytes += draft.far_parents;
  put_column(bytes, draft.paths);
  draft.offsets.push_back(static_cast<std::uint32_t>(draft.text_end - draft.text_base));
  put_column(bytes, draft.offsets);
  bytes.append(kBlockPadding, '\0');

  for (const PathId path : draft.paths) {
    indexes_in_block_[path] = NodeBlock::kMaxPaths;
  }
  summary_.node_runs.ends.push_back(first + static_cast<Pre>(draft.nodes));
  if (draft.open_ends.empty()) {
    sink_.store({BlockTable::Nodes, 0, first}, bytes);
  } else {
    held_.emplace(first, HeldBlock{std::move(bytes), std::move(draft.open_ends)});
  }
}

}  // namespace xmlrox
