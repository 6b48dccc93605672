#include "storage/packed_tree.hpp"

#include "base/loop.hpp"

namespace xmlrox {

void PackedTree::open(std::string_view bytes) {
  nodes_ = 0;
  parents_.clear();
  read_until_ = 0;
  offset_there_ = 0;
  ByteReader reader(bytes);
  const auto version = reader.fixed<std::uint8_t>();
  if (version > packed::kVersion) {
    fail(ErrorKind::Unsupported,
         "the value has format " + std::to_string(version) + ", which is that of a later release");
  }
  const auto flags = reader.fixed<std::uint8_t>();
  code_bytes_ = 1U << (flags & packed::kCodeWidthBits);
  is_element_ = (flags & packed::kElementFlag) != 0;
  const Pre nodes = reader.count();
  const std::size_t far_extents = reader.below(nodes + std::uint64_t{1});
  expect_intact(version == packed::kVersion && flags < 2 * packed::kElementFlag &&
                    code_bytes_ <= sizeof(std::uint32_t) && nodes > 0,
                "a value has an unknown header");
  if (const std::string_view symbols = reader.string(); !symbols_ || symbols_->bytes() != symbols) {
    symbols_ = PackedSymbols::of(symbols);
  }
  records_ = reader.take(std::uint64_t{nodes} * (code_bytes_ + 1)).data();
  group_offsets_ = reader.take((nodes - 1) / packed::kGroupNodes * sizeof(std::uint32_t)).data();
  far_extents_ = reader.take(far_extents * packed::kFarEntryBytes);
  text_ = reader.rest();
  nodes_ = nodes;
  const Record root = record_at(top());
  expect_intact(has_children(root.symbol.kind) && last_of(root, top()) == nodes - 1 &&
                    (!is_element_ || record_at(0).extent == nodes - 1),
                "a value's root does not span it");
}

std::uint32_t PackedTree::far_extent(Pre pre) const {
  const std::size_t count = far_extents_.size() / packed::kFarEntryBytes;
  const auto entry = [&](std::size_t index) {
    return &far_extents_[index * packed::kFarEntryBytes];
  };
  const std::size_t index =
      gallop(0, count, [&](std::size_t other) { return load<Pre>(entry(other)) < pre; });
  expect_intact(index < count && load<Pre>(entry(index)) == pre, "a node lacks its far entry");
  return load<std::uint32_t>(entry(index) + sizeof(Pre));
}

Pre PackedTree::parent(Pre pre) const {
  if (pre <= top()) {
    return kNoPre;
  }
  if (parents_.size() < nodes_) {
    parents_.clear();
    parents_.reserve(nodes_);
    parents_.push_back(kNoPre);
    Pre open = 0;
    Pre open_last = nodes_ - 1;
    for (Pre next = 1; next < nodes_; ++next) {
      check_interrupts();
      while (next > open_last) {
        open = parents_[open];
        open_last = last_of(record_at(open), open);
      }
      parents_.push_back(open);
      if (const Pre last = last_of(record_at(next), next); last > next) {
        open = next;
        open_last = last;
      }
    }
  }
  expect_intact(pre < nodes_, "a node is outside its value");
  return parents_[pre];
}

std::size_t PackedTree::text_offset(Pre pre) const {
  const Pre group = pre / packed::kGroupNodes;
  Pre before = read_until_;
  std::size_t offset = offset_there_;
  if (before > pre || before < group * packed::kGroupNodes) {
    before = group * packed::kGroupNodes;
    offset =
        group == 0 ? 0 : load<std::uint32_t>(group_offsets_ + (group - 1) * sizeof(std::uint32_t));
  }
  for (; before < pre; ++before) {
    const Record record = record_at(before);
    offset += std::size_t{record.extent} * (record.symbol.has_value ? 1 : 0);
  }
  read_until_ = pre;
  return offset_there_ = offset;
}

Pre PackedTree::first_along(Pre from, std::span<const std::uint32_t> codes) const {
  const Pre last = last_of(record_at(from), from);
  for (Pre child = from + 1; child <= last;) {
    check_interrupts();
    const Record record = record_at(child);
    if (record.code == codes.front()) {
      if (const Pre found = codes.size() == 1 ? child : first_along(child, codes.subspan(1));
          found != kNoPre) {
        return found;
      }
    }
    child = last_of(record, child) + 1;
  }
  return kNoPre;
}

std::string_view PackedTree::take_value(const Record& record, std::size_t& offset) const {
  if (!record.symbol.has_value) {
    return record.symbol.space;
  }
  expect_intact(offset + record.extent <= text_.size(), "a value is outside the text");
  return {text_.data() + std::exchange(offset, offset + record.extent), record.extent};
}

std::string_view PackedTree::value(Pre pre, std::string& scratch) const {
  const Record own = record_at(pre);
  std::size_t offset = text_offset(pre);
  if (!has_children(own.symbol.kind)) {
    return take_value(own, offset);
  }
  scratch.clear();
  for (const Pre last = last_of(own, pre); pre < last;) {
    check_interrupts();
    const Record record = record_at(++pre);
    const std::string_view value = take_value(record, offset);
    if (record.symbol.kind == NodeKind::Text) {
      if (pre == last && scratch.empty()) {
        return value;
      }
      scratch.append(value);
    }
  }
  return scratch;
}

void PackedTree::replay_leaf(const Record& record, std::size_t& offset, NodeSink& sink) const {
  const NameView& name = record.symbol.name;
  const std::string_view value = take_value(record, offset);
  switch (record.symbol.kind) {
    case NodeKind::Attribute:
      return sink.attribute(name, value);
    case NodeKind::Namespace:
      return sink.declare_namespace(name.local, name.uri);
    case NodeKind::Comment:
      return sink.comment(value);
    case NodeKind::ProcessingInstruction:
      return sink.processing_instruction(name.local, value);
    default:
      return sink.text(value);
  }
}

void PackedTree::replay(Pre pre, NodeSink& sink) const {
  const bool is_document = pre == 0;
  const Pre end = last_of(record_at(pre), pre);
  std::size_t offset = text_offset(pre);
  std::vector<Pre> lasts;  // of the open elements
  // Sinks rely on declarations, attributes and children coming in that order.
  int stage = is_document ? 2 : 0;
  if (is_document) {
    sink.start_document({});
  }
  for (pre += is_document ? 1 : 0; pre <= end; ++pre) {
    check_interrupts();
    const Record record = record_at(pre);
    const NodeKind kind = record.symbol.kind;
    const Pre last = last_of(record, pre);
    const int own_stage = kind == NodeKind::Namespace ? 0 : (kind == NodeKind::Attribute ? 1 : 2);
    expect_intact(last <= (lasts.empty() ? end : lasts.back()) && own_stage >= stage,
                  "nodes are not nested");
    stage = kind == NodeKind::Element ? 0 : own_stage;
    if (kind == NodeKind::Element) {
      sink.start_element(record.symbol.name);
      lasts.push_back(last);
    } else {
      replay_leaf(record, offset, sink);
    }
    for (; !lasts.empty() && lasts.back() == pre; lasts.pop_back()) {
      stage = 2;
      sink.end_element();
    }
  }
  if (is_document) {
    sink.end_document();
  }
}

}  // namespace xmlrox
