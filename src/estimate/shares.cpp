#include "estimate/shares.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace xmlrox {
namespace {

// A witness further down is ignored, so that a deep document costs no more than a shallow one.
constexpr std::uint32_t kDeepestWitness = 32;

double chance_of_either(double left, double right) {
  return left + right - left * right;
}

// The share of the parent path's nodes that have a child among `share` of this path's.
double share_of_parents(const Summary& summary, PathId id, double share) {
  const Path& path = summary.paths[id];
  const double parents = std::max(path.parents, 1U);
  return std::min(1.0, parents / summary.paths[path.parent].nodes) *
         chance_of_any(share, path.nodes / parents);
}

double within_documents(const Summary& summary, PathId path, double share, double documents) {
  return std::min(share, documents / std::max(summary.paths[path].documents, 1U));
}

double documents_with(const Summary& summary, const PathShare& nodes) {
  const Path& path = summary.paths[nodes.path];
  return std::min({nodes.documents, nodes.share * path.nodes, static_cast<double>(path.documents)});
}

// The share of the upper path's nodes that have a descendant on the lower.
double presence_below(const Summary& summary, PathId upper, PathId lower) {
  double share = 1;
  for (PathId path = lower; summary.levels[path] > summary.levels[upper];) {
    share = share_of_parents(summary, path, share);
    path = summary.paths[path].parent;
    share = within_documents(summary, path, share, summary.paths[lower].documents);
  }
  return share;
}

// Their lowest common ancestor, which is `top` or below it.
PathId common_path(const Summary& summary, PathId top, PathId left, PathId right) {
  if (left == kNoId || right == kNoId ||
      std::max(summary.levels[left], summary.levels[right]) >
          summary.levels[top] + kDeepestWitness) {
    return top;
  }
  while (left != right) {
    PathId& deeper = left > right ? left : right;
    deeper = summary.paths[deeper].parent;
  }
  return left;
}

// The chance of having `witness` that the witnesses of `nodes` have paid for already.
double chance_counted(const Summary& summary, const PathShare& nodes, const Witness& witness) {
  double counted = 1;
  for (const Witness& own : nodes.witnesses) {
    const PathId common = common_path(summary, nodes.path, own.path, witness.path);
    counted = std::min(counted, presence_below(summary, nodes.path, common));
  }
  return counted;
}

// Two ranges on a node that occurs once are one range, not two chances.
double dependence_of_ranges(const Summary& summary, const PathShare& nodes,
                            const Witness& witness) {
  for (const Witness& own : nodes.witnesses) {
    const double independent = double{own.to - own.from} * (witness.to - witness.from);
    if (own.path == witness.path && independent > 0 &&
        summary.paths[own.path].nodes <= summary.paths[nodes.path].nodes) {
      const double overlap = std::min(own.to, witness.to) - std::max(own.from, witness.from);
      return std::max(overlap, 1.0 / summary.paths[own.path].nodes) / independent;
    }
  }
  return 1;
}

void intersect_share(const Summary& summary, const PathShare& other, PathShare& nodes) {
  const Witness& witness = other.witnesses[0];
  double both = nodes.share * other.share;
  if (witness.path != kNoId && both > 0) {
    both *= dependence_of_ranges(summary, nodes, witness) / chance_counted(summary, nodes, witness);
  }
  nodes.share = std::min({nodes.share, other.share, both});
  nodes.documents = std::min(nodes.documents, other.documents);
  const auto free = std::ranges::find(nodes.witnesses, kNoId, &Witness::path);
  if (free != nodes.witnesses.end()) {
    *free = witness;
  }
}

const PathShare* find_share(const Shares& shares, PathId path) {
  const auto found = std::ranges::lower_bound(shares, path, {}, &PathShare::path);
  return found != shares.end() && found->path == path ? &*found : nullptr;
}

// The nearest source at or above a path. Each path is visited once over all calls.
class SourcesAbove {
 public:
  SourcesAbove(const Summary& summary, const Shares& sources)
      : summary_(summary), sources_(sources), nearest_(summary.paths.size()) {
    for (std::uint32_t index = 0; index < sources.size(); ++index) {
      const PathShare* above = find(summary.paths[sources[index].path].parent);
      covered_.push_back(above == nullptr ? 0
                                          : chance_of_either(above->share, outer_share(*above)));
      nearest_[sources[index].path] = index + 1;
    }
  }

  const PathShare* find(PathId path) {
    PathId known = path;
    while (known != kNoId && nearest_[known] == 0) {
      known = summary_.paths[known].parent;
    }
    const std::uint32_t found = known == kNoId ? kNoId : nearest_[known];
    for (; path != known; path = summary_.paths[path].parent) {
      nearest_[path] = found;
    }
    return found == kNoId ? nullptr : &sources_[found - 1];
  }

  // Of the nodes of its path, those below another source.
  double outer_share(const PathShare& source) const {
    return covered_[static_cast<std::size_t>(&source - sources_.data())];
  }

 private:
  const Summary& summary_;
  const Shares& sources_;
  std::vector<std::uint32_t> nearest_;  // one more than its index; zero while unknown
  std::vector<double> covered_;
};

Shares shares_below(const Summary& summary, const Shares& sources, const Relation& relation,
                    const PathSet& targets) {
  std::optional<SourcesAbove> above;
  if (!relation.is_exact) {
    above.emplace(summary, sources);
  }
  Shares found;
  found.reserve(targets.size());
  for (const PathId target : targets) {
    check_interrupts();
    PathId start = target;
    for (std::uint32_t left = relation.distance; left > 0 && start != kNoId; --left) {
      start = summary.paths[start].parent;
    }
    const bool is_exact =
        !above || (relation.attributes_only_as_self && is_attached(summary.paths[target].kind));
    const PathShare* source = is_exact ? find_share(sources, start) : above->find(start);
    if (source != nullptr && source->share > 0) {
      const double share =
          std::min(1.0, source->share / chance_counted(summary, *source, {target}));
      const double outer = is_exact ? 0 : above->outer_share(*source);
      found.push_back({target, chance_of_either(share, outer)});
    }
  }
  return found;
}

// Deepest first, since a path's parent has a smaller id.
using Climbers = std::map<PathId, PathShare, std::greater<>>;

void climb(const Summary& summary, const PathShare& nodes, Climbers& into) {
  const PathId parent = summary.paths[nodes.path].parent;
  if (parent == kNoId) {
    return;
  }
  const double documents = documents_with(summary, nodes);
  const double share = within_documents(
      summary, parent, share_of_parents(summary, nodes.path, nodes.share), documents);
  const Witness witness =
      nodes.witnesses[0].path == kNoId ? Witness{nodes.path} : nodes.witnesses[0];
  const auto [place, is_new] =
      into.try_emplace(parent, PathShare{parent, share, documents, {witness}});
  if (PathShare& both = place->second; !is_new) {
    both.share = chance_of_either(both.share, share);
    both.documents += documents;
    both.witnesses = {Witness{parent}};
  }
}

Shares shares_above(const Summary& summary, const Shares& sources, const Relation& relation,
                    const PathSet& targets) {
  Climbers level;
  for (const PathShare& source : sources) {
    if (relation.distance == 0) {
      level.emplace(source.path, source);
    } else {
      climb(summary, source, level);
    }
  }
  for (std::uint32_t done = 1; done < relation.distance; ++done) {
    for (const auto& entry : std::exchange(level, {})) {
      climb(summary, entry.second, level);
    }
  }
  Shares found;
  for (auto next = level.begin(); next != level.end() && next->first >= targets[0]; ++next) {
    check_interrupts();
    if (std::ranges::binary_search(targets, next->first)) {
      found.push_back(next->second);
    }
    if (!relation.is_exact) {
      climb(summary, next->second, level);
    }
  }
  std::ranges::reverse(found);
  return found;
}

// The chance that a node of `target` has a later, or an earlier, sibling among the sources.
double share_of_siblings(const Summary& summary, const PathShare& source, PathId target,
                         bool is_target_later) {
  const Path& own = summary.paths[source.path];
  const Path& other = summary.paths[target];
  if (own.parent != other.parent || own.parent == kNoId || is_attached(own.kind)) {
    return 0;
  }
  if (source.path == target) {
    const double family = static_cast<double>(own.nodes) / std::max(own.parents, 1U);
    return std::max(0.0, 1 - 1 / family) * chance_of_any(source.share, std::max(1.0, family / 2));
  }
  // Most schemas fix the order of children, and it shows in the first and the last of each path.
  const int votes = ((other.first > own.first) == is_target_later ? 1 : 0) +
                    ((other.last > own.last) == is_target_later ? 1 : 0);
  constexpr std::array kChanceOfOrder = {0.05, 0.5, 1.0};
  return kChanceOfOrder.at(votes) * share_of_parents(summary, source.path, source.share);
}

Shares shares_of_siblings(const Summary& summary, const Shares& sources, bool are_targets_later,
                          const PathSet& targets) {
  constexpr std::size_t kMostKinsmen = 64;
  std::multimap<PathId, const PathShare*> by_parent;
  for (const PathShare& source : sources) {
    by_parent.emplace(summary.paths[source.path].parent, &source);
  }
  Shares found;
  for (const PathId target : targets) {
    check_interrupts();
    auto [kinsman, end] = by_parent.equal_range(summary.paths[target].parent);
    found.push_back({target, 0});
    for (std::size_t seen = 0; kinsman != end && seen < kMostKinsmen; ++kinsman, ++seen) {
      found.back().share =
          chance_of_either(found.back().share,
                           share_of_siblings(summary, *kinsman->second, target, are_targets_later));
    }
  }
  return found;
}

// Everything in a document after its first source, or before its last.
Shares shares_beside(const Summary& summary, const Shares& sources, bool are_targets_later,
                     const PathSet& targets) {
  double nodes = 0;
  double documents = 0;
  PreRange hull = {kNoPre, 0};
  for (const PathShare& source : sources) {
    const Path& path = summary.paths[source.path];
    nodes += source.share * path.nodes;
    documents = std::max(documents, documents_with(summary, source));
    hull = {std::min(hull.first, path.first), std::max(hull.last, path.last)};
  }
  const double reach = documents > 0 ? nodes / (nodes + documents) : 0;
  const double edge =
      std::lerp<double>(hull.first, hull.last, are_targets_later ? 1 - reach : reach);
  Shares found;
  for (const PathId target : targets) {
    const Path& path = summary.paths[target];
    const double before = std::clamp((edge - path.first) / (path.last - path.first + 1), 0.0, 1.0);
    const double share =
        summary.document_count() > 1 ? reach : (are_targets_later ? 1 - before : before);
    found.push_back({target, share * within_documents(summary, target, 1, documents)});
  }
  return found;
}

}  // namespace

double chance_of_any(double chance, double tries) {
  if (tries <= 1 || chance >= 1) {
    return std::min(chance, 1.0) * std::min(tries, 1.0);
  }
  return -std::expm1(tries * std::log1p(-chance));
}

Shares whole_paths(const PathSet& paths) {
  Shares shares(paths.size());
  std::ranges::transform(paths, shares.begin(), [](PathId path) { return PathShare{path}; });
  return shares;
}

PathSet paths_in(const Shares& shares) {
  PathSet paths(shares.size());
  std::ranges::transform(shares, paths.begin(), &PathShare::path);
  return paths;
}

Shares related_shares(const Summary& summary, const Shares& sources, const Relation& relation,
                      const PathSet& targets) {
  using Direction = Relation::Direction;
  if (sources.empty() || targets.empty()) {
    return {};
  }
  if (relation.is_vertical()) {
    return (relation.is_down() ? shares_below : shares_above)(summary, sources, relation, targets);
  }
  if (relation.is_sibling()) {
    return shares_of_siblings(summary, sources, relation.direction == Direction::LaterSibling,
                              targets);
  }
  return shares_beside(summary, sources, relation.direction == Direction::Following, targets);
}

void intersect_shares(const Summary& summary, const Shares& others, Shares& shares) {
  for (PathShare& nodes : shares) {
    check_interrupts();
    const PathShare* other = find_share(others, nodes.path);
    intersect_share(summary, other != nullptr ? *other : PathShare{nodes.path, 0}, nodes);
  }
  std::erase_if(shares, [](const PathShare& nodes) { return !(nodes.share > 0); });
}

Shares unite_shares(const Shares& left, const Shares& right) {
  Shares all;
  std::ranges::set_union(left, right, std::back_inserter(all), {}, &PathShare::path,
                         &PathShare::path);
  for (PathShare& nodes : all) {
    const PathShare* other = find_share(right, nodes.path);
    if (other != nullptr && find_share(left, nodes.path) != nullptr) {
      nodes = {nodes.path, chance_of_either(nodes.share, other->share)};
    }
  }
  return all;
}

Shares complement_shares(const Shares& shares, const PathSet& paths) {
  Shares rest = whole_paths(paths);
  for (PathShare& nodes : rest) {
    const PathShare* taken = find_share(shares, nodes.path);
    nodes.share = taken != nullptr ? 1 - taken->share : 1;
  }
  return rest;
}

void scale_shares(double factor, Shares& shares) {
  for (PathShare& nodes : shares) {
    nodes.share *= std::clamp(factor, 0.0, 1.0);
  }
}

}  // namespace xmlrox
