#include "storage/segment.hpp"

#include <algorithm>

#include "base/host.hpp"
#include "storage/node_reader.hpp"

namespace xmlrox {

Segment::Segment(std::shared_ptr<const Summary> summary, std::unique_ptr<BlockSource> source,
                 std::uint64_t origin)
    : summary_(std::move(summary)),
      source_(std::move(source)),
      origin_(origin),
      documents_(*this, *summary_) {}

Segment::~Segment() = default;

NodeInfo Segment::node(Pre pre) const {
  const NodeBlock& block = nodes().block(pre);
  return {block.kind(pre), block.last(pre), &summary_->name_of(block.path(pre))};
}

Pre Segment::parent(Pre pre) const {
  return nodes().block(pre).parent(pre);
}

Pre Segment::root(Pre pre) const {
  return documents_.holding(pre).nodes.first;
}

std::string_view Segment::value(Pre pre, std::string& scratch) const {
  return nodes().value(pre, scratch);
}

std::string_view Segment::hinted_value(Pre pre, PathHint hint, Pre last,
                                       std::string& scratch) const {
  return nodes().value(pre, hint, last, scratch);
}

bool Segment::may_have_namespaces() const {
  if (!has_namespaces_) {
    has_namespaces_ = std::ranges::any_of(
        summary_->paths, [](const Path& path) { return path.kind == NodeKind::Namespace; });
  }
  return *has_namespaces_;
}

std::string Segment::document_uri(Pre pre) const {
  return nodes().stored_text(documents_.uri_of(pre));
}

DocumentOrder Segment::order(Pre pre) const {
  return {origin_, documents_.holding(pre).id};
}

void Segment::replay(Pre pre, NodeSink& sink) const {
  nodes().replay(pre, sink);
}

NodeAddress Segment::address(Pre pre) const {
  const NodeBlock& block = nodes().block(pre);
  return address(pre, block.last(pre), block.path(pre));
}

NodeAddress Segment::address(Pre pre, Pre last, PathId path) const {
  const DocumentDirectory::Entry document = documents_.holding(pre);
  const Pre root = document.nodes.first;
  const std::uint32_t level = summary_->levels[path];
  return {document.id, pre - root, last - root - level, level};
}

std::optional<PreRange> Segment::find_document(DocumentId id) const {
  const std::optional<DocumentDirectory::Entry> found = documents_.first_from(id);
  return found && found->id == id ? std::optional(found->nodes) : std::nullopt;
}

std::string_view Segment::fetch(const BlockKey& key) const {
  check_interrupts();
  ++blocks_read_;
  if (!summary_->own_nodes.empty() && is_any_of(key.table, BlockTable::Nodes, BlockTable::Text)) {
    expect_intact(key.first == 0, "a block is missing");
    return key.table == BlockTable::Nodes ? summary_->own_nodes : summary_->own_text;
  }
  ++fetch_count(key.table);
  return source_->fetch(key);
}

NodeReader& Segment::nodes() const {
  if (!reader_) [[unlikely]] {
    reader_ = std::make_unique<NodeReader>(*this);
  }
  return *reader_;
}

void Segment::release_buffers() const {
  reader_.reset();
  documents_.release_blocks();
}

}  // namespace xmlrox
