#include "shred/segment_assembler.hpp"

#include <cmath>
#include <unordered_map>

#include "base/host.hpp"
#include "base/number.hpp"
#include "shred/block_router.hpp"
#include "shred/index_writer.hpp"
#include "shred/list_writer.hpp"
#include "shred/node_events.hpp"
#include "shred/node_writer.hpp"
#include "shred/order_indexer.hpp"
#include "shred/statistics_gatherer.hpp"
#include "storage/guide.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

class LocalAssembler final : public SegmentAssembler {
 public:
  LocalAssembler(BlockSink& sink, const BuildOptions& options)
      : options_(options), sink_(sink, summary_) {
    summary_.format = options.format;
    summary_.block_bytes = static_cast<std::uint32_t>(options.block_bytes);
    summary_.names.emplace_back();
    summary_.paths.emplace_back();
    indexes_in_list_.push_back(0);
  }

  void take(std::string_view events) override {
    read_events(events, [&](NodeEvent kind, std::uint32_t number, std::string_view value) {
      check_interrupts();
      take_event(kind, number, value);
    });
  }

  SegmentFacts finish(const NumberRanges& retired_segments) override {
    summary_.has_lists = node_count() >= options_.min_nodes_for_lists;
    summary_.retired_segments = retired_segments;
    if (summary_.format >= 2) {
      sink_.begin_gathering();
    }
    nodes_.finish();
    if (summary_.has_lists) {
      lists_.flush();
      order_.finish();
      index_.finish();
      write_statistics(statistics_.finish(), summary_.block_bytes, sink_);
    }
    sink_.end_gathering();
    if (summary_.has_guide()) {
      store_in_blocks(encode_guide(summary_), kGuideStream, guide_block_bytes(summary_), sink_);
    }
    SegmentFacts facts;
    facts.nodes = node_count();
    facts.documents = std::ssize(documents_);
    facts.first_document = documents_.front().id;
    facts.last_document = documents_.back().id;
    summary_.write(documents_, sink_, facts);
    facts.bytes = sink_.stored_bytes();
    return facts;
  }

 private:
  struct OpenNode {
    Pre pre;
    PathId path;
    std::uint32_t rank;  // in its list
    bool is_leaf;        // so far
  };

  Pre node_count() const { return nodes_.next_pre(); }

  void take_event(NodeEvent kind, PathId path, std::string_view value) {
    switch (kind) {
      case NodeEvent::StartElement:
        return start_element(path);
      case NodeEvent::EndElement:
      case NodeEvent::LastText:
        return end_element(path, value);
      case NodeEvent::Attribute:
        return add_attribute(path, value);
      case NodeEvent::OtherChild:
        prepare_for_child();
        [[fallthrough]];
      case NodeEvent::Text:
      case NodeEvent::Namespace:
        add_leaf(path, value);
        return;
      case NodeEvent::StartDocument:
        documents_.push_back({load<DocumentId>(value.data()), node_count(), 0, 0});
        open_.push_back({count_node(kDocumentPath), kDocumentPath, 0, false});
        return nodes_.open(kDocumentPath, kNoPre);
      case NodeEvent::Uri:
        documents_.back().uri_begin = nodes_.add_uri(value);
        documents_.back().uri_length = static_cast<std::uint32_t>(value.size());
        return;
      case NodeEvent::EndDocument:
        nodes_.close(open_.back().pre);
        return open_.pop_back();
      case NodeEvent::NewName:
        return add_name(ByteReader(value));
      case NodeEvent::NewPath:
        return add_path(path, ByteReader(value));
    }
  }

  void add_name(ByteReader parts) {
    Name& name = summary_.names.emplace_back();
    for (std::string* part : {&name.uri, &name.local, &name.prefix}) {
      *part = parts.string();
    }
    name.role = parts.fixed<IdRole>();
  }

  void add_path(PathId parent, ByteReader step) {
    Path path;
    path.parent = parent;
    path.kind = step.fixed<NodeKind>();
    path.name = step.fixed<NameId>();
    path.level = summary_.paths[parent].level + 1;
    indexes_in_list_.push_back(0);
    if (is_any_of(path.kind, NodeKind::Element, NodeKind::Attribute)) {
      path.list = intern_list(path.kind, path.name);
      std::vector<PathId>& list_paths = summary_.lists[path.list].paths;
      indexes_in_list_.back() = static_cast<std::uint32_t>(list_paths.size());
      list_paths.push_back(static_cast<PathId>(summary_.paths.size()));
    }
    summary_.paths.push_back(path);
  }

  // No local name holds a space or an @.
  ListId intern_list(NodeKind kind, NameId name) {
    const Name& parts = summary_.names[name];
    const auto [entry, is_new] =
        list_numbers_.try_emplace(parts.local + (kind == NodeKind::Element ? ' ' : '@') + parts.uri,
                                  static_cast<ListId>(summary_.lists.size()));
    if (is_new) {
      summary_.lists.push_back({kind, name, {}, {}, false});
    }
    return entry->second;
  }

  void start_element(PathId path) {
    prepare_for_child();
    const Pre pre = count_node(path);
    nodes_.open(path, open_.back().pre);
    open_.push_back(
        {pre, path, lists_.open(summary_.paths[path].list, pre, indexes_in_list_[path]), true});
  }

  void end_element(PathId text_path, std::string_view last_text) {
    const OpenNode element = open_.back();
    if (element.is_leaf) {
      index_leaf(element.path, element.pre, node_count(), last_text);
    }
    if (!last_text.empty()) {
      add_leaf(text_path, last_text);
    }
    nodes_.close(element.pre);
    lists_.close(summary_.paths[element.path].list, element.rank, node_count() - 1 - element.pre,
                 element.is_leaf && !last_text.empty());
    open_.pop_back();
    keep_within_memory();
  }

  void add_attribute(PathId path, std::string_view value) {
    const ListId list = summary_.paths[path].list;
    const Pre pre = add_leaf(path, value);
    lists_.close(list, lists_.open(list, pre, indexes_in_list_[path]), 0, false);
    index_leaf(path, pre, pre, value);
  }

  // Returns the pre of the node that is about to be added.
  Pre count_node(PathId id) {
    const Pre pre = node_count();
    Path& path = summary_.paths[id];
    if (!open_.empty() && path.last <= open_.back().pre) {
      ++path.parents;
    }
    if (path.nodes++ == 0) {
      path.first = pre;
      path.documents = 1;
    } else if (path.last < documents_.back().pre) {
      ++path.documents;
    }
    path.last = pre;
    return pre;
  }

  Pre add_leaf(PathId path, std::string_view value) {
    const Pre pre = count_node(path);
    nodes_.add_leaf(path, open_.back().pre, value);
    return pre;
  }

  void prepare_for_child() {
    if (OpenNode& parent = open_.back(); parent.is_leaf) {
      parent.is_leaf = false;
      index_.add(summary_.paths[parent.path].list, ListStream::StringIndex, kNotLeafKey,
                 parent.pre);
    }
  }

  // `holder` is the node that has the value: the attribute, or the element's text node.
  void index_leaf(PathId id, Pre pre, Pre holder, std::string_view value) {
    Path& path = summary_.paths[id];
    ++path.leaves;
    const std::uint32_t key = string_key(value);
    const double number = parse_xpath_number(value);
    statistics_.add(id, path.leaves, {value, key, number, documents_.back().pre});
    index_.add(path.list, ListStream::StringIndex, key, pre);
    if (!value.empty() && value.size() <= kMaxShortValueBytes) {
      lists_.add_short_value(path.list, holder, value);
    }
    if (!std::isnan(number)) {
      index_.add(path.list, ListStream::NumberIndex, number_key(number), pre);
      path.minimum = path.numbers == 0 ? number : std::min(path.minimum, number);
      path.maximum = path.numbers == 0 ? number : std::max(path.maximum, number);
      ++path.numbers;
    } else if (summary_.format >= 2) {
      order_.add(path.list, pre, value);
    }
  }

  // The vectors behind these counts hold up to twice as much.
  void keep_within_memory() {
    if (node_count() < options_.min_nodes_for_lists) {
      return;
    }
    summary_.has_lists = true;
    if (index_.waiting_bytes() > options_.memory_bytes / 3) {
      index_.spill();
    }
    if (lists_.waiting_bytes() > options_.memory_bytes / 6) {
      lists_.flush();
    }
  }

  BuildOptions options_;
  Summary summary_;
  BlockRouter sink_;
  std::vector<DocumentRecord> documents_;
  std::unordered_map<std::string, ListId> list_numbers_;
  std::vector<std::uint32_t> indexes_in_list_;  // of each path, in its List::paths
  NodeWriter nodes_{sink_, summary_};
  ListWriter lists_{sink_, summary_};
  IndexWriter index_{sink_, summary_};
  OrderIndexer order_{index_, summary_, std::max(options_.min_nodes_for_lists / 16, 2U)};
  StatisticsGatherer statistics_;
  std::vector<OpenNode> open_;
};

}  // namespace

std::unique_ptr<SegmentAssembler> SegmentAssembler::create(BlockSink& sink,
                                                           const BuildOptions& options) {
  return std::make_unique<LocalAssembler>(sink, options);
}

}  // namespace xmlrox
