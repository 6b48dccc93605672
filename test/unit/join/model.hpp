// What the joins must find, worked out from the nodes' parents alone.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "join/extent.hpp"
#include "join/relation.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::test {

using Pres = std::vector<Pre>;

inline constexpr std::array kJoinModes = {JoinMode::Hybrid, JoinMode::History, JoinMode::LookAhead,
                                          JoinMode::Scan, JoinMode::Probe};

// One segment of tiny blocks.
class JoinModel {
 public:
  explicit JoinModel(const std::vector<std::string>& documents);
  static JoinModel random(Random& random);

  const Segment& segment() const { return collection_->segment(0); }

  bool is_related(Pre source, const Relation& relation, Pre target) const;

  // The targets that lie in `relation` to some source.
  Pres related(const Pres& sources, const Relation& relation, const Pres& targets) const;

  PathSet paths_named(const std::string& local) const;

  // Those of a name, a kind or all nodes. Attributes are left out unless allowed.
  PathSet random_paths(Random& random, bool allows_attributes) const;

  Pres nodes_of(const PathSet& paths) const;
  NodeSet set_of(const Pres& pres) const { return NodeSet::of(segment(), pres); }
  Extent extent_of(const PathSet& paths) const;

 private:
  bool is_above(Pre upper, const Relation& relation, Pre lower) const;

  std::unique_ptr<Collection> collection_;
  std::vector<Pre> parents_;
  std::vector<Pre> roots_;
  std::vector<PathId> paths_;
  std::vector<bool> is_attribute_;
};

// All, most or few of them.
Pres random_subset(Random& random, Pres pres);

// Every relation that runs down, with those that span several steps.
std::vector<Relation> downward_relations();

// Also checks the other columns.
Pres checked_pres(const NodeSet& nodes);

std::string repeated(const std::string& text, std::size_t times);

}  // namespace xmlrox::test
