#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "storage/block_store.hpp"
#include "storage/document_directory.hpp"
#include "storage/summary.hpp"
#include "storage/tree.hpp"

namespace xmlrox {

class NodeReader;

// Names a stored node in a way that survives merges: ranks count from its document node.
struct NodeAddress {
  DocumentId document;
  std::uint32_t pre;
  std::uint32_t post;
  std::uint32_t level;

  bool operator==(const NodeAddress&) const = default;
};

// One query's view of an immutable batch of documents.
class Segment final : public Tree {
 public:
  // `origin` orders collections among themselves.
  Segment(std::shared_ptr<const Summary> summary, std::unique_ptr<BlockSource> source,
          std::uint64_t origin);
  ~Segment() override;

  NodeInfo node(Pre pre) const override;
  Pre parent(Pre pre) const override;
  Pre root(Pre pre) const override;
  std::string_view value(Pre pre, std::string& scratch) const override;
  NodeKind hinted_kind(Pre /*pre*/, PathHint hint) const override {
    return summary_->paths[hint].kind;
  }
  const Name& hinted_name(Pre /*pre*/, PathHint hint) const override {
    return summary_->name_of(hint);
  }
  std::string_view hinted_value(Pre pre, PathHint hint, Pre last,
                                std::string& scratch) const override;
  bool may_have_namespaces() const override;
  std::string document_uri(Pre pre) const override;
  DocumentOrder order(Pre pre) const override;
  void replay(Pre pre, NodeSink& sink) const override;
  const Segment* as_segment() const override { return this; }

  const Summary& summary() const { return *summary_; }
  DocumentDirectory& documents() const { return documents_; }
  std::uint64_t origin() const { return origin_; }
  NodeAddress address(Pre pre) const;
  NodeAddress address(Pre pre, Pre last, PathId path) const;  // reads no node block

  // The nodes of a document, if this segment holds it.
  std::optional<PreRange> find_document(DocumentId id) const;

  std::string_view fetch(const BlockKey& key) const;
  std::uint64_t blocks_read() const { return blocks_read_; }
  NodeReader& nodes() const;

  // Frees the copies of blocks; a scan calls it when it moves on to the next segment.
  void release_buffers() const;

 private:
  std::shared_ptr<const Summary> summary_;
  std::unique_ptr<BlockSource> source_;
  std::uint64_t origin_;
  mutable DocumentDirectory documents_;
  mutable std::unique_ptr<NodeReader> reader_;
  mutable std::uint64_t blocks_read_ = 0;
  mutable std::optional<bool> has_namespaces_;
};

}  // namespace xmlrox
