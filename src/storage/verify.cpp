#include "storage/verify.hpp"

#include <xxhash.h>

#include <cmath>

#include "base/host.hpp"
#include "base/number.hpp"
#include "storage/guide.hpp"
#include "storage/list_block.hpp"
#include "storage/node_reader.hpp"
#include "storage/order_key.hpp"
#include "storage/short_values.hpp"
#include "storage/statistics.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

// Sums of hashes compare two sets of rows, whatever their order, in constant memory.
using StreamDigests = std::array<std::uint64_t, kListStreamCount>;

void add_row(StreamDigests& digests, ListStream stream, std::array<std::uint32_t, 4> row) {
  digests[static_cast<std::size_t>(stream)] += XXH3_64bits(row.data(), sizeof row);
}

// Walks the nodes and works out what the summary and the lists should hold.
class NodeAuditor {
 public:
  explicit NodeAuditor(const Segment& segment)
      : digests(segment.summary().lists.size()),
        paths(segment.summary().paths.size()),
        segment_(segment),
        summary_(segment.summary()) {
    DocumentId last_id = 0;
    for (std::size_t index = 0; index < summary_.document_count(); ++index) {
      const DocumentDirectory::Entry document = segment.documents().at(index);
      expect_intact(std::exchange(last_id, document.id) < document.id,
                    "documents are out of order");
      audit_document(document.nodes);
    }
  }

  std::vector<StreamDigests> digests;
  std::vector<Path> paths;

 private:
  struct Seen {
    Pre pre;
    Pre last;
    PathId path;
  };

  Seen look(Pre pre) {
    const NodeBlock& block = segment_.nodes().block(pre);
    return {pre, block.last(pre), block.path(pre)};
  }

  void audit_document(PreRange range) {
    std::vector<Seen> open = {look(range.first)};
    expect_intact(open[0].path == kDocumentPath && open[0].last == range.last,
                  "a document is not where the summary says");
    (void)segment_.document_uri(range.first);
    count(open[0], range);
    for (Pre pre = range.first + 1; pre <= range.last; ++pre) {
      check_interrupts();
      while (open.back().last < pre) {
        open.pop_back();
      }
      const Seen node = look(pre);
      expect_intact(node.last <= open.back().last && segment_.parent(pre) == open.back().pre &&
                        summary_.paths[node.path].parent == open.back().path,
                    "a node is not inside its parent");
      paths[node.path].parents += paths[node.path].last <= open.back().pre ? 1 : 0;
      count(node, range);
      if (summary_.paths[node.path].kind != NodeKind::Element) {
        (void)segment_.value(pre, scratch_);
      }
      if (summary_.paths[node.path].list != kNoId) {
        audit_listed(node);
      }
      open.push_back(node);
    }
  }

  void count(const Seen& node, PreRange document) {
    Path& path = paths[node.path];
    path.documents += path.nodes == 0 || path.last < document.first ? 1 : 0;
    path.first = path.nodes++ == 0 ? node.pre : path.first;
    path.last = node.pre;
  }

  void audit_listed(const Seen& node) {
    Pre child = node.pre + 1;
    while (child <= node.last && is_attached(segment_.node(child).kind)) {
      ++child;
    }
    const bool has_text = child == node.last && segment_.node(child).kind == NodeKind::Text;
    StreamDigests& digest = digests[summary_.paths[node.path].list];
    add_row(digest, ListStream::Nodes, {node.pre, node.last, node.path, has_text ? 1U : 0U});
    if (!has_text && child <= node.last) {
      add_row(digest, ListStream::StringIndex, {kNotLeafKey, node.pre});
      return;
    }
    Path& path = paths[node.path];
    ++path.leaves;
    const std::string_view value = segment_.value(node.pre, scratch_);
    add_row(digest, ListStream::StringIndex, {string_key(value), node.pre});
    if (!value.empty() && value.size() <= kMaxShortValueBytes) {
      add_row(digest, ListStream::ShortValues, {node.last, string_key(value)});
    }
    if (const double number = parse_xpath_number(value); !std::isnan(number)) {
      add_row(digest, ListStream::NumberIndex, {number_key(number), node.pre});
      path.minimum = path.numbers == 0 ? number : std::min(path.minimum, number);
      path.maximum = path.numbers++ == 0 ? number : std::max(path.maximum, number);
    } else if (const List& list = summary_.lists[summary_.paths[node.path].list];
               list.has_order_index()) {
      add_row(digest, ListStream::OrderIndex, {order_key(value, list.order_prefix), node.pre});
      expect_intact(!list.has_only_dates || begins_with_date(value),
                    "the value index disagrees with the text");
    }
  }

  const Segment& segment_;
  const Summary& summary_;
  std::string scratch_;
};

// Returns the first column of the block.
std::vector<std::uint32_t> digest_block(const Segment& segment, ListId list, ListStream stream,
                                        std::size_t index, StreamDigests& digests) {
  std::vector<std::uint32_t> keys;
  if (stream == ListStream::Nodes) {
    const std::vector<PathId>& paths = segment.summary().lists[list].paths;
    const NodeListBlock block(segment, list, index);
    for (std::size_t i = 0; i < block.rows; ++i) {
      expect_intact(block.path_indexes[i] < paths.size(), "a list has an unknown path");
      keys.push_back(block.pres[i]);
      add_row(
          digests, stream,
          {keys[i], keys[i] + block.sizes[i], paths[block.path_indexes[i]], block.text_flags[i]});
    }
    return keys;
  }
  const IndexBlock block(segment, list, stream, index);
  for (std::size_t i = 0; i < block.rows; ++i) {
    keys.push_back(block.keys[i]);
    if (stream != ListStream::ShortValues) {
      add_row(digests, stream, {keys[i], block.pres[i]});
    }
  }
  if (stream == ListStream::ShortValues) {
    ShortValues values(segment, list);
    for (const Pre holder : keys) {
      add_row(digests, stream, {holder, string_key(values.find(holder).value_or(""))});
    }
  }
  return keys;
}

StreamDigests digest_list(const Segment& segment, ListId list) {
  StreamDigests digests{};
  for (const ListStream stream :
       {ListStream::Nodes, ListStream::ShortValues, ListStream::StringIndex,
        ListStream::NumberIndex, ListStream::OrderIndex}) {
    const Runs& runs = segment.summary().lists[list].runs(stream);
    std::uint32_t previous = 0;
    for (std::size_t block = 0; block < runs.ends.size(); ++block) {
      const std::vector<std::uint32_t> keys = digest_block(segment, list, stream, block, digests);
      expect_intact(keys[0] == runs.first_keys[block] && previous <= keys[0] &&
                        std::is_sorted(keys.begin(), keys.end()),
                    "a list or the value index is out of order");
      previous = keys.back();
    }
  }
  return digests;
}

void verify_guide(const Segment& segment) {
  const std::string expected = encode_guide(segment.summary());
  const std::size_t block_bytes = guide_block_bytes(segment.summary());
  for (std::size_t begin = 0; begin < expected.size(); begin += block_bytes) {
    expect_intact(
        segment.fetch({BlockTable::Summary, kGuideStream, static_cast<std::int64_t>(begin)}) ==
            std::string_view(expected).substr(begin, block_bytes),
        "the guide disagrees with the summary");
  }
}

auto counts_of(const Path& path) {
  return std::tie(path.nodes, path.parents, path.documents, path.first, path.last, path.leaves,
                  path.numbers, path.minimum, path.maximum);
}

}  // namespace

void verify_segment(const Segment& segment) {
  const Summary& summary = segment.summary();
  const NodeAuditor expected(segment);
  for (PathId path = 0; path < summary.paths.size(); ++path) {
    expect_intact(counts_of(summary.paths[path]) == counts_of(expected.paths[path]),
                  "the path summary disagrees with the nodes");
  }
  for (ListId list = 0; summary.has_lists && list < summary.lists.size(); ++list) {
    const StreamDigests found = digest_list(segment, list);
    expect_intact(found[0] == expected.digests[list][0], "a list disagrees with the nodes");
    expect_intact(found == expected.digests[list], "the value index disagrees with the text");
  }
  verify_statistics(segment);
  if (summary.has_guide()) {
    verify_guide(segment);
  }
}

}  // namespace xmlrox
