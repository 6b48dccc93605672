#include "join/path_set.hpp"

#include <algorithm>

namespace xmlrox {
namespace {

using PathMarks = std::vector<std::uint8_t>;

PathId ancestor_path(const Summary& summary, PathId path, std::uint32_t distance) {
  for (; distance > 0 && path != kNoId; --distance) {
    path = summary.paths[path].parent;
  }
  return path;
}

// Says whether a path is at or below a marked one, visiting each path once over all calls.
class BelowMarks {
 public:
  BelowMarks(const Summary& summary, PathMarks marks)
      : summary_(summary), states_(std::move(marks)) {}

  bool operator()(PathId path) {
    PathId known = path;
    while (known != kNoId && states_[known] == kUnknown) {
      known = summary_.paths[known].parent;
    }
    const std::uint8_t state = known == kNoId ? kOutside : states_[known];
    for (; path != known; path = summary_.paths[path].parent) {
      states_[path] = state;
    }
    return state != kOutside;
  }

 private:
  static constexpr std::uint8_t kUnknown = 0;
  static constexpr std::uint8_t kOutside = 2;

  const Summary& summary_;
  PathMarks states_;
};

bool is_self_only(const Summary& summary, const Relation& relation, PathId lower) {
  return relation.attributes_only_as_self && is_attached(summary.paths[lower].kind);
}

void keep_lower_paths(const Summary& summary, const PathSet& uppers, const Relation& relation,
                      PathSet& lowers) {
  const PathMarks marks = path_marks(summary, uppers);
  BelowMarks is_below(summary, relation.is_exact ? PathMarks() : marks);
  std::erase_if(lowers, [&](PathId lower) {
    const PathId start = ancestor_path(summary, lower, relation.distance);
    if (start == kNoId) {
      return true;
    }
    return relation.is_exact || is_self_only(summary, relation, lower) ? marks[start] == 0
                                                                       : !is_below(start);
  });
}

void keep_upper_paths(const Summary& summary, const PathSet& lowers, const Relation& relation,
                      PathSet& uppers) {
  PathMarks marks(summary.paths.size());
  for (const PathId lower : lowers) {
    const bool stops = relation.is_exact || is_self_only(summary, relation, lower);
    for (PathId path = ancestor_path(summary, lower, relation.distance);
         path != kNoId && marks[path] == 0; path = stops ? kNoId : summary.paths[path].parent) {
      marks[path] = 1;
    }
  }
  std::erase_if(uppers, [&](PathId upper) { return marks[upper] == 0; });
}

void keep_sibling_paths(const Summary& summary, const PathSet& sources, PathSet& targets) {
  const auto is_child = [&](PathId path) {
    return path != kDocumentPath && !is_attached(summary.paths[path].kind);
  };
  PathMarks parents(summary.paths.size());
  for (const PathId source : sources) {
    if (is_child(source)) {
      parents[summary.paths[source].parent] = 1;
    }
  }
  std::erase_if(targets, [&](PathId target) {
    return !is_child(target) || parents[summary.paths[target].parent] == 0;
  });
}

PathSet paths_named(const Summary& summary, const NodeTest& test, const std::string& local) {
  const std::vector<ListId>& lists = summary.lists_by_local_name;
  const auto name_of = [&](ListId list) -> const Name& {
    return summary.names[summary.lists[list].name];
  };
  PathSet paths;
  for (auto list = std::partition_point(lists.begin(), lists.end(),
                                        [&](ListId id) { return name_of(id).local < local; });
       list != lists.end() && name_of(*list).local == local; ++list) {
    if (test.matches(summary.lists[*list].kind, name_of(*list))) {
      paths.insert(paths.end(), summary.lists[*list].paths.begin(),
                   summary.lists[*list].paths.end());
    }
  }
  if (!std::is_sorted(paths.begin(), paths.end())) {
    std::sort(paths.begin(), paths.end());
  }
  return paths;
}

}  // namespace

PathSet paths_matching(const Summary& summary, const NodeTest& test) {
  check_interrupts();
  if (test.kind == NodeKind::Document) {
    return {kDocumentPath};
  }
  if (test.local && (test.kind == NodeKind::Element || test.kind == NodeKind::Attribute)) {
    return paths_named(summary, test, *test.local);
  }
  PathSet paths;
  for (PathId path = 0; path < summary.paths.size(); ++path) {
    const NodeKind kind = summary.kinds[path];
    if (kind != NodeKind::Namespace && test.kind.value_or(kind) == kind &&
        ((!test.uri && !test.local) || test.matches(kind, summary.name_of(path)))) {
      paths.push_back(path);
    }
  }
  return paths;
}

PathSet paths_of(const NodeSet& nodes) {
  // Often all are on one path, which a vectorized comparison with their neighbours shows.
  if (!nodes.empty() &&
      std::equal(nodes.paths.begin() + 1, nodes.paths.end(), nodes.paths.begin())) {
    return {nodes.paths[0]};
  }
  PathMarks seen(nodes.segment->summary().paths.size());
  PathSet paths;
  for (const PathId path : nodes.paths) {
    if (seen[path] == 0) {
      seen[path] = 1;
      paths.push_back(path);
    }
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

PathSet parent_paths(const Summary& summary, const PathSet& paths) {
  PathSet parents;
  for (const PathId path : paths) {
    if (path != kDocumentPath) {
      parents.push_back(summary.paths[path].parent);
    }
  }
  std::sort(parents.begin(), parents.end());
  parents.erase(std::unique(parents.begin(), parents.end()), parents.end());
  return parents;
}

void keep_related_paths(const Summary& summary, const PathSet& sources, const Relation& relation,
                        PathSet& targets) {
  check_interrupts();
  if (sources.empty() || targets.empty()) {
    targets.clear();
  } else if (relation.is_down()) {
    keep_lower_paths(summary, sources, relation, targets);
  } else if (relation.is_vertical()) {
    keep_upper_paths(summary, sources, relation, targets);
  } else if (relation.is_sibling()) {
    keep_sibling_paths(summary, sources, targets);
  }
}

bool are_flat(const Summary& summary, const PathSet& paths) {
  if (paths.size() < 2) {
    return true;
  }
  BelowMarks is_below(summary, path_marks(summary, paths));
  return std::none_of(paths.begin(), paths.end(),
                      [&](PathId path) { return is_below(summary.paths[path].parent); });
}

std::uint64_t nodes_on(const Summary& summary, const PathSet& paths) {
  std::uint64_t nodes = 0;
  for (const PathId path : paths) {
    nodes += summary.paths[path].nodes;
  }
  return nodes;
}

std::vector<std::uint8_t> path_marks(const Summary& summary, const PathSet& paths) {
  PathMarks marks(summary.paths.size());
  for (const PathId path : paths) {
    marks[path] = 1;
  }
  return marks;
}

}  // namespace xmlrox
