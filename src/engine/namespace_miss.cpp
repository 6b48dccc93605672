#include "engine/namespace_miss.hpp"

#include <set>
#include <tuple>

#include "base/error.hpp"
#include "engine/written_names.hpp"

namespace xmlrox {
namespace {

// A miss is common and must stay cheap, so only this much of the source is looked at.
constexpr std::size_t kMaxAdviceSegments = 4;
constexpr std::size_t kMaxAdviceNames = 4096;

// The names of a source's elements and attributes that are in a namespace, other than the one that
// the host makes the default.
class NamespacedNames {
 public:
  NamespacedNames(const Source& source, const CompileOptions& options) {
    if (const auto given = options.namespaces.find(""); given != options.namespaces.end()) {
      default_namespace_ = given->second;
    }
    if (source.node) {
      add_tree(source.node->tree());
    } else if (source.collection != nullptr) {
      add_collection(*source.collection, source.only_document);
    }
  }

  bool empty() const { return names_.empty(); }

  // A namespace in which the source has the name, and which the test does not match.
  std::optional<std::string_view> missed_by(const UnprefixedNameTest& test) const {
    for (auto next = names_.lower_bound({test.kind, test.local, {}}); next != names_.end();
         ++next) {
      const auto& [kind, local, uri] = *next;
      if (kind != test.kind || local != test.local) {
        break;
      }
      if (uri != test.uri) {
        return uri;
      }
    }
    return std::nullopt;
  }

 private:
  void add(NodeKind kind, const Name& name) {
    if (!name.uri.empty() && (kind == NodeKind::Attribute ||
                              (kind == NodeKind::Element && name.uri != default_namespace_))) {
      names_.emplace(kind, name.local, name.uri);
    }
  }

  void add_tree(const Tree& tree) {
    if (const Segment* segment = tree.as_segment()) {
      const Summary& summary = segment->summary();
      for (PathId path = 0; path < std::min(summary.paths.size(), kMaxAdviceNames); ++path) {
        add(summary.paths[path].kind, summary.name_of(path));
      }
      return;
    }
    const Pre last = std::min<Pre>(tree.node(0).last, kMaxAdviceNames);
    for (Pre pre = 0; pre <= last; ++pre) {
      const NodeInfo node = tree.node(pre);
      add(node.kind, *node.name);
    }
  }

  void add_collection(const Collection& collection, std::optional<DocumentId> only_document) {
    if (!only_document) {
      for (std::size_t i = 0; i < std::min(collection.segment_count(), kMaxAdviceSegments); ++i) {
        add_tree(collection.segment(i));
      }
    } else if (const std::optional<StoredNode> root = collection.find_document(*only_document)) {
      add_tree(*root->segment);
    }
  }

  std::string_view default_namespace_;
  std::set<std::tuple<NodeKind, std::string_view, std::string_view>> names_;  // local, then uri
};

std::optional<NamespaceMiss> widen_name_tests(const WrittenNameTests& written,
                                              const NamespacedNames& names) {
  std::optional<NamespaceMiss> miss;
  std::size_t copied = 0;
  for (const UnprefixedNameTest& test : written.tests) {
    const std::optional<std::string_view> uri = names.missed_by(test);
    if (!uri) {
      continue;
    }
    if (!miss) {
      miss = NamespaceMiss{test.local, std::string(*uri), {}, true};
    }
    miss->one_default_serves &= test.kind == NodeKind::Element && *uri == miss->uri;
    miss->query.append(written.text, copied, test.offset - copied).append("*:");
    copied = test.offset;
  }
  if (miss) {
    miss->query.append(written.text, copied);
  }
  return miss;
}

}  // namespace

bool has_namespaced_names(const Collection& collection) {
  Source source;
  source.collection = &collection;
  return !NamespacedNames(source, {}).empty();
}

std::optional<NamespaceMiss> find_namespace_miss(std::string_view text,
                                                 const CompileOptions& options,
                                                 const Source& source,
                                                 const std::function<bool(const Query&)>& finds) {
  const NamespacedNames names(source, options);
  if (names.empty()) {
    return std::nullopt;
  }
  try {
    std::optional<NamespaceMiss> miss =
        widen_name_tests(unprefixed_name_tests(text, options), names);
    return miss && finds(*Query::compile(miss->query, options)) ? miss : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;  // the changed query is not a harmless one
  }
}

}  // namespace xmlrox
