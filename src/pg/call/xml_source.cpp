#include "pg/call/xml_source.hpp"

#include "pg/text.hpp"
#include "shred/segment_builder.hpp"
#include "shred/xml_value.hpp"
#include "storage/memory_tree.hpp"

namespace xmlrox::pg {
namespace {

// From this size on, a value gets the lists and the index that join graphs run on.
constexpr std::size_t kMinSegmentBytes = std::size_t{64} << 10;

constexpr std::uint64_t kXmlValueOrigin = std::uint64_t{OID_MAX} + 1;

Node shred_into_tree(std::string_view text) {
  auto tree = std::make_unique<MemoryTree>();
  parse_xml_value(text, *tree);
  return Node::adopt(std::move(tree));
}

Node shred_into_segment(std::string_view text) {
  auto blocks = std::make_unique<MemoryBlocks>();
  const std::unique_ptr<SegmentBuilder> builder = SegmentBuilder::create(*blocks, {});
  builder->set_next_document(1);
  parse_xml_value(text, *builder);
  const SegmentFacts facts = builder->finish();
  std::shared_ptr<const Summary> summary = Summary::read(*blocks, facts);
  return Node::adopt(
      std::make_unique<Segment>(std::move(summary), std::move(blocks), kXmlValueOrigin));
}

}  // namespace

Node shred_xml_value(Datum value) {
  const std::string_view text = utf8_of(value);
  return text.size() < kMinSegmentBytes ? shred_into_tree(text) : shred_into_segment(text);
}

}  // namespace xmlrox::pg
