#include <gtest/gtest.h>

#include "shred/segment_builder.hpp"
#include "shred/xml_parser.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

class CountingHelper final : public AssemblyHelper {
 public:
  CountingHelper(std::size_t bytes, bool is_free) : bytes_(bytes), is_free_(is_free) {}

  std::size_t least_bytes() const override { return bytes_; }
  std::unique_ptr<SegmentAssembler> start(BlockSink& sink, const BuildOptions& options) override {
    ++starts;
    return is_free_ ? SegmentAssembler::create(sink, options) : nullptr;
  }

  int starts = 0;

 private:
  std::size_t bytes_;
  bool is_free_;
};

std::string varied_document() {
  std::string text = "<?p d?><r xmlns:n='u'>";
  for (int i = 0; i < 300; ++i) {
    text += "<e n:a='" + std::to_string(i) + "'>one &amp; <![CDATA[two]]><!--c--><f" +
            std::to_string(i % 7) + "/>tail</e><l>" + std::string(i, 'x') + "</l>";
  }
  return text + "</r>";
}

std::map<BlockKey, std::string> blocks_built_with(AssemblyHelper* helper) {
  MemoryBlocks blocks;
  const auto builder = SegmentBuilder::create(blocks, test::tiny_layout().build, helper);
  for (const DocumentId id : {3, 9}) {
    builder->set_next_document(id);
    parse_xml(varied_document(), "d" + std::to_string(id), {}, *builder);
  }
  builder->finish();
  return blocks.blocks;
}

TEST(Assembly, TheBlocksAreTheSameHoweverTheEventsAreCut) {
  const auto alone = blocks_built_with(nullptr);
  for (const std::size_t bytes : {1, 100, 5000, 100'000}) {
    for (const bool is_free : {true, false}) {
      CountingHelper helper(bytes, is_free);
      EXPECT_EQ(blocks_built_with(&helper), alone) << bytes;
      EXPECT_EQ(helper.starts, 1) << bytes;
    }
  }
}

TEST(Assembly, ASmallSegmentAsksForNoHelp) {
  CountingHelper helper(1 << 20, true);
  EXPECT_EQ(blocks_built_with(&helper), blocks_built_with(nullptr));
  EXPECT_EQ(helper.starts, 0);
}

TEST(Assembly, ItsFailureCannotBeSkippedWithTheDocument) {
  struct FailingOnce final : BlockSink {
    void store(const BlockKey& /*key*/, std::string_view /*bytes*/) override {
      if (!std::exchange(has_failed, true)) {
        fail(ErrorKind::Io, "the disk is full");
      }
    }
    bool has_failed = false;
  } sink;
  const auto builder = SegmentBuilder::create(sink, test::tiny_layout().build);
  EXPECT_THROW(parse_xml(varied_document(), "d", {}, *builder), Error);
  EXPECT_THROW(builder->abandon_document(), Error);
}

}  // namespace
}  // namespace xmlrox
