#include "pg/reader/node_reader.hpp"

namespace xmlrox::pg {

void NodeTableReader::start(std::span<const ReaderInput> inputs, const RunOptions& /*options*/) {
  fields_.reset();
  collections_.refresh();
  filters_ = inputs.front().filters;
  current_ = {};
  last_ = 0;
  next_start_ = 0;
  starts_ =
      find_starts(collections_.open(SourceKind::CollectionId, inputs.front().arguments[0].value));
}

std::vector<StoredNode> NodeTableReader::find_starts(const StoredCollection& stored) {
  if (!filters_.uris && !filters_.node) {
    return stored.collection().documents();
  }
  const std::vector<DocumentId> documents =
      filters_.uris ? documents_named(stored, *filters_.uris) : std::vector<DocumentId>();
  std::vector<StoredNode> starts;
  const auto add = [&](std::optional<StoredNode> start) {
    if (start) {
      starts.push_back(*start);
    }
  };
  if (!filters_.node) {
    for (const DocumentId document : documents) {
      add(stored.collection().find_document(document));
    }
  } else if (filters_.node->collection == stored.id() &&
             (!filters_.uris || std::ranges::binary_search(documents, filters_.node->document))) {
    add(collections_.find_node(*filters_.node));
  }
  return starts;
}

bool NodeTableReader::next() {
  while (advance()) {
    if (passes_filters()) {
      return true;
    }
    check_interrupts();
  }
  return false;
}

bool NodeTableReader::advance() {
  if (current_.pre < last_) {
    ++current_.pre;
    return true;
  }
  if (next_start_ == starts_.size()) {
    return false;
  }
  const StoredNode start = starts_[next_start_++];
  if (current_.segment != nullptr && current_.segment != start.segment) {
    current_.segment->release_buffers();
  }
  current_ = start;
  last_ = filters_.node ? start.pre : start.segment->node(start.pre).last;
  return true;
}

bool NodeTableReader::passes_filters() {
  const NodeInfo node = current_.segment->node(current_.pre);
  return node.kind != NodeKind::Namespace &&
         (!filters_.name || node.name->local == *filters_.name) &&
         (!filters_.values ||
          is_among(current_.segment->value(current_.pre, scratch_), *filters_.values));
}

NullableDatum NodeTableReader::column(int /*member*/, int column) {
  return fields_.get(field_of(CallKind::Nodes, column).value_or(Field::Value), current_);
}

}  // namespace xmlrox::pg
