#include "shred/segment_builder.hpp"

#include <cmath>

#include "base/host.hpp"
#include "base/number.hpp"
#include "shred/block_router.hpp"
#include "shred/index_writer.hpp"
#include "shred/list_writer.hpp"
#include "shred/node_writer.hpp"
#include "shred/order_indexer.hpp"
#include "shred/path_dictionary.hpp"
#include "shred/statistics_gatherer.hpp"
#include "storage/guide.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMaxValueBytes = std::size_t{1} << 30;

class StreamingBuilder final : public SegmentBuilder {
 public:
  StreamingBuilder(BlockSink& sink, const BuildOptions& options)
      : options_(options), sink_(sink, summary_) {
    summary_.format = options.format;
    summary_.block_bytes = static_cast<std::uint32_t>(options.block_bytes);
  }

  void set_next_document(DocumentId id) override { next_document_ = id; }
  std::uint32_t node_count() const override { return nodes_.next_pre(); }

  bool is_full() const override {
    return node_count() >= kFullSegmentNodes || documents_.size() >= kFullSegmentDocuments ||
           summary_.names.size() >= kFullSegmentNames || summary_.paths.size() >= kMaxPaths / 8;
  }

  void start_document(std::string_view uri) override {
    documents_.push_back({next_document_, node_count(), 0, 0});
    open_.push_back({count_node(kDocumentPath), kDocumentPath, 0, false});
    nodes_.open(kDocumentPath, kNoPre);
    rename_document(uri);
  }

  void rename_document(std::string_view uri) override {
    write_text();
    documents_.back().uri_begin = nodes_.add_uri(uri);
    documents_.back().uri_length = static_cast<std::uint32_t>(uri.size());
  }

  void abandon_document() override {
    while (open_.size() > 1) {
      end_element();
    }
    end_document();
  }

  void end_document() override {
    write_text();
    nodes_.close(open_.back().pre);
    open_.pop_back();
  }

  void start_element(const NameView& name) override {
    prepare_for_child();
    const PathId path = paths_.child(open_.back().path, NodeKind::Element, name);
    const Pre pre = count_node(path);
    nodes_.open(path, open_.back().pre);
    open_.push_back(
        {pre, path, lists_.open(summary_.paths[path].list, pre, paths_.index_in_list(path)), true});
  }

  void end_element() override {
    const OpenNode element = open_.back();
    const bool has_text = !text_.empty();
    if (element.is_leaf) {
      index_leaf(element.path, element.pre, node_count(), text_);
    }
    write_text();
    nodes_.close(element.pre);
    lists_.close(summary_.paths[element.path].list, element.rank, node_count() - 1 - element.pre,
                 element.is_leaf && has_text);
    open_.pop_back();
    keep_within_memory();
  }

  void declare_namespace(std::string_view prefix, std::string_view uri) override {
    add_leaf(paths_.child(open_.back().path, NodeKind::Namespace, {uri, prefix, {}}), {});
  }

  void attribute(const NameView& name, std::string_view value) override {
    const PathId path = paths_.child(open_.back().path, NodeKind::Attribute, name);
    const ListId list = summary_.paths[path].list;
    const Pre pre = add_leaf(path, value);
    lists_.close(list, lists_.open(list, pre, paths_.index_in_list(path)), 0, false);
    index_leaf(path, pre, pre, value);
  }

  void text(std::string_view piece) override {
    check_length(text_.size() + piece.size());
    text_.append(piece);
  }

  void comment(std::string_view value) override {
    prepare_for_child();
    add_leaf(paths_.child(open_.back().path, NodeKind::Comment, {}), value);
  }

  void processing_instruction(std::string_view target, std::string_view value) override {
    prepare_for_child();
    add_leaf(paths_.child(open_.back().path, NodeKind::ProcessingInstruction, {{}, target, {}}),
             value);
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

  static void check_length(std::size_t bytes) {
    if (bytes > kMaxValueBytes) {
      fail(ErrorKind::LimitExceeded, "a value is longer than 1 GB");
    }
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
    check_length(value.size());
    const Pre pre = count_node(path);
    nodes_.add_leaf(path, open_.back().pre, value);
    return pre;
  }

  void write_text() {
    if (!text_.empty()) {
      add_leaf(paths_.text_child(open_.back().path), text_);
      text_.clear();
    }
  }

  void prepare_for_child() {
    write_text();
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
  PathDictionary paths_{summary_};
  NodeWriter nodes_{sink_, summary_};
  ListWriter lists_{sink_, summary_};
  IndexWriter index_{sink_, summary_};
  OrderIndexer order_{index_, summary_, std::max(options_.min_nodes_for_lists / 16, 2U)};
  StatisticsGatherer statistics_;
  std::vector<OpenNode> open_;
  std::string text_;
  DocumentId next_document_ = 1;
};

}  // namespace

std::unique_ptr<SegmentBuilder> SegmentBuilder::create(BlockSink& sink,
                                                       const BuildOptions& options) {
  return std::make_unique<StreamingBuilder>(sink, options);
}

}  // namespace xmlrox
