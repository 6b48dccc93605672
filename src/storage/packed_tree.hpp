#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "storage/bytes.hpp"
#include "storage/packed_format.hpp"
#include "storage/packed_symbols.hpp"
#include "storage/tree.hpp"

namespace xmlrox {

// Reads a packed tree in place, and checks every read. It always has a document node, so that `/`
// means something, but the element of an element value does not have that as its parent.
class PackedTree final : public Tree {
 public:
  PackedTree() = default;
  explicit PackedTree(std::string_view bytes) { open(bytes); }

  // The bytes must last while it is read. No node of an earlier value may be used afterwards.
  void open(std::string_view bytes);

  // The node that the value stands for.
  Pre top() const { return is_element_ ? 1 : 0; }

  NodeInfo node(Pre pre) const override {
    const Record record = record_at(pre);
    return {record.symbol.kind, last_of(record, pre), symbols_->name_of(record.symbol)};
  }
  Pre parent(Pre pre) const override;
  Pre root(Pre /*pre*/) const override { return 0; }
  std::string_view value(Pre pre, std::string& scratch) const override;
  bool may_have_namespaces() const override { return symbols_->has_namespaces(); }
  std::string document_uri(Pre /*pre*/) const override { return {}; }
  DocumentOrder order(Pre /*pre*/) const override { return {origin_, 0}; }
  void replay(Pre pre, NodeSink& sink) const override;
  const PackedTree* as_packed() const override { return this; }

  const PackedSymbols& symbols() const { return *symbols_; }

  // The first node below `from` whose own code, and those of the nodes on the way, are these.
  Pre first_along(Pre from, std::span<const std::uint32_t> codes) const;

 private:
  struct Record {
    const PackedSymbols::Symbol& symbol;
    std::uint32_t code;
    std::uint32_t extent;
  };

  [[gnu::always_inline]] Record record_at(Pre pre) const {
    expect_intact(pre < nodes_, "a node is outside its value");
    const char* bytes = records_ + std::size_t{pre} * (code_bytes_ + 1);
    std::uint32_t code = load<std::uint8_t>(bytes);
    if (code_bytes_ > 1) [[unlikely]] {
      code = code_bytes_ == 2 ? load<std::uint16_t>(bytes) : load<std::uint32_t>(bytes);
    }
    expect_intact((code == packed::kDocumentCode) == (pre == 0), "a document node is misplaced");
    const auto extent = load<std::uint8_t>(bytes + code_bytes_);
    return {symbols_->at(code), code, extent == packed::kFarExtent ? far_extent(pre) : extent};
  }
  Pre last_of(const Record& record, Pre pre) const {
    const std::uint32_t size = has_children(record.symbol.kind) ? record.extent : 0;
    expect_intact(size < nodes_ - pre, "a node ends outside its value");
    return pre + size;
  }
  std::uint32_t far_extent(Pre pre) const;

  // Where the first value at or after `pre` begins in the text.
  std::size_t text_offset(Pre pre) const;
  // Of a node without children. It moves `offset` past a value that is in the text.
  std::string_view take_value(const Record& record, std::size_t& offset) const;
  void replay_leaf(const Record& record, std::size_t& offset, NodeSink& sink) const;

  std::shared_ptr<const PackedSymbols> symbols_;
  Pre nodes_ = 0;
  std::uint32_t code_bytes_ = 1;
  bool is_element_ = false;
  const char* records_ = nullptr;
  const char* group_offsets_ = nullptr;
  std::string_view far_extents_;
  std::string_view text_;
  mutable std::vector<Pre> parents_;  // listed when the first is asked for
  mutable Pre read_until_ = 0;  // values are mostly read in order, so the next search starts here
  mutable std::size_t offset_there_ = 0;
  std::uint64_t origin_ = new_memory_origin();
};

}  // namespace xmlrox
