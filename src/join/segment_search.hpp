// What one full-text condition has found in the index of one segment. Each thing is read when it is
// first needed.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "fulltext/index_reader.hpp"
#include "join/node_set.hpp"

namespace xmlrox {

class SegmentSearch {
 public:
  // Of `query` if that is given, and else of `part`. Both must outlive it.
  SegmentSearch(const Segment& segment, const TextQuery* query, const LiteralPart& part);

  const TextIndex& index() const { return index_; }

  // Text nodes, of which a node must contain one to pass unless it is cut.
  bool has_anchors() const { return query_ == nullptr || anchor_phrases_; }
  double anchor_postings() const { return anchor_postings_; }
  const WorkArray<Pre>& anchors();

  // Those of all the phrases that are not negated.
  WorkArray<Pre> text_nodes_with_hits();

  const Positions& starts_of(std::size_t phrase);
  const WorkArray<Pre>& cut_nodes(NameId name);

  // Whether to read the anchors, or all phrases, rather than the text of so many nodes. It counts
  // what it has had scanned, so that many small tests end up with the index too.
  bool prefers_anchors(double subtree_nodes);
  bool prefers_phrases(double subtree_nodes);
  double scan_cost(double subtree_nodes) const;
  double anchor_cost() const;

 private:
  using Phrases = std::vector<std::uint32_t>;

  std::optional<Phrases> required_phrases(const TextQuery::Term& term) const;
  double postings_of(const Phrases& phrases) const;
  std::size_t rarest_word(const TextQuery::Phrase& phrase) const;
  double reading_cost(std::size_t phrase) const;
  WorkArray<Pre> text_nodes_of(const Phrases& phrases);
  bool prefers_index(double cost, double subtree_nodes);

  const Segment& segment_;
  TextIndex index_;
  const TextQuery* query_;
  std::vector<Postings> postings_;  // of each pattern, or of the part
  std::optional<Phrases> anchor_phrases_;
  double anchor_postings_ = 0;
  std::optional<WorkArray<Pre>> anchors_;
  std::vector<std::optional<Positions>> starts_;
  std::map<NameId, WorkArray<Pre>> cut_nodes_;
  double scanned_cost_ = 0;
};

}  // namespace xmlrox
