#include "tables/survey.hpp"

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/number.hpp"
#include "storage/bytes.hpp"
#include "xdm/scan.hpp"

namespace xmlrox {
namespace {

constexpr std::uint32_t kMostChildrenSearchedInTurn = 16;

bool is_blank_text(std::string_view text) {
  return std::ranges::all_of(text, is_xml_space);
}

}  // namespace

std::string NamespaceVersions::family_of(std::string_view uri) const {
  constexpr char kNumber = '\0';  // which no namespace has
  std::string family;
  for (const char c : uri) {
    const bool is_in_number = family.ends_with(kNumber);
    if (!is_ascii_digit(c) && !(is_in_number && c == '.')) {
      family += c;
    } else if (!is_in_number) {
      family += kNumber;
    }
  }
  return known_mistakes_.contains(family) ? std::string(uri) : family;
}

void NamespaceVersions::note_use(std::string_view uri, std::int64_t document) {
  auto& [family, last] = *last_uses_.try_emplace(family_of(uri)).first;
  if (last.uri != uri) {
    if (last.document == document) {
      mistaken_.insert(family);
    }
    last.uri = uri;
  }
  last.document = document;
}

bool NamespaceVersions::take_mistake() {
  const bool has_mistake = !mistaken_.empty();
  known_mistakes_.merge(mistaken_);
  last_uses_.clear();
  return has_mistake;
}

Survey::Survey(const Options& options) : options_(options), paths_(1), open_{{kDocumentPath, 1}} {}

void Survey::start_document(std::string_view /*uri*/) {
  document_ = ++serial_;
  ++paths_.front().nodes;
  open_.assign({{kDocumentPath, serial_}});
  text_.clear();
}

void Survey::begin_anew() {
  for (const PathId id : met_) {
    paths_[id].nodes = paths_[id].most_in_parent = 0;
  }
  met_.clear();
  start_document({});
}

std::string Survey::index_key(PathId parent, NodeKind kind, const NameView& name) const {
  std::string key;
  put_fixed(key, parent);
  key.append(1, static_cast<char>(kind)).append(name.local).append(1, ' ');
  key.append(options_.tells_prefixes_apart ? name.prefix : "").append(1, ' ');
  return key.append(options_.versions == nullptr ? name.uri
                                                 : options_.versions->family_of(name.uri));
}

bool Survey::is_named(const SurveyPath& path, NodeKind kind, const NameView& name) const {
  const NamespaceVersions* versions = options_.versions;
  return path.name.local == name.local && path.kind == kind &&
         (!options_.tells_prefixes_apart || path.name.prefix == name.prefix) &&
         (path.name.uri == name.uri || (versions != nullptr && versions->family_of(path.name.uri) ==
                                                                   versions->family_of(name.uri)));
}

// It is mostly that of the sibling before, or one soon after that.
PathId Survey::find_path(const OpenElement& parent, NodeKind kind, const NameView& name) const {
  const SurveyPath& above = paths_[parent.path];
  PathId id = parent.last_child;
  for (std::uint32_t left = std::min(above.child_paths, kMostChildrenSearchedInTurn); left > 0;
       --left, id = paths_[id].next_sibling) {
    id = id == kNoId ? above.first_child : id;
    if (is_named(paths_[id], kind, name)) {
      return id;
    }
  }
  if (above.child_paths <= kMostChildrenSearchedInTurn) {
    return kNoId;
  }
  const auto found = index_.find(index_key(parent.path, kind, name));
  return found == index_.end() ? kNoId : found->second;
}

PathId Survey::add_path(const OpenElement& parent, NodeKind kind, const NameView& name) {
  if (paths_.size() > options_.max_paths) {
    fail(ErrorKind::LimitExceeded,
         "the documents have more than " + std::to_string(options_.max_paths) + " distinct paths",
         "Read the parts that you need with xmlrox.rows.");
  }
  const auto id = static_cast<PathId>(paths_.size());
  SurveyPath& path = paths_.emplace_back();
  path.parent = parent.path;
  path.kind = kind;
  path.name = copy_of(name);
  SurveyPath& above = paths_[parent.path];
  path.next_sibling = std::exchange(
      parent.last_child == kNoId ? above.first_child : paths_[parent.last_child].next_sibling, id);
  if (++above.child_paths > kMostChildrenSearchedInTurn) {
    const bool has_index = above.child_paths > kMostChildrenSearchedInTurn + 1;
    for (const PathId child : has_index ? std::vector{id} : children_of(parent.path)) {
      index_.emplace(index_key(parent.path, paths_[child].kind, paths_[child].name.view()), child);
    }
  }
  return id;
}

void Survey::note_namespace(SurveyPath& path, std::string_view uri) {
  const bool is_other_version = path.name.uri != uri;
  if (is_other_version) {
    std::vector<std::string>& others = path.other_versions;
    const auto known = std::ranges::find(others, uri);
    path.name.uri.swap(known == others.end() ? others.emplace_back(uri) : *known);
  }
  if (is_other_version || path.last_document != document_) {
    options_.versions->note_use(uri, document_);
  }
}

PathId Survey::count_node(NodeKind kind, const NameView& name) {
  OpenElement& parent = open_.back();
  PathId id = find_path(parent, kind, name);
  if (id == kNoId) {
    id = add_path(parent, kind, name);
  }
  SurveyPath& path = paths_[id];
  if (options_.versions != nullptr && !name.uri.empty()) {
    note_namespace(path, name.uri);
  }
  if (path.nodes++ == 0) {
    met_.push_back(id);
  }
  path.documents += std::exchange(path.last_document, document_) != document_ ? 1 : 0;
  if (std::exchange(path.last_parent, parent.serial) != parent.serial) {
    if (path.parents++ > 0) {
      path.fewest_in_earlier_parent = std::min(path.fewest_in_earlier_parent, path.in_last_parent);
    }
    path.in_last_parent = 0;
  }
  path.most_in_parent = std::max(path.most_in_parent, ++path.in_last_parent);
  return last_path_ = parent.last_child = id;
}

void Survey::start_element(const NameView& name) {
  OpenElement& parent = open_.back();
  parent.has_element = true;
  parent.has_words = parent.has_words || !is_blank_text(text_);
  text_.clear();
  const PathId path = count_node(NodeKind::Element, name);
  open_.push_back({path, ++serial_});
}

void Survey::end_element() {
  const OpenElement& element = open_.back();
  SurveyPath& path = paths_[element.path];
  if (element.has_element) {
    path.is_ever_parent = true;
    path.is_ever_mixed = path.is_ever_mixed || element.has_words || !is_blank_text(text_);
  } else {
    path.is_ever_bare = path.is_ever_bare || !element.has_attribute;
    if (options_.reads_values) {
      path.values.add(text_);
    }
  }
  text_.clear();
  open_.pop_back();
}

void Survey::attribute(const NameView& name, std::string_view value) {
  open_.back().has_attribute = true;
  const PathId path = count_node(NodeKind::Attribute, name);
  if (options_.reads_values) {
    paths_[path].values.add(value);
  }
}

void Survey::text(std::string_view piece) {
  if (options_.reads_values) {
    text_.append(piece);
  }
}

std::vector<PathId> Survey::children_of(PathId parent) const {
  std::vector<PathId> children;
  for (PathId id = paths_[parent].first_child; id != kNoId; id = paths_[id].next_sibling) {
    children.push_back(id);
  }
  std::stable_partition(children.begin(), children.end(),
                        [&](PathId id) { return paths_[id].kind == NodeKind::Attribute; });
  return children;
}

void Survey::add_segment(const Collection& collection, std::size_t index,
                         const std::function<void()>& after_document) {
  const Segment& segment = collection.segment(index);
  for (const PreRange range : collection.live_ranges(index)) {
    segment.documents().for_each_in(range, [&](const DocumentDirectory::Entry& document) {
      check_interrupts();
      segment.replay(document.nodes.first, *this);
      if (after_document) {
        after_document();
      }
    });
  }
}

Survey survey_collection(const Collection& collection, bool merges_versions,
                         const std::function<void(std::int64_t, std::int64_t)>& on_progress) {
  std::int64_t all_documents = 0;
  for (std::size_t index = 0; index < collection.segment_count(); ++index) {
    all_documents += collection.facts(index).documents;
  }
  NamespaceVersions versions;
  for (;;) {
    Survey survey({.reads_values = true,
                   .versions = merges_versions ? &versions : nullptr,
                   .max_paths = kMaxSurveyedPaths});
    for (std::size_t index = 0; index < collection.segment_count(); ++index) {
      survey.add_segment(collection, index,
                         [&] { on_progress(survey.paths().front().nodes, all_documents); });
      collection.segment(index).release_buffers();
    }
    if (!versions.take_mistake()) {
      return survey;
    }
  }
}

}  // namespace xmlrox
