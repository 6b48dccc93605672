#include "storage/segment.hpp"

#include <algorithm>

#include "base/host.hpp"
#include "storage/node_reader.hpp"

namespace xmlrox {

Segment::Segment(std::shared_ptr<const Summary> summary, std::unique_ptr<BlockSource> source,
                 std::uint64_t origin)
    : summary_(std::move(summary)), source_(std::move(source)), origin_(origin) {}

Segment::~Segment() = default;

NodeInfo Segment::node(Pre pre) const {
  const NodeBlock& block = nodes().block(pre);
  return {block.kind(pre), block.last(pre), &summary_->name_of(block.path(pre))};
}

Pre Segment::parent(Pre pre) const {
  return nodes().block(pre).parent(pre);
}

Pre Segment::root(Pre pre) const {
  return summary_->document_pres[summary_->document_index(pre)];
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
  return nodes().document_uri(pre);
}

DocumentOrder Segment::order(Pre pre) const {
  return {origin_, summary_->document_ids[summary_->document_index(pre)]};
}

void Segment::replay(Pre pre, NodeSink& sink) const {
  nodes().replay(pre, sink);
}

NodeAddress Segment::address(Pre pre) const {
  const NodeBlock& block = nodes().block(pre);
  return address(pre, block.last(pre), block.path(pre));
}

NodeAddress Segment::address(Pre pre, Pre last, PathId path) const {
  const std::size_t document = summary_->document_index(pre);
  const Pre root = summary_->document_pres[document];
  const std::uint32_t level = summary_->levels[path];
  return {summary_->document_ids[document], pre - root, last - root - level, level};
}

std::optional<PreRange> Segment::find_document(DocumentId id) const {
  const std::vector<DocumentId>& ids = summary_->document_ids;
  // The documents of one load have consecutive ids.
  const auto guess = static_cast<std::size_t>(id) - static_cast<std::size_t>(ids.front());
  if (guess < ids.size() && ids[guess] == id) {
    return summary_->document_range(guess);
  }
  const auto found = std::lower_bound(ids.begin(), ids.end(), id);
  if (found == ids.end() || *found != id) {
    return std::nullopt;
  }
  return summary_->document_range(static_cast<std::size_t>(found - ids.begin()));
}

std::string_view Segment::fetch(const BlockKey& key) const {
  check_interrupts();
  ++blocks_read_;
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
}

}  // namespace xmlrox
