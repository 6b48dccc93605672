#include "storage/packed_symbols.hpp"

#include <xxhash.h>

#include <array>

#include "base/host.hpp"
#include "storage/bytes.hpp"
#include "storage/packed_format.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kKeptSymbolTables = 128;
constexpr std::size_t kLargestKeptSymbolTable = std::size_t{64} << 10;

PackedSymbols::Symbol symbol_of(packed::Tag tag, NameView binding, std::string_view text) {
  using enum packed::Tag;
  switch (tag) {
    case Element:
      return {NodeKind::Element, false, {binding.uri, text, binding.prefix}, {}};
    case Attribute:
    case IdAttribute:
      return {NodeKind::Attribute,
              true,
              {binding.uri, text, binding.prefix, tag == Attribute ? IdRole::None : IdRole::Id},
              {}};
    case Space:
      return {NodeKind::Text, false, {}, text};
    case Comment:
      return {NodeKind::Comment, true, {}, {}};
    case Instruction:
      return {NodeKind::ProcessingInstruction, true, {{}, text, {}}, {}};
    case Namespace:
      return {NodeKind::Namespace, false, {binding.uri, binding.prefix, {}}, binding.uri};
  }
  fail_corrupt("a name has an unknown kind");
}

}  // namespace

std::shared_ptr<const PackedSymbols> PackedSymbols::of(std::string_view bytes) {
  static std::array<std::shared_ptr<const PackedSymbols>, kKeptSymbolTables> kept;
  auto& slot = kept.at(XXH3_64bits(bytes.data(), bytes.size()) % kept.size());
  if (slot && slot->bytes() == bytes) {
    return slot;
  }
  auto symbols = std::make_shared<const PackedSymbols>(bytes);
  if (symbols->most_memory_ <= kLargestKeptSymbolTable) {
    slot = symbols;
  }
  return symbols;
}

PackedSymbols::PackedSymbols(std::string_view bytes) : bytes_(bytes), most_memory_(bytes.size()) {
  ByteReader reader(bytes_);
  std::vector<NameView> bindings(reader.below(bytes.size()) + std::size_t{1});
  for (std::size_t index = 1; index < bindings.size(); ++index) {
    check_interrupts();
    bindings[index].uri = reader.string();
    bindings[index].prefix = reader.string();
  }
  constexpr std::size_t kUsualSymbolBytes = 12;
  symbols_.reserve(packed::kFirstListedCode + reader.rest().size() / kUsualSymbolBytes);
  symbols_.resize(packed::kFirstListedCode);
  symbols_[packed::kDocumentCode] = {NodeKind::Document, false, {}, {}};
  symbols_[packed::kTextCode] = {NodeKind::Text, true, {}, {}};
  while (!reader.rest().empty()) {
    check_interrupts();
    const std::uint32_t head = reader.below(bindings.size() << packed::kTagBits);
    const Symbol& symbol = symbols_.emplace_back(
        symbol_of(static_cast<packed::Tag>(head & ((1U << packed::kTagBits) - 1)),
                  bindings[head >> packed::kTagBits], reader.string()));
    has_namespaces_ |= symbol.kind == NodeKind::Namespace;
    most_memory_ += sizeof(Symbol) + sizeof(Name) + symbol.name.uri.size() +
                    symbol.name.local.size() + symbol.name.prefix.size();
  }
}

const Name* PackedSymbols::keep_name(const Symbol& symbol) const {
  static const Name unnamed;
  const bool is_named = symbol.kind == NodeKind::Namespace || !symbol.name.local.empty();
  return symbol.kept_name = is_named ? &names_.emplace_front(copy_of(symbol.name)) : &unnamed;
}

}  // namespace xmlrox
