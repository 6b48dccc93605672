// The half of building that keeps in step with the parser: it numbers the paths, counts the nodes
// and refuses what is past a limit. The rest is an assembler's.
#include "shred/segment_builder.hpp"

#include <exception>

#include "shred/node_events.hpp"
#include "shred/path_numbers.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMaxValueBytes = std::size_t{1} << 30;

// Small enough to stay in the cache.
constexpr std::size_t kEventBytesAtOnce = std::size_t{48} << 10;

class StreamingBuilder final : public SegmentBuilder {
 public:
  StreamingBuilder(BlockSink& sink, const BuildOptions& options, AssemblyHelper* helper)
      : sink_(sink),
        options_(options),
        helper_(helper),
        most_event_bytes_(helper != nullptr ? helper->least_bytes() : kEventBytesAtOnce) {}

  void set_next_document(DocumentId id) override { next_document_ = id; }
  std::uint32_t node_count() const override { return nodes_; }

  bool is_full() const override {
    return nodes_ >= kFullSegmentNodes || documents_ >= kFullSegmentDocuments ||
           paths_.name_count() >= kFullSegmentNames || paths_.path_count() >= kMaxPaths / 8;
  }

  void start_document(std::string_view uri) override {
    std::string id;
    put_fixed(id, next_document_);
    events_.put(NodeEvent::StartDocument, 0, id);
    open_.push_back(kDocumentPath);
    ++documents_;
    ++nodes_;
    rename_document(uri);
  }

  void rename_document(std::string_view uri) override {
    end_text();
    events_.put(NodeEvent::Uri, 0, uri);
  }

  void abandon_document() override {
    if (assembly_failure_) {
      std::rethrow_exception(assembly_failure_);
    }
    while (open_.size() > 1) {
      end_element();
    }
    end_document();
  }

  void end_document() override {
    end_text();
    events_.put(NodeEvent::EndDocument);
    open_.pop_back();
    hand_over_if_full();
  }

  void start_element(const NameView& name) override {
    end_text();
    const PathId path = paths_.child(open_.back(), NodeKind::Element, name);
    events_.put(NodeEvent::StartElement, path);
    open_.push_back(path);
    ++nodes_;
  }

  void end_element() override {
    if (text_path_ == kNoId) {
      events_.put(NodeEvent::EndElement);
    }
    end_text(NodeEvent::LastText);
    open_.pop_back();
    hand_over_if_full();
  }

  void declare_namespace(std::string_view prefix, std::string_view uri) override {
    add_leaf(NodeEvent::Namespace, NodeKind::Namespace, {uri, prefix, {}}, {});
  }

  void attribute(const NameView& name, std::string_view value) override {
    add_leaf(NodeEvent::Attribute, NodeKind::Attribute, name, value);
  }

  void text(std::string_view piece) override {
    if (text_path_ == kNoId) {
      if (piece.empty()) {
        return;
      }
      hand_over_if_full();
      const PathId path = paths_.text_child(open_.back());
      events_.begin_value();
      text_path_ = path;
    }
    events_.append(piece);
    check_length(events_.value_bytes());
  }

  void comment(std::string_view value) override {
    end_text();
    add_leaf(NodeEvent::OtherChild, NodeKind::Comment, {}, value);
  }

  void processing_instruction(std::string_view target, std::string_view value) override {
    end_text();
    add_leaf(NodeEvent::OtherChild, NodeKind::ProcessingInstruction, {{}, target, {}}, value);
  }

  SegmentFacts finish(const NumberRanges& retired_segments) override {
    helper_ = nullptr;
    hand_over();
    return assembler_->finish(retired_segments);
  }

 private:
  static void check_length(std::size_t bytes) {
    if (bytes > kMaxValueBytes) {
      fail(ErrorKind::LimitExceeded, "a value is longer than 1 GB");
    }
  }

  void add_leaf(NodeEvent event, NodeKind kind, const NameView& name, std::string_view value) {
    check_length(value.size());
    events_.put(event, paths_.child(open_.back(), kind, name), value);
    ++nodes_;
    hand_over_if_full();
  }

  void end_text(NodeEvent event = NodeEvent::Text) {
    if (text_path_ != kNoId) {
      events_.end_value(event, std::exchange(text_path_, kNoId));
      ++nodes_;
    }
  }

  void hand_over_if_full() {
    if (events_.bytes().size() >= most_event_bytes_) [[unlikely]] {
      hand_over();
    }
  }

  void hand_over() {
    if (assembler_ == nullptr && helper_ != nullptr) {
      assembler_ = helper_->start(sink_, options_);
    }
    if (assembler_ == nullptr) {
      assembler_ = SegmentAssembler::create(sink_, options_);
    }
    try {
      assembler_->take(events_.bytes());
    } catch (const Error&) {
      assembly_failure_ = std::current_exception();
      throw;
    }
    events_.clear();
    most_event_bytes_ = std::min(most_event_bytes_, kEventBytesAtOnce);
  }

  BlockSink& sink_;
  BuildOptions options_;
  AssemblyHelper* helper_;
  std::size_t most_event_bytes_;
  std::unique_ptr<SegmentAssembler> assembler_;
  std::exception_ptr assembly_failure_;  // which no skipping of a document can mend
  EventWriter events_;
  PathNumbers paths_{events_};
  std::vector<PathId> open_;
  PathId text_path_ = kNoId;  // while the events end in a text that may go on
  std::uint32_t nodes_ = 0;
  std::uint32_t documents_ = 0;
  DocumentId next_document_ = 1;
};

}  // namespace

std::unique_ptr<SegmentBuilder> SegmentBuilder::create(BlockSink& sink, const BuildOptions& options,
                                                       AssemblyHelper* helper) {
  return std::make_unique<StreamingBuilder>(sink, options, helper);
}

}  // namespace xmlrox
