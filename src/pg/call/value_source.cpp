#include "pg/call/value_source.hpp"

#include "pg/doc/doc_value.hpp"
#include "pg/text.hpp"
#include "shred/memory_segment.hpp"
#include "shred/xml_value.hpp"
#include "storage/memory_tree.hpp"

extern "C" {
#include "access/xact.h"
}

namespace xmlrox::pg {
namespace {

// From these sizes on, a value gets the lists and the index that join graphs run on. They take as
// long to build as the value takes to parse, which one path seldom repays.
constexpr std::size_t kMinSlowWalkSegmentBytes = std::size_t{32} << 10;
constexpr std::size_t kMinXQuerySegmentBytes = std::size_t{64} << 10;
constexpr std::size_t kMinPackedXQuerySegmentBytes = std::size_t{1} << 20;
constexpr std::size_t kMinXPathSegmentBytes = std::size_t{16} << 20;

constexpr std::uint64_t kXmlValueOrigin = std::uint64_t{OID_MAX} + 1;

constexpr std::size_t kMaxSharedNameBytes = std::size_t{256} << 10;
constexpr std::size_t kMaxSharedValues = 16;

bool repays_segment(Signature signature, std::size_t bytes, TreeNeeds needs) {
  const bool is_packed = signature.source == SourceKind::Doc;
  if (needs.is_slow_to_walk) {
    return bytes >= kMinSlowWalkSegmentBytes;
  }
  if (signature.kind == CallKind::XQuery) {
    return bytes >= (is_packed ? kMinPackedXQuerySegmentBytes : kMinXQuerySegmentBytes);
  }
  return !is_packed && bytes >= kMinXPathSegmentBytes;
}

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

template <typename Feed>
Node shred_into_segment(const Feed& feed) {
  return Node::adopt(build_segment_in_memory(feed, kXmlValueOrigin));
}

}  // namespace

struct ValueSource::Shared {
  void read(Signature signature, Datum value, TreeNeeds needs) {
    const Detoasted plain(value);
    size = plain.bytes().size();
    if (kind == SourceKind::Doc) {
      packed_bytes = plain.bytes();
      packed.emplace(packed_bytes);
      tree = Node(*packed, packed->top());
    } else if (const std::string_view text = to_utf8(plain.bytes());
               repays_segment(signature, size, needs)) {
      segment = shred_into_segment([&](NodeSink& sink) { parse_xml_value(text, sink); });
    } else {
      tree = shred_into_tree(text);
    }
  }

  // In a segment, the element of an element value has a parent.
  Node node_for(Signature signature, TreeNeeds needs) {
    const Pre top = tree ? tree->pre() : 0;
    if (tree &&
        (!repays_segment(signature, size, needs) || (top != 0 && needs.may_reach_document_node))) {
      return *tree;
    }
    if (!segment) {
      segment = shred_into_segment([&](NodeSink& sink) { tree.value().tree().replay(0, sink); });
    }
    return segment->at(top);
  }

  SourceKind kind = SourceKind::None;
  TimestampTz statement = 0;  // after which a TOAST pointer may mean another value
  std::string stored_bytes;   // of the datum as it came: compressed, or a TOAST pointer
  std::size_t size = 0;
  std::string packed_bytes;
  std::optional<PackedTree> packed;
  std::optional<Node> tree;
  std::optional<Node> segment;
};

Node ValueSource::open(Signature signature, Datum value, TreeNeeds needs) {
  const auto* stored = reinterpret_cast<const varlena*>(DatumGetPointer(value));
  if (signature.source == SourceKind::Doc && !VARATT_IS_EXTERNAL(stored) &&
      !VARATT_IS_COMPRESSED(stored) && VARSIZE_ANY(stored) < kMinSlowWalkSegmentBytes) {
    const std::string_view bytes(VARDATA_ANY(stored), VARSIZE_ANY_EXHDR(stored));
    small_doc_.open(signature.is_scalar() ? bytes : small_doc_bytes_.assign(bytes));
    return {small_doc_, small_doc_.top()};
  }
  share(signature.source, value);
  if (!shared_->tree && !shared_->segment) {
    shared_->read(signature, value, needs);
  }
  return shared_->node_for(signature, needs);
}

// The call sites own the values, so none outlasts its last reader.
void ValueSource::share(SourceKind kind, Datum value) {
  static auto& latest = *new std::array<std::weak_ptr<Shared>, kMaxSharedValues>();
  static std::size_t oldest = 0;

  const char* stored = DatumGetPointer(value);
  const bool is_address = VARATT_IS_EXTERNAL(stored) && !VARATT_IS_EXTERNAL_ONDISK(stored);
  const std::string_view bytes(stored, VARSIZE_ANY(stored));
  const TimestampTz statement = GetCurrentStatementStartTimestamp();
  for (std::size_t age = 1; !is_address && age <= latest.size(); ++age) {
    std::shared_ptr<Shared> known = latest.at((oldest - age) % latest.size()).lock();
    if (known && known->kind == kind && known->statement == statement &&
        known->stored_bytes == bytes) {
      shared_ = std::move(known);
      return;
    }
  }
  shared_ = std::make_shared<Shared>();
  shared_->kind = kind;
  shared_->statement = statement;
  shared_->stored_bytes = bytes;
  latest.at(oldest++ % latest.size()) = shared_;
}

}  // namespace xmlrox::pg
