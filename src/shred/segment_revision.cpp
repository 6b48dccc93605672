#include "shred/segment_revision.hpp"

#include "base/host.hpp"
#include "shred/index_revision.hpp"
#include "shred/node_writer.hpp"
#include "storage/guide.hpp"
#include "storage/node_reader.hpp"

namespace xmlrox {
namespace {

// Calls `visit` with the number of each node block that has changes, and those.
template <typename Visit>
void for_each_changed_block(const Runs& runs, std::span<const ValueChange> changes, Visit visit) {
  while (!changes.empty()) {
    check_interrupts();
    const std::size_t block = runs.block_of_rank(changes.front().node);
    const auto end = std::ranges::lower_bound(changes, runs.ends[block], {}, &ValueChange::node);
    visit(block, std::span(changes.begin(), end));
    changes = {end, changes.end()};
  }
}

std::optional<TextRange> text_range_of(const NodeBlock& block, Pre pre) {
  return has_children(block.kind(pre)) || block.is_space(pre)
             ? std::nullopt
             : std::optional(block.text_range(pre));
}

std::uint64_t text_bytes_of_block(const Segment& segment, std::size_t index) {
  const Pre first = segment.summary().node_runs.begin_of(index);
  const NodeBlock& block = segment.nodes().block(first);
  std::uint64_t bytes = 0;
  for (Pre pre = first; pre < block.end(); ++pre) {
    const std::optional<TextRange> range = text_range_of(block, pre);
    bytes += range ? range->end - range->begin : 0;
  }
  return bytes;
}

class SegmentReviser final : private BlockEditor, private BlockSource {
 public:
  SegmentReviser(const Segment& segment, const SegmentFacts& facts, BlockEditor& blocks)
      : segment_(segment),
        old_(segment.summary()),
        blocks_(blocks),
        facts_(facts),
        revised_(Summary::read(*this, facts)) {}

  SegmentFacts run(std::span<const ValueChange> changes, DocumentId new_id) {
    revise_nodes(changes);
    revise_indexes(segment_, changes, *revised_, *this);
    revise_summary(new_id);
    return facts_;
  }

 private:
  std::string_view fetch(const BlockKey& key) override { return segment_.fetch(key); }

  void store(const BlockKey& key, std::string_view bytes) override {
    facts_.bytes += std::ssize(bytes);
    blocks_.store(key, bytes);
  }

  void remove(const BlockKey& key) override {
    facts_.bytes -= std::ssize(fetch(key));
    blocks_.remove(key);
  }

  // A block's values lie one after another, so all of them move to the end of the text.
  void revise_nodes(std::span<const ValueChange> changes) {
    expect_intact(old_.block_bytes <= kMaxBlockBytes && old_.own_nodes.empty() &&
                      old_.spaces.size() <= NodeBlock::kSpaceCount,
                  "the layout of a segment is out of range");
    NodeWriter writer(*this, *revised_);
    if (const std::uint64_t tail = old_.text_bytes % old_.block_bytes; tail > 0) {
      writer.resume_text(segment_.nodes().stored_text({old_.text_bytes - tail, old_.text_bytes}));
      remove({BlockTable::Text, 0, static_cast<std::int64_t>(old_.text_bytes - tail)});
    }
    const std::vector<Pre>& old_ends = old_.node_runs.ends;
    std::vector<Pre>& ends = revised_->node_runs.ends;
    ends.clear();
    auto kept = old_ends.begin();
    for_each_changed_block(old_.node_runs, changes, [&](std::size_t block, auto own) {
      const auto changed = old_ends.begin() + static_cast<std::ptrdiff_t>(block);
      ends.insert(ends.end(), std::exchange(kept, changed + 1), changed);
      revised_->unused_text_bytes += text_bytes_of_block(segment_, block);
      rewrite_block(block, own, writer);
    });
    ends.insert(ends.end(), kept, old_ends.end());
    writer.finish();
  }

  void rewrite_block(std::size_t index, std::span<const ValueChange> changes, NodeWriter& writer) {
    const Pre first = old_.node_runs.begin_of(index);
    remove({BlockTable::Nodes, 0, first});
    writer.begin_run(first);
    std::string scratch;
    for (Pre pre = first; pre < old_.node_runs.ends[index]; ++pre) {
      const NodeBlock& block = segment_.nodes().block(pre);
      const PathId path = block.path(pre);
      const Pre parent = block.parent(pre);
      if (has_children(block.kind(pre))) {
        writer.add_closed(path, parent, block.last(pre));
      } else if (!changes.empty() && changes.front().node == pre) {
        writer.add_stored(path, parent, changes.front().value);
        changes = changes.subspan(1);
      } else if (const std::optional<TextRange> range = text_range_of(block, pre)) {
        writer.add_stored(path, parent, segment_.nodes().stored_text(*range));
      } else {
        writer.add_stored(path, parent, segment_.value(pre, scratch));
      }
    }
    writer.end_run();
  }

  std::vector<DocumentRecord> document_records() const {
    DocumentDirectory& directory = segment_.documents();
    std::vector<DocumentRecord> records(directory.size());
    for (std::size_t index = 0; index < records.size(); ++index) {
      const DocumentDirectory::Entry document = directory.at(index);
      const TextRange uri = directory.uri_of(document.nodes.first);
      records[index] = {document.id, document.nodes.first, uri.begin,
                        static_cast<std::uint32_t>(uri.end - uri.begin)};
    }
    return records;
  }

  // Those of the summary, the guide and the documents. The statistics stay as they are.
  std::vector<BlockKey> old_summary_keys() const {
    std::vector<BlockKey> keys;
    const auto add_cut = [&](std::int32_t stream, std::int64_t bytes, std::size_t block_bytes) {
      for (std::int64_t first = 0; first < bytes; first += static_cast<std::int64_t>(block_bytes)) {
        keys.push_back({BlockTable::Summary, stream, first});
      }
    };
    add_cut(kSummaryStream, facts_.summary_bytes, old_.block_bytes);
    add_cut(kGuideStream, std::ssize(encode_guide(old_)), guide_block_bytes(old_));
    const Runs& documents = old_.document_runs;
    for (std::size_t block = 0; old_.own_documents.empty() && block < documents.ends.size();
         ++block) {
      keys.push_back({BlockTable::Summary, kDocumentsStream, documents.begin_of(block)});
    }
    return keys;
  }

  void revise_summary(DocumentId new_id) {
    const std::vector<BlockKey> old_keys = old_summary_keys();
    std::vector<DocumentRecord> documents = document_records();
    facts_.last_document = documents.back().id = new_id;
    facts_.first_document = documents.front().id;
    MemoryBlocks fresh;
    store_in_blocks(encode_guide(*revised_), kGuideStream, guide_block_bytes(*revised_), fresh);
    revised_->write(documents, fresh, facts_);
    for (const BlockKey& key : old_keys) {
      if (const auto same = fresh.blocks.find(key);
          same != fresh.blocks.end() && same->second == fetch(key)) {
        fresh.blocks.erase(same);
      } else {
        remove(key);
      }
    }
    for (const auto& [key, bytes] : fresh.blocks) {
      store(key, bytes);
    }
  }

  const Segment& segment_;
  const Summary& old_;
  BlockEditor& blocks_;
  SegmentFacts facts_;
  std::shared_ptr<Summary> revised_;
};

}  // namespace

bool can_revise(const Segment& segment, std::span<const ValueChange> changes) {
  const auto is_text = [&](const ValueChange& change) {
    return segment.node(change.node).kind == NodeKind::Text;
  };
  return segment.summary().has_guide() &&
         (segment.summary().text_index == nullptr || std::ranges::none_of(changes, is_text)) &&
         segment.documents().holding(changes.front().node).index + 1 == segment.documents().size();
}

bool is_worth_revising(const Segment& segment, std::span<const ValueChange> changes) {
  constexpr Pre kLeastNodes = 8192;
  constexpr Pre kMostOtherNodesForEach = 32;  // the summary of them all is written anew
  constexpr std::uint64_t kTextForEachUnusedByte = 3;
  const Summary& summary = segment.summary();
  const PreRange document = segment.documents().holding(changes.front().node).nodes;
  const Pre nodes = document.last - document.first + 1;
  if (nodes < kLeastNodes || document.first / kMostOtherNodesForEach > nodes) {
    return false;
  }
  std::uint64_t unused = summary.unused_text_bytes;
  const std::uint64_t most_unused = (summary.text_bytes - unused) / kTextForEachUnusedByte;
  std::uint64_t rewritten_nodes = 0;
  for_each_changed_block(summary.node_runs, changes, [&](std::size_t block, auto /*own*/) {
    rewritten_nodes += summary.node_runs.ends[block] - summary.node_runs.begin_of(block);
    unused += unused <= most_unused ? text_bytes_of_block(segment, block) : 0;
  });
  return unused <= most_unused && rewritten_nodes <= nodes / 2;
}

SegmentFacts revise_segment(const Segment& segment, SegmentFacts facts,
                            std::span<const ValueChange> changes, DocumentId new_id,
                            BlockEditor& blocks) {
  return SegmentReviser(segment, facts, blocks).run(changes, new_id);
}

}  // namespace xmlrox
