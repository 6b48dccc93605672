// What a segment knows about itself: names, the path summary, documents and run boundaries.
// Immutable, so a host may keep it between queries.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "storage/block_store.hpp"
#include "storage/document_block.hpp"
#include "storage/node.hpp"
#include "storage/number_ranges.hpp"
#include "storage/symbol_table.hpp"
#include "storage/text_index_layout.hpp"

namespace xmlrox {

using NameId = std::uint32_t;
using PathId = std::uint32_t;
using ListId = std::uint32_t;

inline constexpr PathId kDocumentPath = 0;
inline constexpr std::uint32_t kNoId = std::numeric_limits<std::uint32_t>::max();

// Both ends included.
struct PreRange {
  Pre first;
  Pre last;
};

// One distinct root-to-node path. Its parent has a smaller id.
struct Path {
  PathId parent = kNoId;
  NameId name = 0;
  NodeKind kind = NodeKind::Document;
  std::uint32_t level = 0;
  ListId list = kNoId;  // shared by all element or attribute paths with this expanded name

  std::uint32_t nodes = 0;
  std::uint32_t parents = 0;  // nodes of the parent path that have one or more of them
  std::uint32_t documents = 0;
  Pre first = 0;  // the range of its nodes' pres
  Pre last = 0;

  // An element is a leaf when it has no child but, at most, one text node.
  std::uint32_t leaves = 0;   // leaf elements, or every attribute
  std::uint32_t numbers = 0;  // leaves whose value is an XPath 1.0 number
  double minimum = 0;         // of those numbers
  double maximum = 0;
};

// The boundaries of a stream's blocks: counts and samples come from these alone.
struct Runs {
  std::vector<std::uint32_t> first_keys;  // of each block's first column; not for node blocks
  std::vector<std::uint32_t> ends;        // entries up to and including each block
  std::uint32_t pool = kNoId;             // that holds the first block, if one does

  std::uint32_t size() const { return ends.empty() ? 0 : ends.back(); }
  std::uint32_t begin_of(std::size_t block) const { return block == 0 ? 0 : ends[block - 1]; }

  // The last block that starts at or before `key`, or the first block.
  std::size_t block_of_key(std::uint32_t key) const;
  std::size_t block_of_rank(std::uint32_t rank) const;
};

// The streams that each list has. These numbers are stored.
enum class ListStream : std::uint8_t {
  Nodes = 0,
  ShortValues = 1,
  StringIndex = 2,
  NumberIndex = 3,
  OrderIndex = 4,  // from format 2 on, and only for some lists
};
inline constexpr std::size_t kListStreamCount = 5;

// The elements or the attributes of one expanded name. See list_block.hpp for its streams.
struct List {
  NodeKind kind = NodeKind::Document;
  NameId name = 0;
  std::vector<PathId> paths;
  std::array<Runs, kListStreamCount> streams;
  bool nests = false;  // one of its nodes can contain another; derived when read

  // Of its order index: what most values begin with, and whether all begin with a date.
  bool has_only_dates = false;
  std::string order_prefix = {};

  bool has_order_index() const { return !runs(ListStream::OrderIndex).ends.empty(); }
  const Runs& runs(ListStream stream) const { return streams[static_cast<std::size_t>(stream)]; }
};

BlockKey list_block_key(ListId list, ListStream stream, std::uint32_t first_rank);
std::pair<ListId, ListStream> stream_of_block(const BlockKey& key);

struct Summary {
  // Checks the format version, the hash and every reference.
  static std::shared_ptr<Summary> read(BlockSource& source, const SegmentFacts& facts);

  // Stores the summary with the documents, and records it in `facts`.
  void write(std::span<const DocumentRecord> documents, BlockSink& sink, SegmentFacts& facts) const;

  // Stores its `stored` bytes again, with this text index or none.
  void write_with_text_index(std::string_view stored, const TextIndexLayout* layout,
                             BlockSink& sink, SegmentFacts& facts) const;

  // For a cache's budget.
  std::size_t memory_bytes() const;

  Pre node_count() const { return node_runs.size(); }
  std::size_t document_count() const { return document_runs.size(); }
  bool has_guide() const { return has_lists && format >= 2; }
  const Name& name_of(PathId path) const { return names[paths[path].name]; }
  std::span<const PathId> children_of(PathId path) const {
    return std::span(child_paths)
        .subspan(child_begins[path], child_begins[path + 1] - child_begins[path]);
  }

  std::vector<Name> names;
  std::vector<Path> paths;
  std::vector<List> lists;
  std::vector<std::string> spaces;  // repeated white space, stored once
  Runs node_runs;
  std::uint64_t text_bytes = 0;         // as stored
  std::uint64_t unused_text_bytes = 0;  // of those, since a revision has moved their values
  std::vector<SymbolTable> symbol_tables;
  std::uint32_t block_bytes = 0;
  bool has_lists = false;  // a tiny segment has no lists or value index: scanning it is faster
  std::uint32_t format = kFormatVersion;
  std::unique_ptr<const TextIndexLayout> text_index;  // null if it has none

  // A tiny segment's only blocks. Empty if they are rows.
  std::string own_nodes;
  std::string own_text;

  // Other segments that are gone for every snapshot that sees this one.
  NumberRanges retired_segments;

  // The blocks of documents: their first pres and first ids, and themselves unless they are rows.
  Runs document_runs;
  std::vector<DocumentId> first_document_ids;
  std::vector<std::unique_ptr<const DocumentBlock>> own_documents;

  // Derived when read.
  void derive_lookups();
  std::vector<PathId> child_paths;
  std::vector<std::uint32_t> child_begins;
  std::vector<std::uint32_t> levels;         // of each path, packed for the joins
  std::vector<NodeKind> kinds;               // likewise
  std::vector<std::uint32_t> subtree_nodes;  // on each path and on those below it
  std::vector<ListId> lists_by_local_name;
};

}  // namespace xmlrox
