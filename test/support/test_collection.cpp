#include "support/test_collection.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "shred/xml_parser.hpp"

namespace xmlrox::test {
namespace {

struct SharedBlocks {
  std::vector<BuiltSegment> segments;
  std::map<BlockTable, std::vector<char>> fetched;
};

class SpoilingSource final : public BlockSource {
 public:
  SpoilingSource(std::shared_ptr<SharedBlocks> shared, std::size_t segment)
      : shared_(std::move(shared)), segment_(segment) {}

  // An exact allocation for each block lets the sanitizer see a read past its end.
  std::string_view fetch(const BlockKey& key) override {
    const std::string_view bytes = shared_->segments[segment_].blocks.fetch(key);
    std::vector<char>& fetched = shared_->fetched[key.table];
    std::fill(fetched.begin(), fetched.end(), '\xAA');
    fetched = std::vector<char>(bytes.begin(), bytes.end());
    return {fetched.data(), fetched.size()};
  }

 private:
  std::shared_ptr<SharedBlocks> shared_;
  std::size_t segment_;
};

class MemoryEditor final : public BlockEditor {
 public:
  explicit MemoryEditor(MemoryBlocks& blocks) : blocks_(blocks) {}

  void store(const BlockKey& key, std::string_view bytes) override { blocks_.store(key, bytes); }
  void remove(const BlockKey& key) override { blocks_.blocks.erase(key); }

 private:
  MemoryBlocks& blocks_;
};

}  // namespace

void reindex(BuiltSegment& segment, const TextIndexOptions& options) {
  const Segment old(Summary::read(segment.blocks, segment.facts),
                    std::make_unique<MemoryBlocks>(segment.blocks), 1);
  MemoryEditor editor(segment.blocks);
  segment.facts = reindex_text(old, segment.facts, options, editor);
}

Layout tiny_layout(std::size_t documents_per_segment) {
  Layout layout;
  layout.build.block_bytes = 128;
  layout.build.min_nodes_for_lists = 0;
  layout.documents_per_segment = documents_per_segment;
  return layout;
}

std::vector<BuiltSegment> build_segments(const std::vector<std::string>& documents,
                                         const Layout& layout) {
  std::vector<BuiltSegment> segments;
  const std::size_t size = layout.documents_per_segment;
  const std::size_t count = (documents.size() + size - 1) / size;
  for (std::size_t index = 0; index < count; ++index) {
    BuiltSegment& segment = segments.emplace_back();
    const auto builder = SegmentBuilder::create(segment.blocks, layout.build);
    for (std::size_t next = 0; next < documents.size(); ++next) {
      if ((layout.is_interleaved ? next % count : next / size) != index) {
        continue;
      }
      builder->set_next_document(static_cast<DocumentId>(next + 1));
      parse_xml(documents[next], std::to_string(next + 1) + ".xml", {}, *builder);
    }
    segment.facts = builder->finish();
    if (layout.text_index.language) {
      reindex(segment, layout.text_index);
    }
  }
  return segments;
}

std::unique_ptr<Collection> open_collection(std::vector<BuiltSegment> segments,
                                            std::vector<DocumentId> deleted, std::string name) {
  const auto shared = std::make_shared<SharedBlocks>();
  shared->segments = std::move(segments);
  const std::uint64_t origin = static_cast<std::uint32_t>(std::hash<std::string>()(name));
  std::vector<Collection::Entry> entries;
  for (std::size_t index = 0; index < shared->segments.size(); ++index) {
    const auto open = [shared, index, origin] {
      auto source = std::make_unique<SpoilingSource>(shared, index);
      auto summary = Summary::read(*source, shared->segments[index].facts);
      return std::make_unique<Segment>(std::move(summary), std::move(source), origin);
    };
    entries.push_back({shared->segments[index].facts, open});
    if (shared->segments[index].blocks.blocks.contains({BlockTable::Summary, kGuideStream, 0})) {
      entries.back().open_guide = [shared, index] {
        return std::make_unique<SpoilingSource>(shared, index);
      };
    }
  }
  return std::make_unique<Collection>(std::move(name), std::move(entries), std::move(deleted));
}

std::unique_ptr<Collection> make_collection(const std::vector<std::string>& documents,
                                            const Layout& layout, std::string name) {
  return open_collection(build_segments(documents, layout), layout.deleted, std::move(name));
}

}  // namespace xmlrox::test
