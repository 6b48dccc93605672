#include "pg/call/namespace_advice.hpp"

#include "pg/call/name_scanner.hpp"
#include "pg/guard.hpp"

namespace xmlrox::pg {
namespace {

// A miss is common and must stay cheap, so only this much of the source is looked at.
constexpr std::size_t kMaxAdviceSegments = 4;
constexpr std::size_t kMaxAdviceNames = 4096;

// Longer queries are not repeated in the hint.
constexpr std::size_t kMaxHintedQueryBytes = 200;

struct NamespacedName {
  const Name* name;
  NodeKind kind;
};

// The names in a source that an unprefixed step does not match, by local name.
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

  const NamespacedName* find(NodeKind kind, std::string_view local) const {
    const auto found = names_.find({kind, local});
    return found == names_.end() ? nullptr : &found->second;
  }

 private:
  void add(NodeKind kind, const Name& name) {
    if (!name.uri.empty() && (kind == NodeKind::Attribute ||
                              (kind == NodeKind::Element && name.uri != default_namespace_))) {
      names_.try_emplace({kind, name.local}, NamespacedName{&name, kind});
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
  std::map<std::pair<NodeKind, std::string_view>, NamespacedName> names_;
};

struct WidenedQuery {
  std::string text;  // with `*:` before each step that names one of `missed`
  std::vector<NamespacedName> missed;
};

WidenedQuery widen_steps(std::string_view text, const NamespacedNames& names) {
  WidenedQuery widened;
  std::size_t copied = 0;
  for (const std::string_view step : scan_names(text).unprefixed_steps) {
    const std::string_view before = text.substr(0, step.data() - text.data());
    const bool is_attribute = before.ends_with('@') || before.ends_with("attribute::");
    if (const NamespacedName* name =
            names.find(is_attribute ? NodeKind::Attribute : NodeKind::Element, step)) {
      widened.text.append(before.substr(copied)).append("*:");
      copied = before.size();
      widened.missed.push_back(*name);
    }
  }
  widened.text.append(text.substr(copied));
  return widened;
}

void send_namespace_notice(const WidenedQuery& widened) {
  const Name& first = *widened.missed.front().name;
  const bool one_default_serves = std::ranges::all_of(widened.missed, [&](const auto& missed) {
    return missed.kind == NodeKind::Element && missed.name->uri == first.uri;
  });
  const std::string example =
      widened.text.size() <= kMaxHintedQueryBytes ? widened.text : "*:" + first.local;
  const std::string argument = one_default_serves
                                   ? R"(pass namespaces => '{"": ")" + first.uri + R"("}')"
                                   : "bind prefixes with the namespaces argument";
  report(NOTICE, ERRCODE_SUCCESSFUL_COMPLETION,
         "nothing was found because \"" + first.local + "\" is in namespace \"" + first.uri + '"',
         "Write " + example + ", or " + argument + '.');
}

}  // namespace

bool NamespaceAdvice::has_namespaces(const Collection& collection) {
  Source source;
  source.collection = &collection;
  return !NamespacedNames(source, {}).empty();
}

template <typename Finds>
void NamespaceAdvice::advise(const Call& call, std::string_view text, const Source& source,
                             Finds finds) {
  if (attempts_left_ == 0) {
    return;
  }
  --attempts_left_;
  const NamespacedNames names(source, call.options());
  const WidenedQuery widened = names.empty() ? WidenedQuery{} : widen_steps(text, names);
  try {
    if (widened.missed.empty() || !finds(*Query::compile(widened.text, call.options()))) {
      return;
    }
  } catch (const Error&) {
    return;  // the guess was not a valid query, or not a harmless one
  }
  attempts_left_ = 0;
  send_namespace_notice(widened);
}

void NamespaceAdvice::after_no_rows(const Call& call, std::string_view text, const Source& source,
                                    const RunOptions& options) {
  advise(call, text, source, [&](const Query& query) {
    RunOptions first_row = options;
    first_row.wants_first_rows = true;
    first_row.only_serializes = false;
    return query.run(source, call.environment(), first_row)->next();
  });
}

void NamespaceAdvice::after_false(const Call& call, const RunOptions& options) {
  advise(call, call.text(), call.source(), [&](const Query& query) {
    return query.exists(call.source(), call.environment(), options);
  });
}

}  // namespace xmlrox::pg
