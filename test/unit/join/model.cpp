#include "unit/join/model.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

namespace xmlrox::test {

JoinModel::JoinModel(const std::vector<std::string>& documents)
    : collection_(make_collection(documents, tiny_layout())) {
  Pres all(segment().summary().node_count());
  std::iota(all.begin(), all.end(), 0);
  const NodeSet nodes = set_of(all);
  for (const Pre pre : all) {
    parents_.push_back(segment().parent(pre));
    roots_.push_back(segment().root(pre));
    paths_.push_back(nodes.paths[pre]);
    is_attribute_.push_back(is_attached(segment().node(pre).kind));
  }
}

JoinModel JoinModel::random(Random& random) {
  std::vector<std::string> documents(1 + random.below(3));
  for (std::string& document : documents) {
    document = random_document(random, 2 + random.below(random.chance(25) ? 120 : 30));
  }
  return JoinModel(documents);
}

bool JoinModel::is_above(Pre upper, const Relation& relation, Pre lower) const {
  const bool is_exact =
      relation.is_exact || (relation.attributes_only_as_self && is_attribute_[lower]);
  std::uint32_t distance = 0;
  for (; lower != upper && lower != kNoPre; lower = parents_[lower]) {
    ++distance;
  }
  return lower == upper &&
         (is_exact ? distance == relation.distance : distance >= relation.distance);
}

bool JoinModel::is_related(Pre source, const Relation& relation, Pre target) const {
  if (relation.is_vertical()) {
    return relation.is_down() ? is_above(source, relation, target)
                              : is_above(target, relation, source);
  }
  if (relation.direction == Relation::Direction::EarlierSibling ||
      relation.direction == Relation::Direction::Preceding) {
    std::swap(source, target);
  }
  if (source >= target || roots_[source] != roots_[target]) {
    return false;
  }
  return relation.is_sibling() ? parents_[source] == parents_[target]
                               : !is_above(source, Relation::of(Axis::Descendant), target);
}

Pres JoinModel::related(const Pres& sources, const Relation& relation, const Pres& targets) const {
  Pres found = targets;
  std::erase_if(found, [&](Pre target) {
    return std::none_of(sources.begin(), sources.end(),
                        [&](Pre source) { return is_related(source, relation, target); });
  });
  return found;
}

PathSet JoinModel::paths_named(const std::string& local) const {
  return paths_matching(segment().summary(), {NodeKind::Element, std::nullopt, local});
}

PathSet JoinModel::random_paths(Random& random, bool allows_attributes) const {
  const Summary& summary = segment().summary();
  const std::array<NodeTest, 5> others = {{{},
                                           {NodeKind::Element, {}, {}},
                                           {NodeKind::Text, {}, {}},
                                           {NodeKind::Attribute, {}, {}},
                                           {NodeKind::Attribute, "", "x"}}};
  PathSet paths = random.chance(55) ? paths_named(random.pick({"a", "b", "c", "d"}))
                                    : paths_matching(summary, others.at(random.below(5)));
  // One level never nests, and the joins have kernels of their own for that.
  const std::size_t only_level = random.chance(25) ? 2 + random.below(2) : 0;
  std::erase_if(paths, [&](PathId path) {
    return (!allows_attributes && is_attached(summary.paths[path].kind)) ||
           (only_level != 0 && summary.levels[path] != only_level);
  });
  return paths;
}

Pres JoinModel::nodes_of(const PathSet& paths) const {
  Pres pres;
  for (Pre pre = 0; pre < paths_.size(); ++pre) {
    if (std::binary_search(paths.begin(), paths.end(), paths_[pre])) {
      pres.push_back(pre);
    }
  }
  return pres;
}

Extent JoinModel::extent_of(const PathSet& paths) const {
  return {segment(), paths, collection_->live_ranges(0)};
}

Pres random_subset(Random& random, Pres pres) {
  const std::size_t percent = std::array<std::size_t, 3>{100, 70, 15}.at(random.below(3));
  std::erase_if(pres, [&](Pre /*pre*/) { return !random.chance(percent); });
  return pres;
}

std::vector<Relation> downward_relations() {
  return {Relation::of(Axis::Child),
          Relation::of(Axis::Descendant),
          Relation::of(Axis::DescendantOrSelf),
          Relation::of(Axis::AncestorOrSelf).inverse(),
          Relation::of(Axis::Self),
          {Relation::Direction::Down, 2, true, false},
          {Relation::Direction::Down, 2, false, false}};
}

Pres checked_pres(const NodeSet& nodes) {
  Pres pres(nodes.pres.begin(), nodes.pres.end());
  const NodeSet stored = NodeSet::of(*nodes.segment, pres);
  EXPECT_TRUE(std::equal(stored.lasts.begin(), stored.lasts.end(), nodes.lasts.begin()));
  EXPECT_TRUE(std::equal(stored.paths.begin(), stored.paths.end(), nodes.paths.begin()));
  return pres;
}

std::string repeated(const std::string& text, std::size_t times) {
  std::string all;
  while (times-- > 0) {
    all += text;
  }
  return all;
}

}  // namespace xmlrox::test
