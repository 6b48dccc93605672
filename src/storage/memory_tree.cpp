#include "storage/memory_tree.hpp"

#include <algorithm>
#include <limits>

#include "base/error.hpp"
#include "base/host.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kFirstNodeCapacity = 8;

const Name* unnamed() {
  static const Name name;
  return &name;
}

bool holds_text(NodeKind kind) {
  return kind == NodeKind::Text || kind == NodeKind::Element || kind == NodeKind::Document;
}

// Returns the new size.
std::uint32_t append_value(std::string& values, std::string_view value) {
  const std::size_t size = values.size() + value.size();
  if (size > std::numeric_limits<std::uint32_t>::max()) {
    fail(ErrorKind::LimitExceeded, "a tree in memory cannot hold more than 4 GB of text");
  }
  values.append(value);
  return static_cast<std::uint32_t>(size);
}

}  // namespace

MemoryTree::MemoryTree() : origin_(new_memory_origin()) {}

MemoryTree::MemoryTree(std::shared_ptr<NamePool> names, std::size_t xml_bytes)
    : shared_names_(std::move(names)), origin_(new_memory_origin()) {
  constexpr std::size_t kUsualBytesOfNode = 12;
  const std::size_t nodes = kFirstNodeCapacity + xml_bytes / kUsualBytesOfNode;
  nodes_.reserve(nodes);
  text_.reserve(xml_bytes / 2);
}

NodeInfo MemoryTree::node(Pre pre) const {
  const Entry& entry = nodes_[pre];
  return {entry.kind, entry.last, entry.name};
}

Pre MemoryTree::skip_to_name(Pre first, Pre last, std::string_view local) const {
  while (first < last && nodes_[first].name->local != local) {
    ++first;
  }
  return first;
}

Pre MemoryTree::root(Pre pre) const {
  if (pre <= nodes_.front().last) {
    return 0;
  }
  while (nodes_[pre].parent != kNoPre) {
    pre = nodes_[pre].parent;
  }
  return pre;
}

std::string_view MemoryTree::value(Pre pre, std::string& /*scratch*/) const {
  return value_of(nodes_[pre]);
}

std::string_view MemoryTree::value_of(const Entry& entry) const {
  if (entry.kind == NodeKind::Namespace) {
    return entry.name->uri;
  }
  const std::string& values = holds_text(entry.kind) ? text_ : other_values_;
  return {values.data() + entry.begin, entry.end - entry.begin};
}

std::string MemoryTree::document_uri(Pre pre) const {
  const Pre document = root(pre);
  const auto found = std::partition_point(uris_.begin(), uris_.end(),
                                          [&](const auto& uri) { return uri.first < document; });
  return found != uris_.end() && found->first == document ? found->second : std::string();
}

void MemoryTree::replay(Pre pre, NodeSink& sink) const {
  const Pre outside = nodes_[pre].parent;
  const Pre last = nodes_[pre].last;
  for (Pre at = pre; at <= last; ++at) {
    check_interrupts();
    send(at, sink);
    for (Pre ended = at; ended != outside && nodes_[ended].last == at;
         ended = nodes_[ended].parent) {
      if (nodes_[ended].kind == NodeKind::Element) {
        sink.end_element();
      } else if (nodes_[ended].kind == NodeKind::Document) {
        sink.end_document();
      }
    }
  }
}

void MemoryTree::send(Pre pre, NodeSink& sink) const {
  const Entry& entry = nodes_[pre];
  switch (entry.kind) {
    case NodeKind::Document:
      return sink.start_document(document_uri(pre));
    case NodeKind::Element:
      return sink.start_element(entry.name->view());
    case NodeKind::Attribute:
      return sink.attribute(entry.name->view(), value_of(entry));
    case NodeKind::Text:
      return sink.text(value_of(entry));
    case NodeKind::Comment:
      return sink.comment(value_of(entry));
    case NodeKind::ProcessingInstruction:
      return sink.processing_instruction(entry.name->local, value_of(entry));
    case NodeKind::Namespace:
      return sink.declare_namespace(entry.name->local, entry.name->uri);
  }
}

void MemoryTree::start_document(std::string_view uri) {
  if (!uri.empty()) {
    uris_.emplace_back(node_count(), uri);
  }
  open(NodeKind::Document, unnamed());
}

void MemoryTree::start_element(const NameView& name) {
  open(NodeKind::Element, intern(name));
}

void MemoryTree::declare_namespace(std::string_view prefix, std::string_view uri) {
  has_namespaces_ = true;
  add(NodeKind::Namespace, intern({uri, prefix, {}}), {});
}

void MemoryTree::attribute(const NameView& name, std::string_view value) {
  add(NodeKind::Attribute, intern(name), value);
}

void MemoryTree::text(std::string_view piece) {
  if (!nodes_.empty() && nodes_.back().kind == NodeKind::Text && nodes_.back().parent == open_) {
    nodes_.back().end = append_value(text_, piece);
  } else if (!piece.empty()) {
    new_text_node(piece);
  }
}

void MemoryTree::new_text_node(std::string_view value) {
  add(NodeKind::Text, unnamed(), value);
}

void MemoryTree::comment(std::string_view value) {
  add(NodeKind::Comment, unnamed(), value);
}

void MemoryTree::processing_instruction(std::string_view target, std::string_view value) {
  add(NodeKind::ProcessingInstruction, intern({{}, target, {}}), value);
}

void MemoryTree::grow() {
  const std::size_t capacity = std::max(kFirstNodeCapacity, 2 * nodes_.size());
  if (capacity >= kNoPre) {
    fail(ErrorKind::LimitExceeded, "a tree in memory has too many nodes");
  }
  nodes_.reserve(capacity);
}

inline void MemoryTree::add(NodeKind kind, const Name* name, std::string_view value) {
  if (nodes_.size() == nodes_.capacity()) [[unlikely]] {
    grow();
  }
  std::string& values = holds_text(kind) ? text_ : other_values_;
  const auto begin = static_cast<std::uint32_t>(values.size());
  const std::uint32_t end = value.empty() ? begin : append_value(values, value);
  nodes_.push_back({name, open_, node_count(), begin, end, kind});
}

void MemoryTree::open(NodeKind kind, const Name* name) {
  add(kind, name, {});
  open_ = node_count() - 1;
}

void MemoryTree::close() {
  Entry& entry = nodes_[open_];
  entry.last = node_count() - 1;
  entry.end = static_cast<std::uint32_t>(text_.size());
  open_ = entry.parent;
}

}  // namespace xmlrox
