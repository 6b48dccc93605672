// The stored summary: sections of (varint tag, varint length, bytes) in the order of Section, cut
// into blocks. A reader skips sections that it does not know, so a release can add some.
#include <xxhash.h>

#include <algorithm>
#include <numeric>

#include "base/host.hpp"
#include "storage/bytes.hpp"
#include "storage/summary.hpp"

namespace xmlrox {
namespace {

enum class Section : std::uint8_t { Layout, Documents, Names, Lists, Paths };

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

void put_documents(std::string& out, const Summary& summary) {
  put_varint(out, summary.document_ids.size());
  for (std::size_t i = 0; i < summary.document_ids.size(); ++i) {
    put_varint(out, static_cast<std::uint64_t>(summary.document_ids[i] -
                                               (i == 0 ? 0 : summary.document_ids[i - 1])));
    put_varint(out, summary.document_pres[i + 1] - summary.document_pres[i]);
    put_varint(out, summary.uri_begins[i] - (i == 0 ? 0 : summary.uri_begins[i - 1]));
    put_varint(out, summary.uri_lengths[i]);
  }
}

void take_documents(ByteReader in, Summary& summary) {
  DocumentId id = 0;
  std::uint64_t uri_begin = 0;
  summary.document_pres = {0};
  for (std::uint32_t left = in.count(); left > 0; --left) {
    const std::uint64_t gap = in.varint();
    const std::uint32_t nodes = in.below(kNoPre - summary.document_pres.back());
    expect_intact(gap > 0 && gap <= static_cast<std::uint64_t>(INT64_MAX - id) && nodes > 0,
                  "documents are out of order");
    id += static_cast<DocumentId>(gap);
    uri_begin += in.varint();
    summary.document_ids.push_back(id);
    summary.document_pres.push_back(summary.document_pres.back() + nodes);
    summary.uri_begins.push_back(uri_begin);
    summary.uri_lengths.push_back(in.below(kAny32));
  }
  expect_intact(id > 0 && summary.document_pres.back() == summary.node_count(),
                "the documents do not fill the segment");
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
    for (const Runs& runs : list.streams) {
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
    for (Runs& runs : list.streams) {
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

void mark_nesting_lists(Summary& summary) {
  std::vector<bool> is_open(summary.lists.size());
  // Each path is visited on the way down, and again on the way up if it opened its list.
  std::vector<std::pair<PathId, bool>> visits = {{kDocumentPath, false}};
  while (!visits.empty()) {
    const auto [path, is_leaving] = visits.back();
    visits.pop_back();
    const ListId list = summary.paths[path].list;
    if (is_leaving) {
      is_open[list] = false;
      continue;
    }
    if (list != kNoId && is_open[list]) {
      summary.lists[list].nests = true;
    } else if (list != kNoId) {
      is_open[list] = true;
      visits.emplace_back(path, true);
    }
    for (const PathId child : summary.children_of(path)) {
      visits.emplace_back(child, false);
    }
  }
}

void derive_lookups(Summary& summary) {
  const std::vector<Path>& paths = summary.paths;
  summary.child_begins.assign(paths.size() + 2, 0);
  for (PathId id = 0; id < paths.size(); ++id) {
    summary.levels.push_back(paths[id].level);
    summary.kinds.push_back(paths[id].kind);
    summary.subtree_nodes.push_back(paths[id].nodes);
    if (paths[id].list != kNoId) {
      summary.lists[paths[id].list].paths.push_back(id);
    }
    if (id != kDocumentPath) {
      ++summary.child_begins[paths[id].parent + 2];
    }
  }
  std::partial_sum(summary.child_begins.begin(), summary.child_begins.end(),
                   summary.child_begins.begin());
  for (auto id = static_cast<PathId>(paths.size() - 1); id != kDocumentPath; --id) {
    summary.subtree_nodes[paths[id].parent] += summary.subtree_nodes[id];
  }
  summary.child_paths.resize(paths.size() - 1);
  for (PathId id = 1; id < paths.size(); ++id) {
    summary.child_paths[summary.child_begins[paths[id].parent + 1]++] = id;
  }

  summary.lists_by_local_name.resize(summary.lists.size());
  std::iota(summary.lists_by_local_name.begin(), summary.lists_by_local_name.end(), 0);
  std::sort(summary.lists_by_local_name.begin(), summary.lists_by_local_name.end(),
            [&](ListId a, ListId b) {
              check_interrupts();
              return summary.names[summary.lists[a].name].local <
                     summary.names[summary.lists[b].name].local;
            });
}

std::int64_t summary_hash(std::string_view bytes) {
  return static_cast<std::int64_t>(XXH3_64bits(bytes.data(), bytes.size()));
}

ByteReader find_section(ByteReader& in, Section section) {
  for (;;) {
    const std::uint64_t tag = in.varint();
    const std::string_view bytes = in.string();
    if (tag == static_cast<std::uint64_t>(section)) {
      return ByteReader(bytes);
    }
  }
}

}  // namespace

std::shared_ptr<const Summary> Summary::read(BlockSource& source, const SegmentFacts& facts) {
  if (facts.format > kFormatVersion) {
    fail(ErrorKind::Unsupported,
         "the collection has storage format " + std::to_string(facts.format) +
             ", and this release reads formats up to " + std::to_string(kFormatVersion),
         "Install a newer release of xmlrox.");
  }
  std::string bytes;
  while (std::cmp_less(bytes.size(), facts.summary_bytes)) {
    check_interrupts();
    const std::string_view block =
        source.fetch({BlockTable::Summary, 0, static_cast<std::int64_t>(bytes.size())});
    expect_intact(!block.empty(), "a summary block is empty");
    bytes.append(block);
  }
  expect_intact(summary_hash(bytes) == facts.summary_hash, "the summary fails its checksum");

  auto summary = std::make_shared<Summary>();
  ByteReader in(bytes);
  take_layout(find_section(in, Section::Layout), *summary);
  take_documents(find_section(in, Section::Documents), *summary);
  take_names(find_section(in, Section::Names), *summary);
  take_lists(find_section(in, Section::Lists), *summary);
  take_paths(find_section(in, Section::Paths), *summary);
  derive_lookups(*summary);
  mark_nesting_lists(*summary);
  return summary;
}

void Summary::write(BlockSink& sink, SegmentFacts& facts) const {
  std::string bytes;
  const auto put_section = [&](Section section, void (*put)(std::string&, const Summary&)) {
    std::string body;
    put(body, *this);
    put_varint(bytes, static_cast<std::uint64_t>(section));
    put_string(bytes, body);
  };
  put_section(Section::Layout, put_layout);
  put_section(Section::Documents, put_documents);
  put_section(Section::Names, put_names);
  put_section(Section::Lists, put_lists);
  put_section(Section::Paths, put_paths);
  for (std::size_t begin = 0; begin < bytes.size(); begin += block_bytes) {
    sink.store({BlockTable::Summary, 0, static_cast<std::int64_t>(begin)},
               std::string_view(bytes).substr(begin, block_bytes));
  }
  facts.summary_bytes = static_cast<std::int64_t>(bytes.size());
  facts.summary_hash = summary_hash(bytes);
}

}  // namespace xmlrox
