// The stored summary: sections of (varint tag, varint length, bytes), cut
// into blocks. A reader skips sections that it does not know, so a release can add some.
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <optional>

#include "base/host.hpp"
#include "storage/bytes.hpp"
#include "storage/order_key.hpp"
#include "storage/summary.hpp"

namespace xmlrox {
namespace {

// Those after Paths are of format 2, and may be missing. A summary has Documents or DocumentRuns.
enum class Section : std::uint8_t {
  Layout,
  Documents,
  Names,
  Lists,
  Paths,
  DocumentRuns,
  Pools,
  OwnBlocks,
  RetiredSegments,
  OrderIndexes,
  SymbolTables,
  UnusedText,
  TextIndex
};
using Sections =
    std::array<std::optional<std::string_view>, static_cast<std::size_t>(Section::TextIndex) + 1>;
using Documents = std::span<const DocumentRecord>;

constexpr auto kStreamsOfEveryList = static_cast<std::size_t>(ListStream::OrderIndex);
constexpr std::uint64_t kAny32 = std::uint64_t{1} << 32;
constexpr std::uint64_t kKindCount = static_cast<std::uint64_t>(NodeKind::Namespace) + 1;
constexpr std::uint64_t kRoleCount = static_cast<std::uint64_t>(IdRole::Reference) + 1;

void put_runs(std::string& out, const Runs& runs) {
  put_varint(out, runs.ends.size());
  for (std::size_t block = 0; block < runs.ends.size(); ++block) {
    put_varint(out, runs.ends[block] - runs.begin_of(block));
    if (!runs.first_keys.empty()) {
      put_varint(out, runs.first_keys[block] - (block == 0 ? 0 : runs.first_keys[block - 1]));
    }
  }
}

Runs take_runs(ByteReader& in, bool has_keys) {
  Runs runs;
  std::uint32_t key = 0;
  for (std::uint32_t left = in.count(); left > 0; --left) {
    const std::uint32_t rows = in.below(kNoPre - runs.size());
    expect_intact(rows > 0, "a block is empty");
    runs.ends.push_back(runs.size() + rows);
    if (has_keys) {
      key += in.below(kAny32 - key);
      runs.first_keys.push_back(key);
    }
  }
  return runs;
}

void put_layout(std::string& out, const Summary& summary) {
  put_varint(out, summary.text_bytes);
  put_varint(out, summary.block_bytes);
  put_varint(out, summary.has_lists ? 1 : 0);
  put_runs(out, summary.node_runs);
  put_varint(out, summary.spaces.size());
  for (const std::string& space : summary.spaces) {
    put_string(out, space);
  }
}

void take_layout(ByteReader in, Summary& summary) {
  summary.text_bytes = in.varint();
  summary.block_bytes = in.below(kAny32);
  summary.has_lists = in.below(2) == 1;
  summary.node_runs = take_runs(in, false);
  expect_intact(summary.block_bytes > 0, "text blocks are empty");
  summary.spaces.resize(in.count());
  for (std::string& space : summary.spaces) {
    space = in.string();
  }
}

void put_documents(std::string& out, Documents documents, Pre node_count) {
  put_varint(out, documents.size());
  DocumentRecord last = {};
  for (const DocumentRecord& document : documents) {
    put_varint(out, static_cast<std::uint64_t>(document.id - last.id));
    put_varint(out,
               (&document == &documents.back() ? node_count : (&document + 1)->pre) - document.pre);
    put_varint(out, document.uri_begin - last.uri_begin);
    put_varint(out, document.uri_length);
    last = document;
  }
}

// Calls `take` with the rank of the first document of each block, and the block.
template <typename Take>
void cut_into_blocks(Documents documents, std::size_t block_bytes, Runs& runs,
                     std::vector<DocumentId>& first_ids, Take take) {
  while (!documents.empty()) {
    check_interrupts();
    const Documents rows = documents.first(documents_that_fit(documents, block_bytes));
    take(runs.size(), rows);
    runs.first_keys.push_back(rows.front().pre);
    runs.ends.push_back(runs.size() + static_cast<std::uint32_t>(rows.size()));
    first_ids.push_back(rows.front().id);
    documents = documents.subspan(rows.size());
  }
}

void take_documents(ByteReader in, Summary& summary) {
  std::vector<DocumentRecord> documents;
  DocumentRecord next = {};
  for (std::uint32_t left = in.count(); left > 0; --left) {
    const std::uint64_t gap = in.varint();
    const std::uint32_t nodes = in.below(kNoPre - next.pre);
    expect_intact(gap > 0 && gap <= static_cast<std::uint64_t>(INT64_MAX - next.id) && nodes > 0,
                  "documents are out of order");
    next.id += static_cast<DocumentId>(gap);
    next.uri_begin += in.varint();
    next.uri_length = in.below(kAny32);
    documents.push_back(next);
    next.pre += nodes;
  }
  expect_intact(next.id > 0 && next.pre == summary.node_count(),
                "the documents do not fill the segment");
  cut_into_blocks(documents, kMaxBlockBytes, summary.document_runs, summary.first_document_ids,
                  [&](std::uint32_t /*rank*/, Documents rows) {
                    summary.own_documents.push_back(
                        std::make_unique<DocumentBlock>(encode_documents(rows), rows.size()));
                  });
}

void put_document_runs(std::string& out, Documents documents, std::size_t block_bytes,
                       BlockSink& sink) {
  Runs runs;
  std::vector<DocumentId> first_ids;
  cut_into_blocks(documents, block_bytes, runs, first_ids, [&](std::uint32_t rank, Documents rows) {
    sink.store({BlockTable::Summary, kDocumentsStream, rank}, encode_documents(rows));
  });
  put_runs(out, runs);
  for (DocumentId last = 0; const DocumentId id : first_ids) {
    put_varint(out, static_cast<std::uint64_t>(id - std::exchange(last, id)));
  }
}

void take_document_runs(ByteReader in, Summary& summary) {
  const Runs& runs = summary.document_runs = take_runs(in, true);
  expect_intact(!runs.ends.empty() && runs.first_keys.front() == 0 &&
                    runs.first_keys.back() < summary.node_count() &&
                    runs.size() <= summary.node_count(),
                "the documents do not fill the segment");
  for (DocumentId id = 0; summary.first_document_ids.size() < runs.ends.size();) {
    const std::uint64_t gap = in.varint();
    expect_intact(gap > 0 && gap <= static_cast<std::uint64_t>(INT64_MAX - id),
                  "documents are out of order");
    summary.first_document_ids.push_back(id += static_cast<DocumentId>(gap));
  }
}

void put_order_indexes(std::string& out, const Summary& summary) {
  for (ListId id = 0; id < summary.lists.size(); ++id) {
    if (const List& list = summary.lists[id]; list.has_order_index()) {
      put_varint(out, id);
      put_varint(out, list.has_only_dates ? 1 : 0);
      put_string(out, list.order_prefix);
      put_runs(out, list.runs(ListStream::OrderIndex));
    }
  }
}

void take_order_indexes(ByteReader in, Summary& summary) {
  while (!in.rest().empty()) {
    List& list = summary.lists[in.below(summary.lists.size())];
    list.has_only_dates = in.below(2) == 1;
    list.order_prefix = in.string();
    list.streams.back() = take_runs(in, true);
    expect_intact(list.order_prefix.size() <= kLongestOrderPrefix, "a prefix is too long");
  }
}

void put_symbol_tables(std::string& out, const Summary& summary) {
  for (const SymbolTable& table : summary.symbol_tables) {
    put_varint(out, table.size());
    for (std::size_t code = 0; code < table.size(); ++code) {
      put_string(out, table[code]);
    }
  }
}

void take_symbol_tables(ByteReader in, Summary& summary) {
  while (!in.rest().empty()) {
    expect_intact(summary.symbol_tables.size() < kMostSymbolTables, "too many symbol tables");
    SymbolTable& table = summary.symbol_tables.emplace_back();
    for (std::uint32_t left = in.count(); left > 0; --left) {
      table.add(in.string());
    }
  }
}

void put_pools(std::string& out, const Summary& summary) {
  for (const List& list : summary.lists) {
    for (const Runs& runs : list.streams) {
      if (!runs.ends.empty()) {
        put_varint(out, runs.pool + 1U);  // zero for none
      }
    }
  }
}

void take_pools(ByteReader in, Summary& summary) {
  for (List& list : summary.lists) {
    for (Runs& runs : list.streams) {
      runs.pool = runs.ends.empty() ? kNoId : in.below(kAny32) - 1U;
    }
  }
}

void put_own_blocks(std::string& out, const Summary& summary) {
  if (!summary.own_nodes.empty()) {
    put_string(out, summary.own_nodes);
    put_string(out, summary.own_text);
  }
}

void take_own_blocks(ByteReader in, Summary& summary) {
  summary.own_nodes = in.string();
  summary.own_text = in.string();
}

void put_retired_segments(std::string& out, const Summary& summary) {
  for (std::int64_t last = 0;
       const NumberRanges::Range& range : summary.retired_segments.ranges()) {
    put_varint(out, static_cast<std::uint64_t>(range.first - std::exchange(last, range.last)));
    put_varint(out, static_cast<std::uint64_t>(range.last - range.first));
  }
}

void take_retired_segments(ByteReader in, Summary& summary) {
  std::int64_t number = 0;
  const auto advance = [&] {
    const std::uint64_t step = in.varint();
    expect_intact(step <= static_cast<std::uint64_t>(INT64_MAX - number), "a number is too long");
    return number += static_cast<std::int64_t>(step);
  };
  std::vector<NumberRanges::Range> ranges;
  while (!in.rest().empty()) {
    ranges.push_back({advance(), advance()});
  }
  summary.retired_segments.add(std::move(ranges));
}

void put_unused_text(std::string& out, const Summary& summary) {
  if (summary.unused_text_bytes > 0) {
    put_varint(out, summary.unused_text_bytes);
  }
}

void take_unused_text(ByteReader in, Summary& summary) {
  summary.unused_text_bytes = in.varint();
  expect_intact(summary.unused_text_bytes <= summary.text_bytes, "a number is out of range");
}

void put_names(std::string& out, const Summary& summary) {
  put_varint(out, summary.names.size());
  for (const Name& name : summary.names) {
    put_string(out, name.uri);
    put_string(out, name.local);
    put_string(out, name.prefix);
    put_varint(out, static_cast<std::uint64_t>(name.role));
  }
}

void take_names(ByteReader in, Summary& summary) {
  for (std::uint32_t left = in.count(); left > 0; --left) {
    check_interrupts();
    Name& name = summary.names.emplace_back();
    name.uri = in.string();
    name.local = in.string();
    name.prefix = in.string();
    name.role = static_cast<IdRole>(in.below(kRoleCount));
  }
}

void put_lists(std::string& out, const Summary& summary) {
  put_varint(out, summary.lists.size());
  for (const List& list : summary.lists) {
    put_varint(out, static_cast<std::uint64_t>(list.kind));
    put_varint(out, list.name);
    for (const Runs& runs : std::span(list.streams).first(kStreamsOfEveryList)) {
      put_runs(out, runs);
    }
  }
}

void take_lists(ByteReader in, Summary& summary) {
  for (std::uint32_t left = in.count(); left > 0; --left) {
    check_interrupts();
    List& list = summary.lists.emplace_back();
    list.kind = static_cast<NodeKind>(in.below(kKindCount));
    list.name = in.below(summary.names.size());
    for (Runs& runs : std::span(list.streams).first(kStreamsOfEveryList)) {
      runs = take_runs(in, true);
    }
  }
}

bool is_listed(NodeKind kind) {
  return kind == NodeKind::Element || kind == NodeKind::Attribute;
}

void put_paths(std::string& out, const Summary& summary) {
  put_varint(out, summary.paths.size());
  for (const Path& path : summary.paths) {
    check_interrupts();
    put_varint(out, static_cast<std::uint64_t>(path.kind));
    if (path.kind != NodeKind::Document) {
      put_varint(out, path.parent);
    }
    if (is_listed(path.kind)) {
      put_varint(out, path.list);
    }
    for (const std::uint32_t number :
         {path.name, path.nodes, path.parents, path.documents, path.first, path.last - path.first,
          path.leaves, path.numbers}) {
      put_varint(out, number);
    }
    if (path.numbers > 0) {
      put_fixed(out, path.minimum);
      put_fixed(out, path.maximum);
    }
  }
}

Path take_path(ByteReader& in, const Summary& summary) {
  Path path;
  path.kind = static_cast<NodeKind>(in.below(kKindCount));
  expect_intact((path.kind == NodeKind::Document) == summary.paths.empty(), "a path has no root");
  if (path.kind != NodeKind::Document) {
    path.parent = in.below(summary.paths.size());
    const Path& parent = summary.paths[path.parent];
    expect_intact(parent.kind == NodeKind::Element ||
                      (parent.kind == NodeKind::Document && !is_attached(path.kind)),
                  "a path has an impossible parent");
    path.level = parent.level + 1;
  }
  if (is_listed(path.kind)) {
    path.list = in.below(summary.lists.size());
    expect_intact(summary.lists[path.list].kind == path.kind, "a path is in the wrong list");
  }
  const std::uint64_t nodes = summary.node_count();
  path.name = in.below(summary.names.size());
  path.nodes = in.below(nodes + 1);
  path.parents = in.below(nodes + 1);
  path.documents = in.below(nodes + 1);
  path.first = in.below(nodes);
  path.last = path.first + in.below(nodes - path.first);
  path.leaves = in.below(nodes + 1);
  path.numbers = in.below(nodes + 1);
  if (path.numbers > 0) {
    path.minimum = in.fixed<double>();
    path.maximum = in.fixed<double>();
  }
  expect_intact(path.nodes > 0, "a path has no nodes");
  return path;
}

void take_paths(ByteReader in, Summary& summary) {
  for (std::uint32_t left = in.count(); left > 0; --left) {
    check_interrupts();
    summary.paths.push_back(take_path(in, summary));
  }
  expect_intact(!summary.paths.empty(), "a path has no root");
}

std::int64_t summary_hash(std::string_view bytes) {
  return static_cast<std::int64_t>(XXH3_64bits(bytes.data(), bytes.size()));
}

Sections find_sections(ByteReader in) {
  Sections sections;
  while (!in.rest().empty()) {
    const std::uint64_t tag = in.varint();
    const std::string_view bytes = in.string();
    if (tag < sections.size()) {
      sections.at(tag) = bytes;
    }
  }
  return sections;
}

void take_sections(const Sections& sections, Summary& summary) {
  const auto take_if_there = [&](Section section, void (*take)(ByteReader, Summary&)) {
    const std::optional<std::string_view>& bytes = sections.at(static_cast<std::size_t>(section));
    if (bytes) {
      take(ByteReader(*bytes), summary);
    }
    return bytes.has_value();
  };
  expect_intact(take_if_there(Section::Layout, take_layout) &&
                    (take_if_there(Section::Documents, take_documents) ||
                     take_if_there(Section::DocumentRuns, take_document_runs)) &&
                    take_if_there(Section::Names, take_names) &&
                    take_if_there(Section::Lists, take_lists) &&
                    take_if_there(Section::Paths, take_paths),
                "a section of the summary is missing");
  take_if_there(Section::OrderIndexes, take_order_indexes);
  take_if_there(Section::SymbolTables, take_symbol_tables);
  take_if_there(Section::Pools, take_pools);
  take_if_there(Section::OwnBlocks, take_own_blocks);
  take_if_there(Section::RetiredSegments, take_retired_segments);
  take_if_there(Section::UnusedText, take_unused_text);
  take_if_there(Section::TextIndex, [](ByteReader in, Summary& own) {
    own.text_index = std::make_unique<TextIndexLayout>(TextIndexLayout::decode(in.rest()));
  });
}

void store_summary(std::string bytes, const TextIndexLayout* text_index, std::size_t block_bytes,
                   BlockSink& sink, SegmentFacts& facts) {
  if (text_index != nullptr) {
    put_varint(bytes, static_cast<std::uint64_t>(Section::TextIndex));
    put_string(bytes, text_index->encode());
  }
  store_in_blocks(bytes, kSummaryStream, block_bytes, sink);
  facts.summary_bytes = static_cast<std::int64_t>(bytes.size());
  facts.summary_hash = summary_hash(bytes);
}

}  // namespace

std::shared_ptr<Summary> Summary::read(BlockSource& source, const SegmentFacts& facts) {
  if (facts.format > kFormatVersion) {
    fail(ErrorKind::Unsupported,
         "the collection has storage format " + std::to_string(facts.format) +
             ", and this release reads formats up to " + std::to_string(kFormatVersion),
         "Install a newer release of xmlrox.");
  }
  std::string bytes;
  while (std::cmp_less(bytes.size(), facts.summary_bytes)) {
    check_interrupts();
    const std::string_view block = source.fetch(
        {BlockTable::Summary, kSummaryStream, static_cast<std::int64_t>(bytes.size())});
    expect_intact(!block.empty(), "a summary block is empty");
    bytes.append(block);
  }
  expect_intact(summary_hash(bytes) == facts.summary_hash, "the summary fails its checksum");

  auto summary = std::make_shared<Summary>();
  summary->format = facts.format;
  take_sections(find_sections(ByteReader(bytes)), *summary);
  summary->derive_lookups();
  return summary;
}

void Summary::write(Documents documents, BlockSink& sink, SegmentFacts& facts) const {
  std::string bytes;
  const auto put_section = [&](Section section, const auto& put) {
    std::string body;
    put(body, *this);
    if (!body.empty()) {
      put_varint(bytes, static_cast<std::uint64_t>(section));
      put_string(bytes, body);
    }
  };
  put_section(Section::Layout, put_layout);
  if (format < 2 || documents_that_fit(documents, block_bytes) == documents.size()) {
    put_section(Section::Documents, [&](std::string& out, const Summary& /*self*/) {
      put_documents(out, documents, node_count());
    });
  } else {
    put_section(Section::DocumentRuns, [&](std::string& out, const Summary& /*self*/) {
      put_document_runs(out, documents, block_bytes, sink);
    });
  }
  put_section(Section::Names, put_names);
  put_section(Section::Lists, put_lists);
  put_section(Section::Paths, put_paths);
  if (format >= 2) {
    put_section(Section::Pools, put_pools);
    put_section(Section::OwnBlocks, put_own_blocks);
    put_section(Section::RetiredSegments, put_retired_segments);
    put_section(Section::OrderIndexes, put_order_indexes);
    put_section(Section::SymbolTables, put_symbol_tables);
    put_section(Section::UnusedText, put_unused_text);
  }
  facts.format = format;
  store_summary(std::move(bytes), text_index.get(), block_bytes, sink, facts);
}

void Summary::write_with_text_index(std::string_view stored, const TextIndexLayout* layout,
                                    BlockSink& sink, SegmentFacts& facts) const {
  std::string bytes;
  for (ByteReader in(stored); !in.rest().empty();) {
    const std::uint64_t tag = in.varint();
    const std::string_view body = in.string();
    if (tag != static_cast<std::uint64_t>(Section::TextIndex)) {
      put_varint(bytes, tag);
      put_string(bytes, body);
    }
  }
  store_summary(std::move(bytes), layout, block_bytes, sink, facts);
}

}  // namespace xmlrox
