#include "join/value_reader.hpp"

#include "storage/node_reader.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {

ShortValues* ValueReader::short_values_of(PathId path) {
  constexpr std::size_t kMostReaders = 128;
  const Summary& summary = segment_.summary();
  const bool is_text = summary.paths[path].kind == NodeKind::Text;
  const Path& owner = summary.paths[is_text ? summary.paths[path].parent : path];
  // An element that is not a leaf can end with the text node of a leaf of the same name.
  const bool is_unambiguous =
      owner.leaves == owner.nodes ||
      (owner.list != kNoId && owner.leaves > 0 && (is_text || !summary.lists[owner.list].nests));
  if (summary.has_lists && owner.list != kNoId && is_unambiguous &&
      (readers_.size() < kMostReaders || readers_.contains(owner.list))) {
    return &readers_.try_emplace(owner.list, segment_, owner.list).first->second;
  }
  return nullptr;
}

std::string_view ValueReader::read_text(Pre pre) {
  return segment_.nodes().value_start(pre, enough_bytes_, scratch_);
}

void ValueColumn::append(const NodeSet& nodes) {
  ValueReader reader(*nodes.segment);
  ends_.reserve(ends_.size() + nodes.size());
  for_each_index(nodes.size(), [&](std::size_t i) {
    bytes_.append(reader.value(nodes, i));
    ends_.push_back(bytes_.size());
  });
}

Keys keys_of(const NodeSet& nodes) {
  ValueReader reader(*nodes.segment);
  Keys keys(nodes.size());
  for_each_index(nodes.size(),
                 [&](std::size_t i) { keys[i] = string_key(reader.value(nodes, i)); });
  return keys;
}

}  // namespace xmlrox
