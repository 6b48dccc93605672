#pragma once

#include <cstdint>
#include <forward_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "storage/tree.hpp"

namespace xmlrox {

// The decoded names of a packed tree. The rows of a table mostly have the same ones, and share
// them.
class PackedSymbols {
 public:
  struct Symbol {
    NodeKind kind;
    bool has_value;  // in the text, as long as the node's extent
    NameView name;
    std::string_view space;  // the value of a text node that has none in the text
    mutable const Name* kept_name = nullptr;
  };

  static std::shared_ptr<const PackedSymbols> of(std::string_view bytes);

  explicit PackedSymbols(std::string_view bytes);
  PackedSymbols(const PackedSymbols&) = delete;
  PackedSymbols& operator=(const PackedSymbols&) = delete;
  ~PackedSymbols() = default;

  std::string_view bytes() const { return bytes_; }
  // No other has had it in this process.
  std::uint64_t serial() const { return serial_; }
  std::uint32_t size() const { return static_cast<std::uint32_t>(symbols_.size()); }
  bool has_namespaces() const { return has_namespaces_; }

  const Symbol& at(std::uint32_t code) const {
    expect_intact(code < symbols_.size(), "a node has an unknown name");
    return symbols_[code];
  }
  const Name* name_of(const Symbol& symbol) const {
    return symbol.kept_name != nullptr ? symbol.kept_name : keep_name(symbol);
  }

 private:
  const Name* keep_name(const Symbol& symbol) const;

  std::string bytes_;
  std::vector<Symbol> symbols_;
  mutable std::forward_list<Name> names_;  // made when they are first asked for
  std::size_t most_memory_ = 0;            // that it takes with all of those
  bool has_namespaces_ = false;
  std::uint64_t serial_ = new_memory_origin();
};

}  // namespace xmlrox
