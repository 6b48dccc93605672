#include "tables/json_shape.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <initializer_list>
#include <tuple>

#include "base/host.hpp"
#include "base/lru_cache.hpp"
#include "base/memory.hpp"
#include "xdm/qname.hpp"

namespace xmlrox {
namespace {

enum TraitKind : std::uint8_t { kArray, kObject, kObjectAnywhere, kElement, kAttribute };

std::uint64_t trait_hash(TraitKind kind, std::initializer_list<std::string_view> names) {
  std::uint64_t hash = kind;
  for (const std::string_view name : names) {
    hash = (hash + 1) * 0x9E3779B97F4A7C15U ^ XXH3_64bits(name.data(), name.size());
  }
  return hash;
}

std::uint64_t member_hash(const Name& parent, NodeKind kind, const Name& name) {
  return trait_hash(kind == NodeKind::Element ? kElement : kAttribute,
                    {parent.uri, parent.local, name.local});
}

// A listed name may be written as its key is, with a prefix.
std::string_view without_prefix(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

}  // namespace

bool is_nil_attribute(NodeKind kind, const NameView& name) {
  return kind == NodeKind::Attribute && name.local == "nil" && name.uri == ns::kSchemaInstance;
}

void JsonShape::add_path(std::string_view grandparent, const Name& parent, NodeKind kind,
                         const Name& name, bool repeats) {
  if (parent.local.empty() || is_nil_attribute(kind, name.view())) {
    return;
  }
  if (repeats) {
    traits_.emplace_back(trait_hash(kArray, {name.local}), 0);
  }
  if (const Trait object = {trait_hash(kObject, {grandparent, parent.local}), 0};
      traits_.size() < 2 || traits_[traits_.size() - 2] != object) {
    traits_.push_back(object);
  }
  traits_.emplace_back(member_hash(parent, kind, name), trait_hash(kElement, {name.uri}));
}

void JsonShape::put_in_order() {
  std::ranges::sort(traits_);
  traits_.erase(std::unique(traits_.begin(), traits_.end()), traits_.end());
}

JsonShape JsonShape::of_survey(const Survey& survey) {
  JsonShape shape;
  const std::vector<SurveyPath>& paths = survey.paths();
  shape.traits_.reserve(2 * survey.met_paths().size());
  for (const PathId id : survey.met_paths()) {
    check_interrupts();
    const SurveyPath& path = paths[id];
    if (path.parent != kDocumentPath) {
      const SurveyPath& parent = paths[path.parent];
      shape.add_path(paths[parent.parent].name.local, parent.name, path.kind, path.name,
                     path.repeats());
    }
  }
  shape.put_in_order();
  return shape;
}

// A summary tells all, unless it counts documents that are deleted.
JsonShape JsonShape::of_segment(const Collection& collection, std::size_t index) {
  const Summary& summary = collection.segment(index).summary();
  const std::vector<PreRange>& live = collection.live_ranges(index);
  if (live.size() != 1 || live.front().last - live.front().first + 1 != summary.node_count()) {
    Survey survey({});
    survey.add_segment(collection, index, {});
    return of_survey(survey);
  }
  JsonShape shape;
  for (const Path& path : summary.paths) {
    check_interrupts();
    if (is_any_of(path.kind, NodeKind::Element, NodeKind::Attribute) &&
        path.parent != kDocumentPath) {
      shape.add_path(summary.name_of(summary.paths[path.parent].parent).local,
                     summary.name_of(path.parent), path.kind, summary.names[path.name],
                     path.nodes > path.parents);
    }
  }
  shape.put_in_order();
  return shape;
}

JsonShape JsonShape::of_collection(const Collection& collection) {
  constexpr std::size_t kMostKeptSegments = 4096;
  constexpr std::size_t kMostKeptBytes = std::size_t{4} << 20;
  using Key = std::tuple<std::int64_t, DocumentId, std::uint64_t>;
  const SeparateAccount for_cache;
  static auto& kept = *new LruCache<Key, JsonShape>(kMostKeptSegments, kMostKeptBytes);
  JsonShape shape;
  for (std::size_t index = 0; index < collection.segment_count(); ++index) {
    const SegmentFacts& facts = collection.facts(index);
    const std::vector<PreRange>& live = collection.live_ranges(index);
    const Key key = {facts.summary_hash, facts.first_document,
                     XXH3_64bits(live.data(), live.size() * sizeof(PreRange))};
    if (kept.find(key) == nullptr) {
      JsonShape own = of_segment(collection, index);
      own.traits_.shrink_to_fit();
      const std::size_t bytes = own.traits_.size() * sizeof(Trait);
      kept.add(key, std::move(own), bytes);
    }
    const std::vector<Trait>& own = kept.find(key)->traits_;
    std::vector<Trait> all;
    std::ranges::set_union(shape.traits_, own, std::back_inserter(all));
    shape.traits_ = std::move(all);
  }
  return shape;
}

void JsonShape::add_array(std::string_view name) {
  const Trait trait = {trait_hash(kArray, {without_prefix(name)}), 0};
  traits_.insert(std::ranges::lower_bound(traits_, trait), trait);
}

void JsonShape::add_object(std::string_view name) {
  const Trait trait = {trait_hash(kObjectAnywhere, {without_prefix(name)}), 0};
  traits_.insert(std::ranges::lower_bound(traits_, trait), trait);
}

bool JsonShape::has(std::uint64_t trait) const {
  return std::ranges::binary_search(traits_, Trait{trait, 0});
}

bool JsonShape::is_array(const Name& element) const {
  return !traits_.empty() && has(trait_hash(kArray, {element.local}));
}

bool JsonShape::is_object(std::string_view parent, const Name& element) const {
  return !traits_.empty() && (has(trait_hash(kObject, {parent, element.local})) ||
                              has(trait_hash(kObjectAnywhere, {element.local})));
}

bool JsonShape::needs_prefix(const Name& parent, NodeKind kind, const Name& name) const {
  const std::uint64_t member = member_hash(parent, kind, name);
  const auto first = std::ranges::lower_bound(traits_, Trait{member, 0});
  return traits_.end() - first > 1 && first[1].first == member;
}

}  // namespace xmlrox
