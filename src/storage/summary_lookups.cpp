// The members of a Summary that are worked out from its paths, and not stored.
#include <algorithm>
#include <numeric>

#include "base/host.hpp"
#include "storage/summary.hpp"

namespace xmlrox {
namespace {

void mark_nesting_lists(Summary& summary) {
  std::vector<bool> is_open(summary.lists.size());
  // Each path is visited on the way down, and again on the way up if it opened its list.
  std::vector<std::pair<PathId, bool>> visits = {{kDocumentPath, false}};
  while (!visits.empty()) {
    const auto [path, is_leaving] = visits.back();
    visits.pop_back();
    const ListId list = summary.paths[path].list;
    if (is_leaving) {
      is_open[list] = false;
      continue;
    }
    if (list != kNoId && is_open[list]) {
      summary.lists[list].nests = true;
    } else if (list != kNoId) {
      is_open[list] = true;
      visits.emplace_back(path, true);
    }
    for (const PathId child : summary.children_of(path)) {
      visits.emplace_back(child, false);
    }
  }
}

void index_paths(Summary& summary) {
  const std::vector<Path>& paths = summary.paths;
  summary.child_begins.assign(paths.size() + 2, 0);
  for (PathId id = 0; id < paths.size(); ++id) {
    summary.levels.push_back(paths[id].level);
    summary.kinds.push_back(paths[id].kind);
    summary.subtree_nodes.push_back(paths[id].nodes);
    if (paths[id].list != kNoId) {
      summary.lists[paths[id].list].paths.push_back(id);
    }
    if (id != kDocumentPath) {
      ++summary.child_begins[paths[id].parent + 2];
    }
  }
  std::partial_sum(summary.child_begins.begin(), summary.child_begins.end(),
                   summary.child_begins.begin());
  for (auto id = static_cast<PathId>(paths.size() - 1); id != kDocumentPath; --id) {
    summary.subtree_nodes[paths[id].parent] += summary.subtree_nodes[id];
  }
  summary.child_paths.resize(paths.size() - 1);
  for (PathId id = 1; id < paths.size(); ++id) {
    summary.child_paths[summary.child_begins[paths[id].parent + 1]++] = id;
  }

  summary.lists_by_local_name.resize(summary.lists.size());
  std::iota(summary.lists_by_local_name.begin(), summary.lists_by_local_name.end(), 0);
  std::sort(summary.lists_by_local_name.begin(), summary.lists_by_local_name.end(),
            [&](ListId a, ListId b) {
              check_interrupts();
              return summary.names[summary.lists[a].name].local <
                     summary.names[summary.lists[b].name].local;
            });
}

}  // namespace

void Summary::derive_lookups() {
  index_paths(*this);
  mark_nesting_lists(*this);
}

}  // namespace xmlrox
