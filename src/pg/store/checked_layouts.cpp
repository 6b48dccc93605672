#include "pg/store/checked_layouts.hpp"

extern "C" {
#include "utils/inval.h"
#include "utils/syscache.h"
}

namespace xmlrox::pg {
namespace {

constexpr std::size_t kMostCheckedLayouts = 64;

std::array<Layout, kMostCheckedLayouts> layout_slots;
std::span<Layout> checked_layouts(layout_slots.data(), 0);
std::uint64_t last_layout_serial = 0;
std::uint64_t seen_catalog_changes = 0;

// InvalidOid stands for every relation.
void forget_layouts_with(Datum /*argument*/, Oid relation) {
  ++seen_catalog_changes;
  const auto is_outdated = [&](const Layout& layout) {
    return !OidIsValid(relation) || std::ranges::count(layout.oids, relation) > 0;
  };
  checked_layouts = {checked_layouts.begin(),
                     std::remove_if(checked_layouts.begin(), checked_layouts.end(), is_outdated)};
}

void forget_all_layouts(Datum argument, int /*cache*/, uint32 /*hash*/) {
  forget_layouts_with(argument, InvalidOid);
}

}  // namespace

const Layout* find_checked_layout(Oid collection) {
  const auto found = std::ranges::find(checked_layouts, collection, [](const Layout& layout) {
    return layout.oids[Table::Segments];
  });
  return found == checked_layouts.end() ? nullptr : &*found;
}

std::uint64_t count_catalog_changes() {
  static bool is_listening = false;
  if (!is_listening) {
    CacheRegisterRelcacheCallback(forget_layouts_with, 0);
    CacheRegisterSyscacheCallback(NAMESPACEOID, forget_all_layouts, 0);
    is_listening = true;
  }
  return seen_catalog_changes;
}

void keep_checked_layout(Layout& layout, std::uint64_t catalog_changes) {
  if (catalog_changes != seen_catalog_changes ||
      find_checked_layout(layout.oids[Table::Segments]) != nullptr) {
    return;
  }
  layout.serial = ++last_layout_serial;
  if (checked_layouts.size() == kMostCheckedLayouts) {
    checked_layouts[layout.serial % kMostCheckedLayouts] = layout;
  } else {
    checked_layouts = std::span(layout_slots).first(checked_layouts.size() + 1);
    checked_layouts.back() = layout;
  }
}

}  // namespace xmlrox::pg
