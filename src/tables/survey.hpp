#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "storage/collection.hpp"
#include "storage/node_sink.hpp"
#include "tables/value_profile.hpp"

namespace xmlrox {

// The elements or attributes at one path of expanded names. Its parent has a smaller id.
struct SurveyPath {
  PathId parent = kNoId;
  NodeKind kind = NodeKind::Document;
  Name name;                                // with the prefix that it first had
  std::vector<std::string> other_versions;  // of its namespace

  // Siblings are linked in the order that the documents have them in.
  PathId first_child = kNoId;
  PathId next_sibling = kNoId;
  std::uint32_t child_paths = 0;

  std::int64_t nodes = 0;
  std::int64_t documents = 0;
  std::int64_t parents = 0;  // that have one or more
  std::int64_t most_in_parent = 0;
  std::int64_t fewest_in_earlier_parent = INT64_MAX;
  std::int64_t in_last_parent = 0;

  bool is_ever_mixed = false;   // one has both child elements and text that is not blank
  bool is_ever_bare = false;    // one has neither attributes nor child elements
  bool is_ever_parent = false;  // one has child elements
  ValueProfile values;          // of those without child elements

  std::int64_t last_parent = 0;  // these are serial numbers
  std::int64_t last_document = 0;

  bool repeats() const { return most_in_parent > 1; }
};

// Namespaces that differ only in their numbers are versions of one, unless a document has both.
class NamespaceVersions {
 public:
  // The same for all versions.
  std::string family_of(std::string_view uri) const;

  void note_use(std::string_view uri, std::int64_t document);

  // Whether a document has shown a family to be none. It is then no longer taken for one.
  bool take_mistake();

 private:
  struct Use {
    std::string uri;
    std::int64_t document = 0;
  };

  std::map<std::string, Use> last_uses_;  // by family
  std::set<std::string> mistaken_;
  std::set<std::string> known_mistakes_;
};

// Learns the structure of the nodes that it is sent.
class Survey final : public NodeSink {
 public:
  struct Options {
    bool reads_values = false;
    bool tells_prefixes_apart = false;
    NamespaceVersions* versions = nullptr;  // if set, they count as one namespace
    std::size_t max_paths = SIZE_MAX;
  };

  explicit Survey(const Options& options);

  void start_document(std::string_view uri) override;
  void end_document() override {}
  void start_element(const NameView& name) override;
  void end_element() override;
  void declare_namespace(std::string_view /*prefix*/, std::string_view /*uri*/) override {}
  void attribute(const NameView& name, std::string_view value) override;
  void text(std::string_view piece) override;
  void comment(std::string_view /*value*/) override {}
  void processing_instruction(std::string_view /*target*/, std::string_view /*value*/) override {}

  // The live documents of a segment. `after_document` may be empty.
  void add_segment(const Collection& collection, std::size_t index,
                   const std::function<void()>& after_document);

  // The first is that of the document nodes.
  const std::vector<SurveyPath>& paths() const { return paths_; }
  std::vector<PathId> children_of(PathId parent) const;  // attributes first

  // Forgets which paths it has met and which repeat, but keeps their ids.
  void begin_anew();
  const std::vector<PathId>& met_paths() const { return met_; }

  // Of the last element or attribute.
  PathId last_path() const { return last_path_; }

 private:
  struct OpenElement {
    PathId path;
    std::int64_t serial;
    PathId last_child = kNoId;
    bool has_attribute = false;
    bool has_element = false;
    bool has_words = false;  // before its last child element
  };

  PathId count_node(NodeKind kind, const NameView& name);
  PathId find_path(const OpenElement& parent, NodeKind kind, const NameView& name) const;
  bool is_named(const SurveyPath& path, NodeKind kind, const NameView& name) const;
  PathId add_path(const OpenElement& parent, NodeKind kind, const NameView& name);
  void note_namespace(SurveyPath& path, std::string_view uri);
  std::string index_key(PathId parent, NodeKind kind, const NameView& name) const;

  Options options_;
  std::vector<SurveyPath> paths_;
  std::unordered_map<std::string, PathId> index_;  // of the children of paths that have many
  std::vector<PathId> met_;
  std::vector<OpenElement> open_;
  std::string text_;  // since the last tag
  std::int64_t serial_ = 1;
  std::int64_t document_ = 1;
  PathId last_path_ = kDocumentPath;
};

// Of all live documents, with their values. `on_progress` hears how many are read, and of how many.
Survey survey_collection(const Collection& collection, bool merges_versions,
                         const std::function<void(std::int64_t, std::int64_t)>& on_progress);

inline constexpr std::size_t kMaxSurveyedPaths = 200'000;

}  // namespace xmlrox
