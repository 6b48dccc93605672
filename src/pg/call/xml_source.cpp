#include "pg/call/xml_source.hpp"

#include "pg/text.hpp"
#include "shred/segment_builder.hpp"
#include "shred/xml_value.hpp"
#include "storage/memory_tree.hpp"

namespace xmlrox::pg {
namespace {

// From these sizes on, a value gets the lists and the index that join graphs run on. They take as
// long to build as the value takes to parse, which one path seldom repays.
constexpr std::size_t kMinSlowWalkSegmentBytes = std::size_t{32} << 10;
constexpr std::size_t kMinXQuerySegmentBytes = std::size_t{64} << 10;
constexpr std::size_t kMinXPathSegmentBytes = std::size_t{16} << 20;

constexpr std::uint64_t kXmlValueOrigin = std::uint64_t{OID_MAX} + 1;

constexpr std::size_t kMaxSharedNameBytes = std::size_t{256} << 10;

// The rows of a column mostly repeat their names.
std::shared_ptr<NamePool> shared_names() {
  static std::shared_ptr<NamePool> names;
  if (!names || names->bytes() > kMaxSharedNameBytes) {
    names = std::make_shared<NamePool>();
    names->build_index();
  }
  return names;
}

Node shred_into_tree(std::string_view text) {
  auto tree = std::make_unique<MemoryTree>(
      text.size() < kMaxSharedNameBytes ? shared_names() : std::make_shared<NamePool>(),
      text.size());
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

Node shred_xml_value(Datum value, Language language, bool is_slow_to_walk) {
  const std::string_view text = utf8_of(value);
  const std::size_t limit =
      language == Language::XPath1 ? kMinXPathSegmentBytes : kMinXQuerySegmentBytes;
  return text.size() < (is_slow_to_walk ? kMinSlowWalkSegmentBytes : limit)
             ? shred_into_tree(text)
             : shred_into_segment(text);
}

}  // namespace xmlrox::pg
